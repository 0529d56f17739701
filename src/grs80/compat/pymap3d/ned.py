"""North, east and down, as in pymap3d.ned."""

from typing import Any

from grs80.compat.pymap3d._describing import described
from grs80.compat.pymap3d._operations import OWN, check_slant_range
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["aer2ned", "ecef2ned", "ecef2nedv", "geodetic2ned", "ned2aer", "ned2ecef", "ned2geodetic"]
__getattr__ = missing_names(__name__)


@described
def ecef2ned(x: Any, y: Any, z: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From Earth-fixed x, y, z to north, east, down."""
    return OWN["ecef2ned"]((x, y, z, lat0, lon0, h0), ell, deg)


@described
def ned2ecef(n: Any, e: Any, d: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From north, east, down to Earth-fixed x, y, z."""
    return OWN["ned2ecef"]((n, e, d, lat0, lon0, h0), ell, deg)


@described
def geodetic2ned(lat: Any, lon: Any, h: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From latitude, longitude and height to north, east, down."""
    return OWN["geodetic2ned"]((lat, lon, h, lat0, lon0, h0), ell, deg)


@described
def ned2geodetic(n: Any, e: Any, d: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From north, east, down to latitude, longitude and height."""
    return OWN["ned2geodetic"]((n, e, d, lat0, lon0, h0), ell, deg)


@described
def ned2aer(n: Any, e: Any, d: Any, deg: bool = True) -> Any:
    """From north, east, down to azimuth, elevation and range."""
    return OWN["ned2aer"]((n, e, d), None, deg)


@described
def aer2ned(az: Any, elev: Any, slantRange: Any, deg: bool = True) -> Any:
    """From azimuth, elevation and range to north, east, down."""
    check_slant_range(slantRange)
    return OWN["aer2ned"]((az, elev, slantRange), None, deg)


@described
def ecef2nedv(x: Any, y: Any, z: Any, lat0: Any, lon0: Any, deg: bool = True) -> Any:
    """From Earth-fixed x, y, z to north, east, down, as a vector."""
    return OWN["ecef2nedv"]((x, y, z, lat0, lon0), None, deg)
