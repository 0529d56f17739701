"""Weights that interpolate between evenly spaced nodes, for waves up to a highest frequency, and their worst errors.

The method is that of non-uniform FFTs. A narrow window, Kaiser's I0(β sqrt(1 - x²)), gives each wave back times the
window's gain, so the nodes must hold each wave divided by that gain. Along a parallel the division is made in the
spectrum. A band of latitude has no spectrum along its meridians, so there a long filter makes it, and also sets the
rows as close together as the window needs. The series itself is summed on rows that are barely close enough for it.

Frequencies are in radians per node. A point lies in the middle cell of its nodes, at a place from -1 to 1, and each
weight is a polynomial in that place.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.geopotential._quantities import harmonic_core

# Errors are measured at sampled places and frequencies. Between the samples they are less than this many times larger.
_BETWEEN_SAMPLES = 1.25
# Errors are kept for the waves up to each of these fractions of the highest frequency, near which they change fastest.
_BINS = 32
_BIN_ENDS = np.sin(np.arange(1, _BINS + 1) * (np.pi / 2 / _BINS))
# The fine rows that a filter makes at a time.
FINE_ROWS = harmonic_core.PADDING
# The rows that the series is summed on are at least so many in half its shortest wavelength.
LEAST_OVERSAMPLING = 1.1


class Window(NamedTuple):
    width: int
    beta: float
    polynomials: Array
    # For each bin: the worst error for a wave of amplitude 1, and how much larger the wave is in the nodes.
    errors: Array
    magnifications: Array

    def gain(self, frequencies: Array) -> Array:
        return _kaiser_transform(frequencies, self.width, self.beta)


class RowFilter(NamedTuple):
    """coefficients[tap, fine row] make FINE_ROWS fine rows for a window. The next ones are `advance` rows further on.

    The first fine row lies at the tap `first_at`. The errors are those that reach a point, for each bin.
    """

    coefficients: Array
    advance: int
    first_at: float
    highest_frequency: float
    errors: Array


def binned(sizes: Array, frequencies: Array) -> Array:
    """The sum of the sizes in each bin. The frequencies are fractions of the highest."""
    return np.bincount(np.searchsorted(_BIN_ENDS[:-1], frequencies), sizes, _BINS)


def chebyshev_nodes(count: int) -> Array:
    return np.cos((np.arange(count) + 0.5) * np.pi / count)


def chebyshev_series(samples: Array) -> Array:
    """The coefficients[k, ...] of T_k in the polynomials through samples[node, ...]."""
    count = len(samples)
    transform = np.cos(np.outer(np.arange(count), np.arange(count) * 2 + 1) % (4 * count) * (np.pi / 2 / count))
    transform[0] /= 2
    series: Array = transform @ samples * (2 / count)
    return series


def as_polynomials(series: Array) -> Array:
    """From Chebyshev series[k, weight] to the padded powers, highest first, that the kernel takes."""
    count, width = series.shape
    powers = np.eye(count)
    for k in range(2, count):
        powers[k] = -powers[k - 2]
        powers[k, 1:] += 2 * powers[k - 1, :-1]
    polynomials = np.zeros((count, width + -width % harmonic_core.PADDING))
    polynomials[:, :width] = (powers.T @ series)[::-1]
    return polynomials


def _distances(width: int, places: Array) -> Array:
    distances: Array = (places[:, None] + width - 1) / 2 - np.arange(width)
    return distances


def _kaiser(distances: Array, width: int, beta: float) -> Array:
    return np.i0(beta * np.sqrt(1 - (2 * distances / width) ** 2)) * math.exp(-beta)


def _kaiser_transform(frequencies: Array, width: int, beta: float) -> Array:
    # Kaiser and Schafer 1980 eq. 2.
    root = np.sqrt(beta**2 - (width / 2 * frequencies) ** 2)
    transform: Array = width * np.sinh(root) / root * math.exp(-beta)
    return transform


def _sampled_frequencies(highest: float, width: int) -> Array:
    """From 0, about four for each node and as many in each bin."""
    frequencies: Array = highest * np.sin(np.linspace(0, np.pi / 2, math.ceil(4 * width / _BINS + 1) * _BINS + 1))
    return frequencies


def _worst_by_bin(errors: Array) -> Array:
    """From errors[place, sampled frequency]."""
    so_far = np.maximum.accumulate(errors.max(axis=0))
    worst: Array = _BETWEEN_SAMPLES * so_far[1:].reshape(_BINS, -1)[:, -1]
    return worst


def width_for(oversampling: float, error: float) -> int:
    """About the least even one that reaches this error (Barnett, Magland and af Klinteberg 2019 §4)."""
    return 2 * max(math.ceil(math.log(2 / error) / (2 * math.pi * math.sqrt(1 - 1 / oversampling))), 2)


@functools.lru_cache(maxsize=64)
def kaiser_window(width: int, oversampling: float) -> Window:
    """For nodes of which so many lie in half the shortest wavelength."""
    beta, highest = 0.99 * math.pi * width * (1 - 0.5 / oversampling), math.pi / oversampling
    samples = _kaiser(_distances(width, chebyshev_nodes(min(width + 3, 18))), width, beta)
    polynomials = as_polynomials(chebyshev_series(samples))
    # The weights are symmetric, so half of the cell tells all.
    places, frequencies = np.linspace(0, 1, 17), _sampled_frequencies(highest, width)
    weights = np.vander(places, len(polynomials)) @ polynomials[:, :width]
    waves = np.exp(1j * np.outer(np.arange(width) - (width - 1) / 2, frequencies))
    gains = _kaiser_transform(frequencies, width, beta)
    errors = abs(weights @ waves / gains - np.exp(0.5j * np.outer(places, frequencies)))
    return Window(width, beta, polynomials, _worst_by_bin(errors), gains[0] / gains[1:].reshape(_BINS, -1)[:, -1])


def row_window(width: int, advance: int) -> Window:
    """For the fine rows of a filter."""
    return kaiser_window(width, LEAST_OVERSAMPLING * FINE_ROWS / advance)


def filter_frequency(taps: int, advance: int, decay: int) -> float:
    """The highest for which a filter's error is about exp(-decay)."""
    return min(4 * math.atan(math.exp(-decay / (taps - advance + 1))), math.pi / LEAST_OVERSAMPLING)


