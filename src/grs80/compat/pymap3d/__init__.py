"""pymap3d 3.2's conversions, with its signatures and defaults. They need no pymap3d; its other names do.

>>> from grs80.compat import pymap3d as pm
>>> [round(float(value), 3) for value in pm.geodetic2aer(45.01, 7.01, 900, 45, 7, 100)]
[35.349, 30.41, 1580.157]
"""

import importlib
from typing import Any

from grs80.compat.pymap3d._ellipsoid import Ellipsoid
from grs80.compat.pymap3d._operations import compute as _compute
from grs80.compat.pymap3d.rcurve import geocentric_radius, meridian, parallel, transverse

__all__ = [
    "Ellipsoid",
    "aer2ecef",
    "aer2enu",
    "aer2geodetic",
    "aer2ned",
    "ecef2aer",
    "ecef2enu",
    "ecef2enuv",
    "ecef2geodetic",
    "ecef2ned",
    "ecef2nedv",
    "enu2aer",
    "enu2ecef",
    "enu2ecefv",
    "enu2geodetic",
    "enu2uvw",
    "geocentric_radius",
    "geodetic2aer",
    "geodetic2ecef",
    "geodetic2enu",
    "geodetic2ned",
    "geodetic2spherical",
    "meridian",
    "ned2aer",
    "ned2ecef",
    "ned2geodetic",
    "parallel",
    "spherical2geodetic",
    "transverse",
    "uvw2enu",
]


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    try:
        real = importlib.import_module("pymap3d")
    except ImportError:
        raise AttributeError(f"{__name__} has no {name} of its own: install pymap3d to use it from there") from None
    try:
        return getattr(real, name) if hasattr(real, name) else importlib.import_module(f"pymap3d.{name}")
    except ModuleNotFoundError:
        raise AttributeError(f"neither {__name__} nor pymap3d has {name}") from None


def geodetic2ecef(lat: Any, lon: Any, alt: Any, ell: Any = None, deg: bool = True) -> Any:
    """From latitude, longitude and height to Earth-fixed x, y, z."""
    return _compute("geodetic2ecef", (lat, lon, alt), ell, deg)


def ecef2geodetic(x: Any, y: Any, z: Any, ell: Any = None, deg: bool = True) -> Any:
    """From Earth-fixed x, y, z to latitude, longitude and height."""
    return _compute("ecef2geodetic", (x, y, z), ell, deg)


