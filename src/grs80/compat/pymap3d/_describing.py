"""Complete the docstrings of the stand-in's functions, whose names say what they take and give."""

from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

_TRIPLES = {
    "geodetic": "Geodetic latitude and longitude, and the height above the ellipsoid in metres.",
    "spherical": "Geocentric latitude and longitude, and the radius in metres.",
    "ecef": "Earth-fixed x, y and z, in metres.",
    "uvw": "The vector's Earth-fixed components.",
    "enu": "East, north and up, in metres.",
    "ned": "North, east and down, in metres.",
    "aer": "Azimuth, elevation angle, and slant range in metres.",
}
_ORIGINS = {
    2: "Geodetic latitude and longitude of the local frame.",
    3: "Geodetic latitude and longitude of the local frame's origin, and its height in metres.",
}
_OPTIONS = {
    "ell": "ell : Ellipsoid, optional\n    The ellipsoid. By default it is WGS 84.",
    "deg": "deg : bool, default True\n    Whether angles are in degrees. Otherwise they are in radians.",
}


def described(function: _Function) -> _Function:
    name, parameters = function.__name__, function.__code__.co_varnames[: function.__code__.co_argcount]
    inputs = [parameter for parameter in parameters if parameter not in _OPTIONS]
    source, _, target = name.removesuffix("v").partition("2")
    lines = [function.__doc__ or "", "", "Parameters", "----------"]
    lines += [f"{', '.join(inputs[:3])} : float or array", f"    {_TRIPLES.get(source, 'Geodetic latitude.')}"]
    if inputs[3:]:
        lines += [f"{', '.join(inputs[3:])} : float or array", f"    {_ORIGINS[len(inputs) - 3]}"]
    lines += [_OPTIONS[parameter] for parameter in parameters if parameter in _OPTIONS]
    lines += ["", "Returns", "-------", "tuple of float or array" if target else "float or array"]
    lines += [f"    {_TRIPLES.get(target, 'The radius, in metres.')}"]
    lines += ["", "References", "----------", f"pymap3d 3.2, `pymap3d.{name}`."]
    function.__doc__ = "\n".join(lines)
    return function
