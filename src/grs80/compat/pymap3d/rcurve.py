"""Radii of curvature, as in pymap3d.rcurve."""

from typing import Any

from grs80.compat.pymap3d._describing import described
from grs80.compat.pymap3d._operations import OWN
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["geocentric_radius", "meridian", "parallel", "transverse"]
__getattr__ = missing_names(__name__)


@described
def parallel(lat: Any, ell: Any = None, deg: bool = True) -> Any:
    """The radius of the parallel."""
    return OWN["parallel"]((lat,), ell, deg)


@described
def meridian(lat: Any, ell: Any = None, deg: bool = True) -> Any:
    """The radius of curvature along the meridian."""
    return OWN["meridian"]((lat,), ell, deg)


@described
def transverse(lat: Any, ell: Any = None, deg: bool = True) -> Any:
    """The radius of curvature across the meridian."""
    return OWN["transverse"]((lat,), ell, deg)


@described
def geocentric_radius(geodetic_lat: Any, ell: Any = None, deg: bool = True) -> Any:
    """The distance from the centre to the ellipsoid."""
    return OWN["geocentric_radius"]((geodetic_lat,), ell, deg)
