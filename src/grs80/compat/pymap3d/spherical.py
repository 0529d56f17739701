"""Geocentric spherical coordinates, as in pymap3d.spherical."""

from typing import Any

from grs80.compat.pymap3d._describing import described
from grs80.compat.pymap3d._operations import OWN
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["geodetic2spherical", "spherical2geodetic"]
__getattr__ = missing_names(__name__)


@described
def geodetic2spherical(lat: Any, lon: Any, alt: Any, ell: Any = None, deg: bool = True) -> Any:
    """From latitude, longitude and height to geocentric latitude, longitude and radius."""
    return OWN["geodetic2spherical"]((lat, lon, alt), ell, deg)


@described
def spherical2geodetic(lat: Any, lon: Any, radius: Any, ell: Any = None, deg: bool = True) -> Any:
    """From geocentric latitude, longitude and radius to latitude, longitude and height."""
    return OWN["spherical2geodetic"]((lat, lon, radius), ell, deg)
