"""The ellipsoid type, as in pymap3d.ellipsoid."""

from grs80.compat.pymap3d._ellipsoid import Ellipsoid
from grs80.compat.pymap3d._rest import missing_names

__all__ = ["Ellipsoid"]
__getattr__ = missing_names(__name__)
