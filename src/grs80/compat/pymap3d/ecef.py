"""Earth-fixed coordinates, as in pymap3d.ecef."""

from typing import Any

from grs80.compat.pymap3d._describing import described
from grs80.compat.pymap3d._operations import OWN
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["ecef2enu", "ecef2enuv", "ecef2geodetic", "enu2ecef", "enu2uvw", "geodetic2ecef", "uvw2enu"]
__getattr__ = missing_names(__name__)


@described
def geodetic2ecef(lat: Any, lon: Any, alt: Any, ell: Any = None, deg: bool = True) -> Any:
    """From latitude, longitude and height to Earth-fixed x, y, z."""
    return OWN["geodetic2ecef"]((lat, lon, alt), ell, deg)


@described
def ecef2geodetic(x: Any, y: Any, z: Any, ell: Any = None, deg: bool = True) -> Any:
    """From Earth-fixed x, y, z to latitude, longitude and height."""
    return OWN["ecef2geodetic"]((x, y, z), ell, deg)


@described
def ecef2enu(x: Any, y: Any, z: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From Earth-fixed x, y, z to east, north, up."""
    return OWN["ecef2enu"]((x, y, z, lat0, lon0, h0), ell, deg)


@described
def enu2ecef(e1: Any, n1: Any, u1: Any, lat0: Any, lon0: Any, h0: Any, ell: Any = None, deg: bool = True) -> Any:
    """From east, north, up to Earth-fixed x, y, z."""
    return OWN["enu2ecef"]((e1, n1, u1, lat0, lon0, h0), ell, deg)


@described
def ecef2enuv(u: Any, v: Any, w: Any, lat0: Any, lon0: Any, deg: bool = True) -> Any:
    """From Earth-fixed x, y, z to east, north, up, as a vector."""
    return OWN["ecef2enuv"]((u, v, w, lat0, lon0), None, deg)


@described
def uvw2enu(u: Any, v: Any, w: Any, lat0: Any, lon0: Any, deg: bool = True) -> Any:
    """From an Earth-fixed vector to east, north, up."""
    return OWN["uvw2enu"]((u, v, w, lat0, lon0), None, deg)


@described
def enu2uvw(east: Any, north: Any, up: Any, lat0: Any, lon0: Any, deg: bool = True) -> Any:
    """From east, north, up to an Earth-fixed vector."""
    return OWN["enu2uvw"]((east, north, up, lat0, lon0), None, deg)
