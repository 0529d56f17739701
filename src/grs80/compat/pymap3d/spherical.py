"""Geocentric spherical coordinates, as in pymap3d.spherical."""

from grs80.compat.pymap3d._defining import define
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["geodetic2spherical", "spherical2geodetic"]
__getattr__ = missing_names(__name__)

geodetic2spherical = define(__name__, "geodetic2spherical", "lat, lon, alt")
spherical2geodetic = define(__name__, "spherical2geodetic", "lat, lon, radius")
