"""The reference frame that a name, a code or a coordinate system stands for."""

import numbers
import re
from typing import Any

from grs80._extras import require

# A name such as "ITRF2014", an EPSG code, any other definition that pyproj reads, or a pyproj.CRS.
Frame = Any


def pyproj() -> Any:
    return require("pyproj", "crs", "a datum shift")


def read_crs(given: Frame, role: str = "the frame") -> Any:
    """A pyproj.CRS, without any shift to WGS 84 that its definition brings. `role` names it in a message."""
    if isinstance(given, bool) or not (isinstance(given, (str, numbers.Integral)) or hasattr(given, "to_wkt")):
        raise TypeError(f'{role} must be a name such as "ITRF2014", an EPSG code or a pyproj.CRS, not {given!r}')
    advice = 'give its name, such as "ITRF2014" or "NAD83(2011)", or its code, such as "EPSG:6319"'
    try:
        crs = pyproj().CRS.from_user_input(given)
    except pyproj().exceptions.CRSError:
        raise ValueError(f"{role} {given!r} is not in PROJ's database: {advice}") from None
    # PROJ takes the nearest name that it has, which may be that of another frame.
    is_name = isinstance(given, str) and not re.search(r"[:=\[{]|^\s*\d+\s*$", given)
    if is_name and _letters_and_digits(given) != _letters_and_digits(crs.name):
        raise ValueError(f"{role} {given!r} is not the name of a frame (the nearest is {crs.name!r}): {advice}")
    return _unbound(crs)


def frame_of(given: Frame, role: str = "the frame") -> Any:
    """The three-dimensional pyproj.CRS on which a geographic, geocentric, projected or compound system is built."""
    crs = read_crs(given, role)
    frame = _unbound(crs.sub_crs_list[0]) if crs.is_compound else crs
    while frame.is_projected or (frame.is_geographic and frame.is_derived):
        frame = _unbound(frame.source_crs)
    if not (frame.is_geographic or frame.is_geocentric):
        raise ValueError(f"{role} ({crs.name}) is a {crs.type_name}, which has no latitude and longitude")
    return frame.to_3d()


def geocentric_form(frame: Any) -> Any:
    """The system of x, y and z on the same frame that PROJ's database has, or None."""
    kept = {key: value for key, value in frame.to_json_dict().items() if key in ("name", "datum", "datum_ensemble")}
    axes = pyproj().CRS.from_epsg(4978).to_json_dict()["coordinate_system"]
    code = pyproj().CRS.from_json_dict(kept | {"type": "GeodeticCRS", "coordinate_system": axes}).to_authority()
    return code and pyproj().CRS.from_authority(*code)


def is_plain_wgs84(given: Frame) -> bool:
    """Whether a system is on "WGS 84" without saying which realisation, which leaves 2 m open."""
    return names_plain_wgs84(frame_of(given).datum.name)


def names_plain_wgs84(datum: str) -> bool:
    return datum.removesuffix(" ensemble") == "World Geodetic System 1984"


def _unbound(crs: Any) -> Any:
    return crs.source_crs if crs.is_bound else crs


def _letters_and_digits(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()
