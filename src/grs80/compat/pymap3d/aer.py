"""Azimuth, elevation and range, as in pymap3d.aer."""

from typing import Any

from grs80.compat.pymap3d._describing import described
from grs80.compat.pymap3d._operations import OWN, check_slant_range
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["aer2ecef", "aer2geodetic", "ecef2aer", "geodetic2aer"]
__getattr__ = missing_names(__name__)


@described
def ecef2aer(x: Any, y: Any, z: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From Earth-fixed x, y, z to azimuth, elevation and range."""
    return OWN["ecef2aer"]((x, y, z, lat0, lon0, h0), ell, deg)


@described
def aer2ecef(az: Any, el: Any, srange: Any, lat0: Any, lon0: Any, alt0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From azimuth, elevation and range to Earth-fixed x, y, z."""
    check_slant_range(srange)
    return OWN["aer2ecef"]((az, el, srange, lat0, lon0, alt0), ell, deg)


@described
def geodetic2aer(lat: Any, lon: Any, h: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From latitude, longitude and height to azimuth, elevation and range."""
    return OWN["geodetic2aer"]((lat, lon, h, lat0, lon0, h0), ell, deg)


@described
def aer2geodetic(
    az: Any, el: Any, srange: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True
) -> Any:
    """From azimuth, elevation and range to latitude, longitude and height."""
    check_slant_range(srange)
    return OWN["aer2geodetic"]((az, el, srange, lat0, lon0, h0), ell, deg)
