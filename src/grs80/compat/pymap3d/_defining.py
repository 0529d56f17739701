"""Make the stand-in's functions, whose names say what they take and give."""

from collections.abc import Callable
from typing import Any

from grs80.compat.pymap3d._operations import check_slant_range, operation

_TRIPLES = {
    "geodetic": "geodetic latitude and longitude, and the height above the ellipsoid in metres",
    "spherical": "geocentric latitude and longitude, and the radius in metres",
    "ecef": "Earth-fixed x, y and z, in metres",
    "uvw": "a vector's Earth-fixed components",
    "enu": "east, north and up, in metres",
    "ned": "north, east and down, in metres",
    "aer": "azimuth, elevation angle, and slant range in metres",
}
_ORIGINS = {
    2: "Geodetic latitude and longitude of the local frame. The vector is only rotated.",
    3: "Geodetic latitude and longitude of the local frame's origin, and its height in metres.",
}
_ELL = "ell : Ellipsoid, optional\n    The ellipsoid. By default it is WGS 84."
_DEG = "deg : bool, default True\n    Whether angles are in degrees. Otherwise they are in radians."


def define(module: str, name: str, inputs: str, *, ell: bool = True, gives: str = "") -> Callable[..., Any]:
    """The function `name(inputs, ell=None, deg=True)`. It is compiled, since binding arguments by hand is slow."""
    names = inputs.split(", ")
    parameters = [f"{each}: Any" for each in names] + ["ell: Any = None"] * ell + ["deg: bool = True"]
    lines = [f"def {name}({', '.join(parameters)}) -> Any:"]
    if name.startswith("aer"):
        lines.append(f"    check_slant_range({names[2]})")
    lines.append(f"    return compute(({inputs},), {'ell' if ell else None}, deg)")
    scope = {"__name__": module, "Any": Any, "check_slant_range": check_slant_range, "compute": operation(name, None)}
    exec(compile("\n".join(lines), f"<{module}>", "exec"), scope)
    function: Any = scope[name]
    function.__doc__ = _docstring(name, names, ell, gives)
    return function  # type: ignore[no-any-return]


def _docstring(name: str, inputs: list[str], ell: bool, gives: str) -> str:
    source, _, target = name.removesuffix("v").partition("2")
    takes, gives = _TRIPLES.get(source, "geodetic latitude"), gives or _TRIPLES[target]
    lines = [f"From {takes}, to {gives}.", "", "Parameters", "----------"]
    lines += [f"{', '.join(inputs[:3])} : float or array", f"    Given as {takes}."]
    if origin := inputs[3:]:
        lines += [f"{', '.join(origin)} : float or array", f"    {_ORIGINS[len(origin)]}"]
    lines += [_ELL, _DEG] if ell else [_DEG]
    lines += ["", "Returns", "-------", "tuple of float or array" if target else "float or array", f"    As {gives}."]
    lines += ["", "References", "----------", f"pymap3d 3.2, `pymap3d.{name}`."]
    return "\n".join(lines)
