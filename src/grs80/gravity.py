"""The normal gravity field of a level ellipsoid, in closed form at any height.

Below the ellipsoid the outer field is continued analytically.
"""

from typing import Any, NamedTuple

from grs80._core_calls import on_field
from grs80._dispatch.call import Call, Values
from grs80._dispatch.functions import point_function
from grs80.catalog import GRS80
from grs80.coordinates import Ecef
from grs80.ellipsoid import Ellipsoid


class GravityVector(NamedTuple):
    """Normal gravity along the ellipsoid's meridian and normal. It has no east component."""

    north: Values
    up: Values


@point_function("lat h", "m s-2")
def normal_gravity(
    lat: Values,
    h: Values = 0.0,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """The magnitude of normal gravity in m/s², at height `h` above the ellipsoid; Somigliana's formula at `h` = 0.

    `centrifugal=False` leaves gravitation alone.

    >>> round(normal_gravity(45), 9), round(normal_gravity(45, 400e3), 9)
    (9.806199203, 8.679035098)
    """
    return on_field("normal_gravity", ellipsoid, deg, centrifugal=centrifugal)


@point_function("lat h", "m s-2", GravityVector)
def normal_gravity_vector(
    lat: Values,
    h: Values = 0.0,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Normal gravity as `(north, up)` in m/s². `up` is along the ellipsoid's normal, so negative near the Earth."""
    return on_field("normal_gravity_vector", ellipsoid, deg, centrifugal=centrifugal)


@point_function("x y z", "m s-2", Ecef)
def normal_gravity_ecef(
    x: Values,
    y: Values,
    z: Values,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Normal gravity as Earth-fixed `(x, y, z)` in m/s², at an Earth-fixed position in metres."""
    return on_field("normal_gravity_ecef", ellipsoid, centrifugal=centrifugal)


@point_function("lat h", "m2 s-2")
def normal_potential(
    lat: Values,
    h: Values = 0.0,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """The normal potential U in m²/s². On the ellipsoid it is `ellipsoid.u0`."""
    return on_field("normal_potential", ellipsoid, deg, centrifugal=centrifugal)


@point_function("lat h", "s-2")
def normal_gravity_gradient(
    lat: Values,
    h: Values = 0.0,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """The change of `normal_gravity` with height, dγ/dh, in 1/s².

    >>> round(normal_gravity_gradient(45) / MGAL, 4)
    -0.3086
    """
    return on_field("normal_gravity_gradient", ellipsoid, deg, centrifugal=centrifugal)
