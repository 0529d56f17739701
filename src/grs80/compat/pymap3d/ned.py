"""North, east and down, as in pymap3d.ned."""

from grs80.compat.pymap3d._defining import define
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["aer2ned", "ecef2ned", "ecef2nedv", "geodetic2ned", "ned2aer", "ned2ecef", "ned2geodetic"]
__getattr__ = missing_names(__name__)

ecef2ned = define(__name__, "ecef2ned", "x, y, z, lat0, lon0, h0")
ned2ecef = define(__name__, "ned2ecef", "n, e, d, lat0, lon0, h0")
geodetic2ned = define(__name__, "geodetic2ned", "lat, lon, h, lat0, lon0, h0")
ned2geodetic = define(__name__, "ned2geodetic", "n, e, d, lat0, lon0, h0")
ned2aer = define(__name__, "ned2aer", "n, e, d", ell=False)
aer2ned = define(__name__, "aer2ned", "az, elev, slantRange", ell=False)
ecef2nedv = define(__name__, "ecef2nedv", "x, y, z, lat0, lon0", ell=False)
