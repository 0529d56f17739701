"""Radii of curvature, as in pymap3d.rcurve."""

from grs80.compat.pymap3d._defining import define
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["geocentric_radius", "meridian", "parallel", "transverse"]
__getattr__ = missing_names(__name__)

parallel = define(__name__, "parallel", "lat", gives="the radius of the parallel, in metres")
meridian = define(__name__, "meridian", "lat", gives="the radius of curvature along the meridian, in metres")
transverse = define(__name__, "transverse", "lat", gives="the radius of curvature across the meridian, in metres")
geocentric_radius = define(
    __name__, "geocentric_radius", "geodetic_lat", gives="the distance from the centre to the ellipsoid, in metres"
)