def ecef2enu(x: Any, y: Any, z: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From Earth-fixed x, y, z to east, north, up."""
    return _compute("ecef2enu", (x, y, z, lat0, lon0, h0), ell, deg)


def enu2ecef(e1: Any, n1: Any, u1: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From east, north, up to Earth-fixed x, y, z."""
    return _compute("enu2ecef", (e1, n1, u1, lat0, lon0, h0), ell, deg)


def geodetic2enu(lat: Any, lon: Any, h: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From latitude, longitude and height to east, north, up."""
    return _compute("geodetic2enu", (lat, lon, h, lat0, lon0, h0), ell, deg)


def enu2geodetic(e: Any, n: Any, u: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From east, north, up to latitude, longitude and height."""
    return _compute("enu2geodetic", (e, n, u, lat0, lon0, h0), ell, deg)


def ecef2ned(x: Any, y: Any, z: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From Earth-fixed x, y, z to north, east, down."""
    return _compute("ecef2ned", (x, y, z, lat0, lon0, h0), ell, deg)


def ned2ecef(n: Any, e: Any, d: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From north, east, down to Earth-fixed x, y, z."""
    return _compute("ned2ecef", (n, e, d, lat0, lon0, h0), ell, deg)


def geodetic2ned(lat: Any, lon: Any, h: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From latitude, longitude and height to north, east, down."""
    return _compute("geodetic2ned", (lat, lon, h, lat0, lon0, h0), ell, deg)


def ned2geodetic(n: Any, e: Any, d: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From north, east, down to latitude, longitude and height."""
    return _compute("ned2geodetic", (n, e, d, lat0, lon0, h0), ell, deg)


def ecef2aer(x: Any, y: Any, z: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From Earth-fixed x, y, z to azimuth, elevation and range."""
    return _compute("ecef2aer", (x, y, z, lat0, lon0, h0), ell, deg)


def aer2ecef(az: Any, el: Any, srange: Any, lat0: Any, lon0: Any, alt0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From azimuth, elevation and range to Earth-fixed x, y, z."""
    return _compute("aer2ecef", (az, el, srange, lat0, lon0, alt0), ell, deg)


def geodetic2aer(lat: Any, lon: Any, h: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From latitude, longitude and height to azimuth, elevation and range."""
    return _compute("geodetic2aer", (lat, lon, h, lat0, lon0, h0), ell, deg)


def aer2geodetic(
    az: Any, el: Any, srange: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True
) -> Any:
    """From azimuth, elevation and range to latitude, longitude and height."""
    return _compute("aer2geodetic", (az, el, srange, lat0, lon0, h0), ell, deg)


def enu2aer(e: Any, n: Any, u: Any, deg: bool = True) -> Any:
    """From east, north, up to azimuth, elevation and range."""
    return _compute("enu2aer", (e, n, u), None, deg)


def aer2enu(az: Any, el: Any, srange: Any, deg: bool = True) -> Any:
    """From azimuth, elevation and range to east, north, up."""
    return _compute("aer2enu", (az, el, srange), None, deg)


def ned2aer(n: Any, e: Any, d: Any, deg: bool = True) -> Any:
    """From north, east, down to azimuth, elevation and range."""
    return _compute("ned2aer", (n, e, d), None, deg)


def aer2ned(az: Any, elev: Any, slantRange: Any, deg: bool = True) -> Any:
    """From azimuth, elevation and range to north, east, down."""
    return _compute("aer2ned", (az, elev, slantRange), None, deg)


def ecef2enuv(u: Any, v: Any, w: Any, lat0: Any, lon0: Any, deg: bool = True) -> Any:
    """From Earth-fixed x, y, z to east, north, up, as a vector."""
    return _compute("ecef2enuv", (u, v, w, lat0, lon0), None, deg)


def ecef2nedv(x: Any, y: Any, z: Any, lat0: Any, lon0: Any, deg: bool = True) -> Any:
    """From Earth-fixed x, y, z to north, east, down, as a vector."""
    return _compute("ecef2nedv", (x, y, z, lat0, lon0), None, deg)


def uvw2enu(u: Any, v: Any, w: Any, lat0: Any, lon0: Any, deg: bool = True) -> Any:
    """From an Earth-fixed vector to east, north, up."""
    return _compute("uvw2enu", (u, v, w, lat0, lon0), None, deg)


def enu2uvw(east: Any, north: Any, up: Any, lat0: Any, lon0: Any, deg: bool = True) -> Any:
    """From east, north, up to an Earth-fixed vector."""
    return _compute("enu2uvw", (east, north, up, lat0, lon0), None, deg)


def enu2ecefv(e: Any, n: Any, u: Any, lat0: Any, lon0: Any, deg: bool = True) -> Any:
    """From east, north, up to an Earth-fixed vector."""
    return _compute("enu2ecefv", (e, n, u, lat0, lon0), None, deg)


def geodetic2spherical(lat: Any, lon: Any, alt: Any, ell: Any = None, deg: bool = True) -> Any:
    """From latitude, longitude and height to geocentric latitude, longitude and radius."""
    return _compute("geodetic2spherical", (lat, lon, alt), ell, deg)


def spherical2geodetic(lat: Any, lon: Any, radius: Any, ell: Any = None, deg: bool = True) -> Any:
    """From geocentric latitude, longitude and radius to latitude, longitude and height."""
    return _compute("spherical2geodetic", (lat, lon, radius), ell, deg)
