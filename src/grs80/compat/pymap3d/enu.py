"""East, north and up, as in pymap3d.enu."""

from grs80.compat.pymap3d._defining import define
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["aer2enu", "enu2aer", "enu2ecefv", "enu2geodetic", "geodetic2enu"]
__getattr__ = missing_names(__name__)

geodetic2enu = define(__name__, "geodetic2enu", "lat, lon, h, lat0, lon0, h0")
enu2geodetic = define(__name__, "enu2geodetic", "e, n, u, lat0, lon0, h0")
enu2aer = define(__name__, "enu2aer", "e, n, u", ell=False)
aer2enu = define(__name__, "aer2enu", "az, el, srange", ell=False)
enu2ecefv = define(__name__, "enu2ecefv", "e, n, u, lat0, lon0", ell=False)
