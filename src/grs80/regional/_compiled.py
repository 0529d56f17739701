"""The compiled kernels of this package, for the instruction set in use."""

from typing import TYPE_CHECKING

from grs80._dispatch import simd

if TYPE_CHECKING:
    from grs80.regional import _regional_core as regional_core
else:
    regional_core = simd.load("regional._regional_core")

__all__ = ["regional_core"]
