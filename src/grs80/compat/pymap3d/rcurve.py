"""Radii of curvature, as in pymap3d.rcurve."""

from typing import Any

from grs80.compat.pymap3d._operations import compute as _compute

__all__ = ["geocentric_radius", "meridian", "parallel", "transverse"]


def parallel(lat: Any, ell: Any = None, deg: bool = True) -> Any:
    """The radius of the parallel."""
    return _compute("parallel", (lat,), ell, deg)


def meridian(lat: Any, ell: Any = None, deg: bool = True) -> Any:
    """The radius of curvature along the meridian."""
    return _compute("meridian", (lat,), ell, deg)


def transverse(lat: Any, ell: Any = None, deg: bool = True) -> Any:
    """The radius of curvature across the meridian."""
    return _compute("transverse", (lat,), ell, deg)


def geocentric_radius(geodetic_lat: Any, ell: Any = None, deg: bool = True) -> Any:
    """The distance from the centre to the ellipsoid."""
    return _compute("geocentric_radius", (geodetic_lat,), ell, deg)
