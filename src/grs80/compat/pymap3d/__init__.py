"""pymap3d 3.2's conversions, with its signatures and defaults. They need no pymap3d; its other names do.

>>> from grs80.compat import pymap3d as pm
>>> [round(float(value), 3) for value in pm.geodetic2aer(45.01, 7.01, 900, 45, 7, 100)]
[35.349, 30.41, 1580.157]
"""

import sys

from grs80.compat.pymap3d._rest import MissingModules, missing_names
from grs80.compat.pymap3d.aer import aer2ecef, aer2geodetic, ecef2aer, geodetic2aer
from grs80.compat.pymap3d.ecef import ecef2enu, ecef2enuv, ecef2geodetic, enu2ecef, enu2uvw, geodetic2ecef, uvw2enu
from grs80.compat.pymap3d.ellipsoid import Ellipsoid
from grs80.compat.pymap3d.enu import aer2enu, enu2aer, enu2ecefv, enu2geodetic, geodetic2enu
from grs80.compat.pymap3d.ned import aer2ned, ecef2ned, ecef2nedv, geodetic2ned, ned2aer, ned2ecef, ned2geodetic
from grs80.compat.pymap3d.rcurve import geocentric_radius, meridian, parallel, transverse
from grs80.compat.pymap3d.spherical import geodetic2spherical, spherical2geodetic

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
# That of the pymap3d which this stands in for.
__version__ = "3.2.0"
__getattr__ = missing_names(__name__)
sys.meta_path.append(MissingModules())
