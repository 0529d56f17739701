"""Tabulate a corrector and its variance in a quadtree of bicubic patches: see _kernels/geoid/patches.pxi.

A regular grid would not do, since a network may be dense in towns that lie a continent apart.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.geoid._network import chord_scale
from grs80.grids.compiled import empty_table

# A cell is known at 4 by 4 even nodes. Those of its quarters are 7 by 7, and include them.
_CELL_NODES, _QUARTERS_NODES = np.linspace(-1, 1, 4), np.linspace(-1, 1, 7)
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_CELL_NODES, increasing=True))
_TO_QUARTERS_NODES = np.vander(_QUARTERS_NODES, 4, increasing=True) @ _TO_COEFFICIENTS
# A cubic is nowhere above the largest of its coefficients in Bernstein's form.
_TO_BERNSTEIN = np.array([[6, 0, 0, 0], [-5, 18, -9, 2], [2, -9, 18, -5], [0, 0, 0, 6]]) / 6
_QUARTERS = np.array([-1 - 1j, 1 - 1j, -1 + 1j, 1 + 1j]) / 2
# A quarter becomes a patch if its cell's cubic is this near: in metres, and as a share of the variance. Its own cubic
# is then some ten times nearer.
_CORRECTOR_TOLERANCE, _VARIANCE_TOLERANCE = 8e-4, 0.2
# In correlation lengths: the distance at which a benchmark has no effect, and the widest patch beside one.
_REACH, _WIDEST_NEAR = 20, 1.5
_DEEPEST, _DEEPEST_SHORTCUT = 46, 9
# The parts of a link, as in the kernel.
_INDEX_SHIFT, _MAY_WARN = 7, 64

Field = Callable[[Array], Array]


class PatchTree:
    """It covers the square of the stereographic plane that reaches `half_width` each way from the centre."""

    def __init__(self, half_width: float, links: Array, correctors: Array, variances: Array) -> None:
        self.half_width, self.links = half_width, np.require(links, np.int32, ["C", "A"])
        self.correctors, self.variances = _on_cache_lines(correctors), np.require(variances, np.float32, ["C", "A"])
        # The first four links are the square's own quarters.
        shortcuts = np.zeros((1, 1), np.int32)
        while len(shortcuts) < 2**_DEEPEST_SHORTCUT and shortcuts.size < 16 * len(correctors):
            doubled = shortcuts.repeat(2, axis=0).repeat(2, axis=1)
            quarters = np.tile([[0, 1], [2, 3]], shortcuts.shape)
            shortcuts = np.where(doubled < 0, doubled, self.links[np.maximum(doubled, 0) + quarters])
        self.shortcuts = shortcuts

    def state(self) -> dict[str, Any]:
        # Stored pickles depend on these keys, and on how the kernel reads them.
        return {name: getattr(self, name) for name in ("half_width", "links", "correctors", "variances")}


def _on_cache_lines(coefficients: Array) -> Array:
    """A copy in which each patch lies within one line of the cache."""
    table = empty_table((coefficients.size + 16,), np.float32)
    aligned = table[-table.ctypes.data % 64 // 4 :][: coefficients.size].reshape(coefficients.shape)
    aligned[:] = coefficients
    return aligned


def tabulate(
    corrector: Field, variance: Field, benchmarks: Array, length: float, error: float, limit: float
) -> PatchTree:
    """`error` is the fit's among its benchmarks, and `limit` the deviation that warns, both in metres."""
    # The projection's scale changes, so the reach is measured in angles from the centre.
    farthest = 2 * np.arctan(abs(benchmarks).max()) + 2 * np.arcsin(min(_REACH * length / 2, 1))
    half_width = half = float(np.tan(min(farthest, np.pi - 1e-6) / 2))
    # The cells to be quartered next: their centres, values, and whether their variance is already near enough.
    centres, settled = np.zeros(1, complex), np.zeros(1, bool)
    nodes = half * (_CELL_NODES + 1j * _CELL_NODES[:, None]).ravel()
    heights, variances = corrector(nodes).reshape(1, 4, 4), variance(nodes).reshape(1, 4, 4)
    # Pairs of a cell and a benchmark that is near it.
    cell_of, near = np.zeros(benchmarks.size, np.intp), benchmarks
    levels: list[tuple[Array, Array, Array]] = []
    link_count = patch_count = 0
    while centres.size:
        heights, height_misses = _quartered(corrector, heights, centres, half, np.ones(centres.size, bool))
        variances, variance_misses = _quartered(variance, variances, centres, half, ~settled)
        centres, half, depth = (centres[:, None] + half * _QUARTERS).ravel(), half / 2, len(levels) + 1
        cell_of, near = (4 * cell_of[:, None] + np.arange(4)).ravel(), near.repeat(4)
        still_near = abs(near - centres[cell_of]) < 2 * half
        cell_of, near = cell_of[still_near], near[still_near]

        scale = np.maximum(variances.min(axis=(1, 2)), 0.2 * variances.mean(axis=(1, 2))) + (0.05 * error) ** 2
        settled = variance_misses < _VARIANCE_TOLERANCE * scale
        # The nodes of a wide cell could all miss a benchmark's bump.
        settled[cell_of[2 * half * chord_scale(near) > _WIDEST_NEAR * length]] = False
        split = height_misses > max(_CORRECTOR_TOLERANCE, 0.002 * error)
        # The variance has steps between districts, which are not worth following away from the benchmarks.
        split[cell_of] |= ~settled[cell_of]
        split &= depth < _DEEPEST

        patches = _coefficients(heights[~split]), _coefficients(variances[~split])
        may_warn = (_TO_BERNSTEIN @ variances[~split] @ _TO_BERNSTEIN.T).max(axis=(1, 2)) > 0.999 * limit**2
        rank, link_count = np.cumsum(split) - 1, link_count + split.size
        links = link_count + 4 * rank
        links[~split] = ~((patch_count + np.arange(may_warn.size)) << _INDEX_SHIFT | _MAY_WARN * may_warn | depth)
        levels.append((links, *patches))
        patch_count += may_warn.size
        centres, settled, heights, variances = centres[split], settled[split], heights[split], variances[split]
        cell_of, near = rank[cell_of[split[cell_of]]], near[split[cell_of]]
    return PatchTree(half_width, *map(np.concatenate, zip(*levels, strict=True)))


def _quartered(field: Field, values: Array, centres: Array, half: float, anew: Array) -> tuple[Array, Array]:
    """Each quarter's values, and by how much its cell's cubic misses them. Only the cells `anew` ask the field."""
    cubic = _TO_QUARTERS_NODES @ values @ _TO_QUARTERS_NODES.T
    is_new = np.ones((7, 7), bool)
    is_new[::2, ::2] = False
    offsets = half * (_QUARTERS_NODES + 1j * _QUARTERS_NODES[:, None])[is_new]
    finer = cubic.copy()
    finer[anew[:, None, None] & is_new] = field((centres[anew, None] + offsets).ravel())
    return _by_quarter(finer), _by_quarter(abs(finer - cubic)).max(axis=(1, 2))


def _by_quarter(values: Array) -> Array:
    """From 7 by 7 nodes for each cell to 4 by 4 for each of its quarters."""
    quarters = [values[:, row : row + 4, column : column + 4] for row in (0, 3) for column in (0, 3)]
    return np.stack(quarters, axis=1).reshape(-1, 4, 4)


def _coefficients(values: Array) -> Array:
    found: Array = (_TO_COEFFICIENTS @ values @ _TO_COEFFICIENTS.T).reshape(-1, 16).astype(np.float32)
    return found
