"""Azimuth, elevation and range, as in pymap3d.aer."""

from grs80.compat.pymap3d._defining import define
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["aer2ecef", "aer2geodetic", "ecef2aer", "geodetic2aer"]
__getattr__ = missing_names(__name__)

ecef2aer = define(__name__, "ecef2aer", "x, y, z, lat0, lon0, h0")
aer2ecef = define(__name__, "aer2ecef", "az, el, srange, lat0, lon0, alt0")
geodetic2aer = define(__name__, "geodetic2aer", "lat, lon, h, lat0, lon0, h0")
aer2geodetic = define(__name__, "aer2geodetic", "az, el, srange, lat0, lon0, h0")
