"""The compiled kernels of grids, for the instruction set in use."""

from typing import TYPE_CHECKING

from grs80._dispatch import simd

if TYPE_CHECKING:
    from grs80 import _grid_core as grid_core
else:
    grid_core = simd.load("_grid_core")

__all__ = ["grid_core"]
