"""Which page of a GeoTIFF holds where several overlap.

PROJ takes the first page that covers a point, and then the first of those nested in it, and so on.
"""

from collections.abc import Sequence

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.grids.raster import Raster

# In degrees.
_ROUNDING = 1e-9
_TOP = -1


def _limits(rasters: Sequence[Raster]) -> Array:
    return np.array([(each.lat[0], each.lat[-1], each.lon[0], each.lon[-1]) for each in rasters]).T


def _ranks(rasters: Sequence[Raster], names: Sequence[tuple[str, str]]) -> Array:
    """Each page's place in PROJ's order of preference."""
    inward = _limits(rasters).T * [1, -1, 1, -1]
    contains = (inward[:, None] <= inward + _ROUNDING).all(axis=2)
    children: dict[int, list[int]] = {page: [] for page in range(_TOP, len(rasters))}
    by_name: dict[str, int] = {}
    # Pages sort by their line of descent, each after its own children.
    descent: dict[int, list[int]] = {_TOP: []}
    for page, (name, parent_name) in enumerate(names):
        parent = by_name.get(parent_name, _TOP) if parent_name else _TOP
        if (parent_name or not name) and (parent == _TOP or not contains[parent, page]):
            parent = _TOP
            while around := [other for other in children[parent] if contains[other, page]]:
                parent = around[0]
        children[parent].append(page)
        by_name[name], descent[page] = page, [*descent[parent], page]
    return np.argsort(sorted(range(len(rasters)), key=lambda page: [*descent[page], len(rasters)]))


def overriding_order(rasters: Sequence[Raster], names: Sequence[tuple[str, str]]) -> list[int]:
    """The pages in the order that a Grid takes, in which a later one overrides the earlier.

    `names` are each page's grid_name and parent_grid_name, or "". Pages that do not overlap keep their order.
    """
    south, north, west, east = _limits(rasters)
    overlap = np.minimum.outer(north, north) - np.maximum.outer(south, south) > _ROUNDING
    widths = [np.minimum.outer(east, east + turn) - np.maximum.outer(west, west + turn) for turn in (-360, 0, 360)]
    overlap &= np.max(widths, axis=0) > _ROUNDING
    ranks = _ranks(rasters, names)
    overrides = overlap & np.less.outer(ranks, ranks)
    waiting_for, order = overrides.sum(axis=1), []
    for _ in rasters:
        page = int(np.argmax(waiting_for == 0))
        order.append(page)
        waiting_for -= overrides[:, page]
        waiting_for[page] = -1
    return order
