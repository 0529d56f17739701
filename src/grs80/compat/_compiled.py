"""The compiled kernels of this package, for the instruction set in use."""

from typing import TYPE_CHECKING, Any

from grs80._dispatch import simd
from grs80._dispatch.call import Kernel
from grs80.ellipsoid import Ellipsoid, figure_of

if TYPE_CHECKING:
    from grs80.compat import _compat_core as compat_core
else:
    compat_core = simd.load("compat._compat_core")

__all__ = ["compat_core", "core_kernel"]


def core_kernel(name: str, ellipsoid: Ellipsoid, deg: bool, **options: Any) -> Kernel:
    """One of _peer_formulas.pxi, or else of the core."""
    module = compat_core if name in compat_core.NAMES else simd.core
    kernel: Kernel = module.CoreKernel(name, figure_of(ellipsoid), deg, **options)
    return kernel
