"""The conversions for arrays of shape (..., 3), as point clouds and orbits come.

Each function is its namesake in `grs80`, with every triple as one array whose last axis has the length 3. The input is
not copied, and `out` may be the input itself.

>>> import grs80
>>> grs80.stacked.geodetic_to_ecef([[0, 0, 0], [0, 90, 100]]).tolist()
[[6378137.0, 0.0, 0.0], [0.0, 6378237.0, 0.0]]
"""

from typing import Any

import grs80.coordinates as coordinates
import grs80.gravity as gravity
from grs80._dispatch.call import Call, Values
from grs80._dispatch.functions import call_of, point_function, signature_of
from grs80.catalog import GRS80
from grs80.ellipsoid import Ellipsoid
from grs80.frames import aer, enu, ned

__all__ = [
    "aer_to_ecef",
    "aer_to_geodetic",
    "ecef_to_aer",
    "ecef_to_enu",
    "ecef_to_geodetic",
    "ecef_to_ned",
    "ellipsoidal_to_geodetic",
    "enu_to_ecef",
    "enu_to_geodetic",
    "geodetic_to_aer",
    "geodetic_to_ecef",
    "geodetic_to_ellipsoidal",
    "geodetic_to_enu",
    "geodetic_to_ned",
    "geodetic_to_spherical",
    "ned_to_ecef",
    "ned_to_geodetic",
    "normal_gravity_ecef",
    "spherical_to_geodetic",
]

_DOCSTRING = """`grs80.{name}` on arrays of triples.

    Parameters
    ----------
    points : array_like, shape (..., 3)
        Each point's {inputs}, as `grs80.{name}` takes them.{more}

    Returns
    -------
    ndarray, shape (..., 3)
        Each point's {results}.

    References
    ----------
    Those of `grs80.{name}`.

    Examples
    --------
    >>> import grs80
    >>> grs80.stacked.{name}({example}).shape
    (2, 3)
    """
# Two points for the examples, by the name of their third coordinate.
_NEAR_ORIGIN = "[[10, 20, 30], [40, 50, 60]]"
_EXAMPLES = {"z": "[[6378137, 0, 0], [0, 6378237, 0]]", "h": "[[45, 7, 250], [46, 8, 900]]"}
_EXAMPLES |= dict.fromkeys(("radius", "u"), "[[45, 7, 6368000], [46, 8, 6369000]]")
_ORIGIN = """
    origin : array_like, shape (..., 3)
        The origin's latitude, longitude and height: one for all the points, or one for each."""
_CENTRIFUGAL = """
    centrifugal : bool, default True
        Whether to include the effect of the Earth's rotation."""


def _stacked(function: Any) -> Any:
    def alone(
        points: Values,
        *,
        ellipsoid: Ellipsoid | str = GRS80,
        deg: bool = True,
        out: Any = None,
        threads: int | None = None,
    ) -> Call:
        return call_of(function, ellipsoid=ellipsoid, deg=deg)

    def from_origin(
        points: Values,
        origin: Values,
        *,
        ellipsoid: Ellipsoid | str = GRS80,
        deg: bool = True,
        out: Any = None,
        threads: int | None = None,
    ) -> Call:
        return call_of(function, ellipsoid=ellipsoid, deg=deg)

    def of_field(
        points: Values,
        *,
        centrifugal: bool = True,
        ellipsoid: Ellipsoid | str = GRS80,
        out: Any = None,
        threads: int | None = None,
    ) -> Call:
        return call_of(function, ellipsoid=ellipsoid, centrifugal=centrifugal)

    name, inputs, results, units, _ = signature_of(function)
    choose: Any
    if len(inputs) == 6:
        choose, arguments, more = from_origin, "points origin", _ORIGIN
    else:
        choose, arguments, more = (of_field, "points", _CENTRIFUGAL) if "gravity" in name else (alone, "points", "")
    choose.__name__ = choose.__qualname__ = name
    example = _EXAMPLES.get(inputs[2], _NEAR_ORIGIN) + (", origin=[45, 7, 0]" if len(inputs) == 6 else "")
    choose.__doc__ = _DOCSTRING.format(
        name=name, inputs=", ".join(inputs[:3]), more=more, results=", ".join(results), example=example
    )
    return point_function(f"{arguments}:{' '.join(inputs)}", units, " ".join(results), result_axes=1, stacked=True)(
        choose
    )


geodetic_to_ecef = _stacked(coordinates.geodetic_to_ecef)
ecef_to_geodetic = _stacked(coordinates.ecef_to_geodetic)
geodetic_to_spherical = _stacked(coordinates.geodetic_to_spherical)
spherical_to_geodetic = _stacked(coordinates.spherical_to_geodetic)
geodetic_to_ellipsoidal = _stacked(coordinates.geodetic_to_ellipsoidal)
ellipsoidal_to_geodetic = _stacked(coordinates.ellipsoidal_to_geodetic)
geodetic_to_enu = _stacked(enu.geodetic_to_enu)
enu_to_geodetic = _stacked(enu.enu_to_geodetic)
ecef_to_enu = _stacked(enu.ecef_to_enu)
enu_to_ecef = _stacked(enu.enu_to_ecef)
geodetic_to_ned = _stacked(ned.geodetic_to_ned)
ned_to_geodetic = _stacked(ned.ned_to_geodetic)
ecef_to_ned = _stacked(ned.ecef_to_ned)
ned_to_ecef = _stacked(ned.ned_to_ecef)
geodetic_to_aer = _stacked(aer.geodetic_to_aer)
aer_to_geodetic = _stacked(aer.aer_to_geodetic)
ecef_to_aer = _stacked(aer.ecef_to_aer)
aer_to_ecef = _stacked(aer.aer_to_ecef)
normal_gravity_ecef = _stacked(gravity.normal_gravity_ecef)
