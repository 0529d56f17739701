"""Correlations between places, and their weighted sums over many benchmarks. Places are as in geoid/_network.py."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from grs80._dispatch.arguments import Array
from grs80.grids.compiled import grid_core

# Up to this many pairs of places are summed directly, and so many correlations at a time fit in the cache.
_MOST_DIRECT, _AT_A_TIME = 300_000, 60_000
# Over a box, the sum for all benchmarks beyond this many of its radii is a polynomial to about eight digits.
_FAR, _NODES = 2, chebpts1(12)
_TO_COEFFICIENTS = np.linalg.inv(chebvander(_NODES, _NODES.size - 1))


def correlations(places: Array, others: Array, length: float) -> Array:
    """A row for each of the places. `length` is the L of the model, as a chord."""
    found = np.empty((places.size, others.size))
    grid_core.correlate(places.real, places.imag, others.real, others.imag, length, found)
    return found


class _FarSum(NamedTuple):
    """The sum for distant benchmarks, by its values at the Chebyshev nodes of a box."""

    centre: complex
    half_size: complex
    # For each column of weights, by the node to the east and then the node to the north.
    values: Array

    def _bases(self, east: Array, north: Array) -> tuple[Array, Array]:
        east, north = (east - self.centre.real) / self.half_size.real, (north - self.centre.imag) / self.half_size.imag
        degree = _NODES.size - 1
        return chebvander(east, degree) @ _TO_COEFFICIENTS, chebvander(north, degree) @ _TO_COEFFICIENTS

    def on_axes(self, east: Array, north: Array) -> Array:
        eastward, northward = self._bases(east, north)
        found: Array = eastward @ self.values @ northward.T
        return found

    def at(self, places: Array) -> Array:
        eastward, northward = self._bases(places.real, places.imag)
        found: Array = np.einsum("kij,ij->ik", eastward @ self.values, northward)
        return found


def weighted_sums(
    places: Array, benchmarks: Array, weights: Array, length: float, inherited: _FarSum | None = None
) -> Array:
    """correlations(places, benchmarks) @ weights, for a matrix of weights, in about linear time.

    The places are halved again and again. Benchmarks far from a box are summed only at its nodes, and its halves
    inherit that sum, as in the black-box multipole method (Fong and Darve 2009).
    """
    if places.size * benchmarks.size <= _MOST_DIRECT or places.size <= 2 * _NODES.size**2:
        return _direct_sums(places, benchmarks, weights, length) + (inherited.at(places) if inherited else 0)
    low, high = (complex(end(places.real), end(places.imag)) for end in (np.min, np.max))
    centre, half_size = (low + high) / 2, (high - low) / 2 + (1e-13 + 1e-13j)
    # Over much of the globe, the projection's own scale is no polynomial.
    if abs(half_size) < 0.25 * math.hypot(1, abs(centre)):
        far = abs(benchmarks - centre) > _FAR * abs(half_size)
        east, north = centre.real + half_size.real * _NODES, centre.imag + half_size.imag * _NODES
        sums = _direct_sums((east[:, None] + 1j * north).ravel(), benchmarks[far], weights[far], length)
        values = sums.T.reshape(-1, east.size, north.size) + (inherited.on_axes(east, north) if inherited else 0)
        benchmarks, weights, inherited = benchmarks[~far], weights[~far], _FarSum(centre, half_size, values)
    found = np.empty((places.size, weights.shape[1]))
    along = places.real if half_size.real > half_size.imag else places.imag
    for half in np.split(np.argpartition(along, places.size // 2), [places.size // 2]):
        found[half] = weighted_sums(places[half], benchmarks, weights, length, inherited)
    return found


def _direct_sums(places: Array, benchmarks: Array, weights: Array, length: float) -> Array:
    step = _AT_A_TIME // (benchmarks.size + 1) + 8
    parts = (places[start : start + step] for start in range(0, places.size, step))
    return np.concatenate([correlations(part, benchmarks, length) @ weights for part in parts])
