"""The few functions of height that a series needs over a range of heights.

Degree n falls off as exp(-n x), with x the logarithm of r over its least value. As a table of degrees by heights this
has a low rank, and lower still once each degree counts by its size. A singular value decomposition finds the layers:
each is the series with its degrees weighted, and a point takes each layer times a polynomial in its height.
"""

from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.geopotential._quantities import harmonic_core
from grs80.geopotential._windows import as_polynomials, chebyshev_nodes, chebyshev_series

_MOST_TERMS, _MOST_LAYERS = 32, 16
# Polynomial interpolation on so many of Chebyshev's nodes misses a function by at most this many times its size.
_WORST_MISS = 4.3


class Layers(NamedTuple):
    # weights[layer, degree], padded, and Chebyshev's series[k, layer] in the place from -1 to 1 within the range.
    weights: Array
    series: Array

    def polynomials(self) -> Array:
        return as_polynomials(self.series)

    def in_groups(self, count: int) -> list["Layers"]:
        groups = (slice(first, first + count) for first in range(0, len(self.weights), count))
        return [Layers(self.weights[group], self.series[:, group]) for group in groups]

    def sizes(self, of_series: Array) -> Array:
        """The largest that each degree can be in the sum of these layers, at any height."""
        sizes: Array = of_series * abs(self.series @ self.weights[:, : of_series.size]).sum(axis=0)
        return sizes


def find_layers(sizes: Array, thickness: float, allowed: float) -> tuple[Layers, float] | None:
    """The fewest that keep Σ size × error over the degrees within `allowed` for x up to `thickness`, and that sum."""
    degrees = np.arange(sizes.size)
    remainders = np.full(sizes.size, 2.0)
    for terms in range(1, _MOST_TERMS + 1):
        remainders *= degrees * (thickness / 4 / terms)
        if (left_out := sizes @ np.minimum(remainders, _WORST_MISS)) <= allowed / 16:
            break
    else:
        return None
    table = chebyshev_series(np.exp(np.outer(chebyshev_nodes(terms) + 1, -thickness / 2 * degrees)))
    basis = np.linalg.svd(np.linalg.qr((table * sizes).T, mode="r"))[2].T
    # With no thickness, the one layer is then the series itself.
    basis *= np.copysign(1, basis[0])
    weights = np.zeros((terms, sizes.size + harmonic_core.PADDING))
    weights[:, : sizes.size] = basis.T @ table
    # No T_k exceeds 1, so the coefficients that remain bound the error. The polynomials' own rounding adds to it.
    rounding = 2e-16 * abs(as_polynomials(basis)[:, :terms]).sum(axis=0) * (abs(weights[:, : sizes.size]) @ sizes)
    for count in range(1, min(terms, _MOST_LAYERS) + 1):
        table -= np.outer(basis[:, count - 1], weights[count - 1, : sizes.size])
        if (error := left_out + abs(table).sum(axis=0) @ sizes + rounding[:count].sum()) <= allowed:
            return Layers(weights[:count], basis[:, :count]), float(error)
    return None
