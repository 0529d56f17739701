"""The compiled kernels of this package, for the instruction set in use."""

from typing import TYPE_CHECKING

from grs80._dispatch import simd

if TYPE_CHECKING:
    from grs80.compat import _compat_core as compat_core
else:
    compat_core = simd.load("compat._compat_core")

__all__ = ["compat_core"]