@functools.lru_cache(maxsize=64)
def row_filter(taps: int, width: int, advance: int, decay: int) -> RowFilter:
    """The fit by least squares, over the waves, to each wave at the fine rows divided by the row window's gain."""
    window, highest, spacing = row_window(width, advance), filter_frequency(taps, advance, decay), advance / FINE_ROWS
    frequencies = _sampled_frequencies(highest, taps)
    rows, fine_rows = np.arange(taps) - (taps - 1) / 2, (np.arange(FINE_ROWS) - (FINE_ROWS - 1) / 2) * spacing
    waves = np.exp(1j * np.outer(frequencies, rows))
    wanted = np.exp(1j * np.outer(frequencies, fine_rows)) / window.gain(frequencies * spacing)[:, None]
    equations = np.c_[waves, wanted][::2]
    # The small last rows keep the coefficients from growing where rounding leaves them undetermined.
    equations = np.vstack([equations.real, equations.imag, 1e-14 * np.eye(taps, taps + FINE_ROWS)])
    triangle = np.asarray(np.linalg.qr(equations, mode="r"))
    coefficients = np.ascontiguousarray(np.linalg.solve(triangle[:taps, :taps], triangle[:taps, taps:]))
    # The window's weights are positive, and add up to its gain at frequency 0.
    errors = abs(waves @ coefficients - wanted).T * window.gain(np.zeros(1))
    return RowFilter(coefficients, advance, float(fine_rows[0] - rows[0]), highest, _worst_by_bin(errors))
