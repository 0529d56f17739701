"""The coefficients of the quintic spline through a raster's nodes."""

import math
from collections.abc import Callable

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.grids.compiled import empty_table, grid_core

# The roots within the unit circle of z⁴ + 26 z³ + 66 z² + 26 z + 1, the B-spline's values at the nodes.
_POLES = tuple((w + math.sqrt(w * w - 4)) / 2 for w in (-13 + math.sqrt(105), -13 - math.sqrt(105)))
# An end condition fades by 0.43 a node, so beyond this many nodes it is lost in rounding.
_REACH = 48


def spline_coefficients(
    write_nodes: Callable[[Array], None], shape: tuple[int, ...], period: int, ends_at_pole: tuple[bool, bool]
) -> Array:
    """With two more rows and columns to the south and west of the nodes, and three more to the north and east.

    Two further columns in the east let the kernel read whole vectors.
    """
    rows, columns = shape
    # At a pole a meridian goes on into the opposite one.
    crossing = min(_REACH // 2, rows - 1) if period and period % 2 == 0 else 0
    south, north = (crossing if at_pole else 0 for at_pole in ends_at_pole)
    table = empty_table((south + rows + north + 5, max(columns, period + 1) + 7), np.float64)
    table.fill(0)
    nodes = table[2 + south : 2 + south + rows, 2 : 2 + columns]
    write_nodes(nodes)
    if np.isnan(nodes.min()):
        holes = np.isnan(nodes).sum()
        raise ValueError(f"method='spline' needs a grid without holes, and this has {holes}: use 'cubic' or 'bilinear'")
    width = period or columns
    if south:
        table[2 : 2 + south, 2 : 2 + width] = np.roll(nodes[south:0:-1, :width], width // 2, axis=1)
    if north:
        table[-3 - north : -3, 2 : 2 + width] = np.roll(nodes[::-1][1 : north + 1, :width], width // 2, axis=1)
    _solve(table[:-1, 2 : 2 + width], periodic=False)
    table = table[south : south + rows + 5]
    _solve(table[:, : width + 4].T, periodic=bool(period))
    for column in range(width + 4, table.shape[1] if period else 0):
        table[:, column] = table[:, column - period]
    return table


def _solve(lines: Array, periodic: bool) -> None:
    """Turn each column of values, with two spare places at either end, into coefficients.

    The recursive filter meets the equation at every node. The four solutions that are zero at all nodes are then
    added so as to meet the end conditions: periodic, or not-a-knot, which keeps the full order up to the edge.
    """
    length = len(lines)
    lines[:2], lines[-2:] = lines[2], lines[-3]
    grid_core.prefilter(lines, _POLES)
    ends = np.r_[:_REACH, length - _REACH : length] if length > 2 * _REACH else np.arange(length)
    free = np.stack([z**distance for z in _POLES for distance in (ends, length - 1 - ends)], axis=1)
    identity = np.eye(len(ends))
    if periodic:
        conditions = identity[:4] - identity[-4:]
    else:
        conditions = np.diff(identity, min(6, length - 4), axis=0)[[0, 1, -2, -1]]
    # einsum, because waking a threaded BLAS costs more than these small products.
    amounts = np.einsum("ij,jk->ik", np.linalg.solve(conditions @ free, conditions), lines[ends])
    lines[ends] -= np.einsum("ij,jk->ik", free, amounts)
