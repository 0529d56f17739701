"""Earth-fixed coordinates, as in pymap3d.ecef."""

from grs80.compat.pymap3d._defining import define
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["ecef2enu", "ecef2enuv", "ecef2geodetic", "enu2ecef", "enu2uvw", "geodetic2ecef", "uvw2enu"]
__getattr__ = missing_names(__name__)

geodetic2ecef = define(__name__, "geodetic2ecef", "lat, lon, alt")
ecef2geodetic = define(__name__, "ecef2geodetic", "x, y, z")
ecef2enu = define(__name__, "ecef2enu", "x, y, z, lat0, lon0, h0")
enu2ecef = define(__name__, "enu2ecef", "e1, n1, u1, lat0, lon0, h0")
ecef2enuv = define(__name__, "ecef2enuv", "u, v, w, lat0, lon0", ell=False)
uvw2enu = define(__name__, "uvw2enu", "u, v, w, lat0, lon0", ell=False)
enu2uvw = define(__name__, "enu2uvw", "east, north, up, lat0, lon0", ell=False)
