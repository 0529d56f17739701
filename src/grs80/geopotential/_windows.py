"""Weights that interpolate between evenly spaced nodes, for waves up to a highest frequency, and their worst errors.

Both kinds rest on Kaiser's window, I0(β sqrt(1 - x²)). Frequencies are in radians per node. A point lies in the middle
cell of its nodes, at a place from -1 to 1, and each weight is a polynomial in that place.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.geopotential._quantities import harmonic_core

# Errors are measured at sampled places and frequencies. Between the samples they are less than this many times larger.
_BETWEEN_SAMPLES = 1.25


class Window(NamedTuple):
    width: int
    beta: float
    highest_frequency: float
    polynomials: Array
    # The worst error for a wave of amplitude 1, and the most by which errors in the nodes grow (Lebesgue's constant).
    error: float
    magnification: float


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
        powers[k] = 2 * np.roll(powers[k - 1], 1) - powers[k - 2]
    polynomials = np.zeros((count + count % 2, width + -width % harmonic_core.PADDING))
    polynomials[count % 2 :, :width] = (powers.T @ series)[::-1]
    return polynomials


def _distances(width: int, places: Array) -> Array:
    distances: Array = (places[:, None] + width - 1) / 2 - np.arange(width)
    return distances


def _kaiser(distances: Array, width: int, beta: float) -> Array:
    return np.i0(beta * np.sqrt(1 - (2 * distances / width) ** 2)) / np.i0(beta)


def _kaiser_transform(frequencies: Array, width: int, beta: float) -> Array:
    # Kaiser and Schafer 1980 eq. 2.
    root = np.sqrt(beta**2 - (width / 2 * frequencies) ** 2)
    transform: Array = width * np.sinh(root) / root / np.i0(beta)
    return transform


def _measured(width: int, beta: float, highest: float, samples: Array, gain: Callable[[Array], Array]) -> Window:
    polynomials = as_polynomials(chebyshev_series(samples))
    # The weights are symmetric, so half of the cell tells all. The error varies fastest at the highest frequency.
    places, frequencies = np.linspace(0, 1, 17), highest * np.sin(np.linspace(0, np.pi / 2, 4 * width))
    weights = np.vander(places, len(polynomials)) @ polynomials[:, :width]
    waves = np.exp(1j * np.outer(np.arange(width) - (width - 1) / 2, frequencies))
    error = abs(weights @ waves / gain(frequencies) - np.exp(0.5j * np.outer(places, frequencies))).max()
    return Window(width, beta, highest, polynomials, _BETWEEN_SAMPLES * error, abs(weights).sum(axis=1).max())


def row_frequency(width: int, beta: float) -> float:
    """The highest that a row window passes."""
    return math.pi - 2 * beta / width


@functools.lru_cache(maxsize=64)
def row_window(width: int, beta: int) -> Window:
    """The windowed sinc, for nodes that hold the function itself. Its error is about exp(-β)."""
    distances = _distances(width, chebyshev_nodes(2 * math.ceil(2.5 + beta / 4.4)))
    samples = np.sinc(distances) * _kaiser(distances, width, beta)
    return _measured(width, beta, row_frequency(width, beta), samples, np.ones_like)


def column_width(oversampling: float, error: float) -> int:
    """About the least that reaches this error (Barnett, Magland and af Klinteberg 2019 §4)."""
    return 2 * max(math.ceil(math.log(20 / error) / (2 * math.pi * math.sqrt(1 - 1 / oversampling))), 2)


@functools.lru_cache(maxsize=64)
def column_window(width: int, oversampling: float) -> Window:
    """The bare window, which is far narrower. It needs nodes whose waves were divided by its `column_gain`."""
    beta = 0.99 * math.pi * width * (1 - 0.5 / oversampling)
    samples = _kaiser(_distances(width, chebyshev_nodes(min(width + 4, 18))), width, beta)
    gain = functools.partial(_kaiser_transform, width=width, beta=beta)
    return _measured(width, beta, math.pi / oversampling, samples, gain)


def column_gain(window: Window, frequencies: Array) -> Array:
    return _kaiser_transform(frequencies, window.width, window.beta)
