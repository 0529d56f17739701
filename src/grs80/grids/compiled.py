"""The compiled kernels of grids, for the instruction set in use, and the memory that suits them."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from grs80._dispatch import simd
from grs80._dispatch.arguments import Array
from grs80._engine import empty

if TYPE_CHECKING:
    from grs80.grids import _grid_core as grid_core
else:
    grid_core = simd.load("grids._grid_core")

__all__ = ["empty_table", "grid_core"]


def empty_table(shape: tuple[int, ...], dtype: Any) -> Array:
    """On huge pages where the system has them: on small ones, scattered look-ups wait for the page tables."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    return np.ndarray(shape, dtype, empty((-(-size // 8),)))
