"""East, north and up, as in pymap3d.enu."""

from typing import Any

from grs80.compat.pymap3d._describing import described
from grs80.compat.pymap3d._operations import OWN, check_slant_range
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["aer2enu", "enu2aer", "enu2ecefv", "enu2geodetic", "geodetic2enu"]
__getattr__ = missing_names(__name__)


@described
def geodetic2enu(lat: Any, lon: Any, h: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From latitude, longitude and height to east, north, up."""
    return OWN["geodetic2enu"]((lat, lon, h, lat0, lon0, h0), ell, deg)


@described
def enu2geodetic(e: Any, n: Any, u: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From east, north, up to latitude, longitude and height."""
    return OWN["enu2geodetic"]((e, n, u, lat0, lon0, h0), ell, deg)


@described
def enu2aer(e: Any, n: Any, u: Any, deg: bool = True) -> Any:
    """From east, north, up to azimuth, elevation and range."""
    return OWN["enu2aer"]((e, n, u), None, deg)


@described
def aer2enu(az: Any, el: Any, srange: Any, deg: bool = True) -> Any:
    """From azimuth, elevation and range to east, north, up."""
    check_slant_range(srange)
    return OWN["aer2enu"]((az, el, srange), None, deg)


@described
def enu2ecefv(e: Any, n: Any, u: Any, lat0: Any, lon0: Any, deg: bool = True) -> Any:
    """From east, north, up to an Earth-fixed vector."""
    return OWN["enu2ecefv"]((e, n, u, lat0, lon0), None, deg)
