"""The normal gravity field of a level ellipsoid, in closed form at any height.

Below the ellipsoid the outer field is continued analytically.
"""

from typing import Any, NamedTuple

from grs80._dispatch.arguments import check_flag
from grs80._dispatch.call import Values
from grs80._entrances import Entrance
from grs80.catalog import GRS80
from grs80.coordinates import Ecef
from grs80.ellipsoid import Ellipsoid


class GravityVector(NamedTuple):
    """Normal gravity along the ellipsoid's meridian and normal. It has no east component."""

    north: Values
    up: Values


_normal_gravity = Entrance[Values]("normal_gravity", "lat h", "m s-2", level=True)
_normal_gravity_vector = Entrance("normal_gravity_vector", "lat h", "m s-2", GravityVector, level=True)
_normal_gravity_ecef = Entrance("normal_gravity_ecef", "x y z", "m s-2", Ecef, level=True)
_normal_potential = Entrance[Values]("normal_potential", "lat h", "m2 s-2", level=True)
_normal_gravity_gradient = Entrance[Values]("normal_gravity_gradient", "lat h", "s-2", level=True)


@_normal_gravity.with_shortcut
def normal_gravity(
    lat: Values,
    h: Values = 0.0,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Values:
    """The magnitude of normal gravity in m/s², at height `h` above the ellipsoid; Somigliana's formula at `h` = 0.

    `centrifugal=False` leaves gravitation alone.

    >>> round(normal_gravity(45), 9), round(normal_gravity(45, 400e3), 9)
    (9.806199203, 8.679035098)
    """
    return _normal_gravity((lat, h), ellipsoid, deg, out, threads, check_flag("centrifugal", centrifugal))


@_normal_gravity_vector.with_shortcut
def normal_gravity_vector(
    lat: Values,
    h: Values = 0.0,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> GravityVector:
    """Normal gravity as `(north, up)` in m/s². `up` is along the ellipsoid's normal, so negative near the Earth."""
    return _normal_gravity_vector((lat, h), ellipsoid, deg, out, threads, check_flag("centrifugal", centrifugal))


def normal_gravity_ecef(
    x: Values,
    y: Values,
    z: Values,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    out: Any = None,
    threads: int | None = None,
) -> Ecef:
    """Normal gravity as Earth-fixed `(x, y, z)` in m/s², at an Earth-fixed position in metres."""
    return _normal_gravity_ecef((x, y, z), ellipsoid, True, out, threads, check_flag("centrifugal", centrifugal))


@_normal_potential.with_shortcut
def normal_potential(
    lat: Values,
    h: Values = 0.0,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Values:
    """The normal potential U in m²/s². On the ellipsoid it is `ellipsoid.u0`."""
    return _normal_potential((lat, h), ellipsoid, deg, out, threads, check_flag("centrifugal", centrifugal))


@_normal_gravity_gradient.with_shortcut
def normal_gravity_gradient(
    lat: Values,
    h: Values = 0.0,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Values:
    """The change of `normal_gravity` with height, dγ/dh, in 1/s².

    >>> round(normal_gravity_gradient(45) / MGAL, 4)
    -0.3086
    """
    return _normal_gravity_gradient((lat, h), ellipsoid, deg, out, threads, check_flag("centrifugal", centrifugal))
