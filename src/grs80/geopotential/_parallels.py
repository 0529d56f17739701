"""A series along parallels of latitude: one recurrence for each, or for each mirrored pair, then a Fourier sum."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.threads import for_each_span_by_cost
from grs80.geopotential._request import harmonic_core

Series = harmonic_core.Series

# Rough nanoseconds: an FFT for each sample, and a plain sum for each term.
FFT_COST, TERM_COST = 5.0, 0.2
# Axes from arange or linspace are this close to their lattice, in degrees: a tenth of a micrometre.
_ROUNDING = 1e-12


def fast_length(least: int) -> int:
    """The first even number from `least` that has no prime factor above 5."""
    length = max(least + least % 2, 2)
    while pow(30, length.bit_length(), length):
        length += 2
    return length


def spectra_of(series: Series, lat: Array, h: Array, sides: int) -> Array:
    """Z[side, part, parallel, m], for a block of parallels at most. Each part is Σ Re(Z_m exp(i m λ))."""
    spectra = np.zeros((sides, len(series.parts), lat.size, series.max_order + 1), complex)
    series.on_parallels(lat, h, spectra.view(float))
    return spectra


def around(spectra: Array, period: int) -> Array:
    """The sums at `period` longitudes from 0. Orders too high for that many are folded onto their aliases."""
    half = np.zeros((*spectra.shape[:-1], period // 2 + 1), complex)
    size = half.shape[-1]
    for start in range(0, spectra.shape[-1], period):
        rising, falling = spectra[..., start : start + size], spectra[..., start + size : start + period]
        half[..., : rising.shape[-1]] += rising
        half[..., period - size : period - size - falling.shape[-1] : -1] += falling.conj()
    half[..., 1 : (period + 1) // 2] *= 0.5
    return np.fft.irfft(half, period, norm="forward")


def _period(lon: Array, orders: int) -> int:
    """How many of the axis's steps make a full turn, if that is a whole number and an FFT pays. Else 0."""
    period = round(360 * (lon.size - 1) / (lon[-1] - lon[0])) if lon.size > 1 else 0
    if not period or period * FFT_COST > lon.size * orders * TERM_COST:
        return 0
    return period if abs(lon - lon[0] - np.arange(lon.size) * 360 / period).max() <= _ROUNDING else 0


def _along(spectra: Array, lon: Array) -> Array:
    orders = spectra.shape[-1]
    if period := _period(lon, orders):
        if lon[0]:
            spectra *= np.exp(1j * np.radians(np.arange(orders) * lon[0] % 360))
        values = around(spectra, period)
        return values[:, : lon.size] if lon.size <= period else values.take(range(lon.size), axis=1, mode="wrap")
    values = np.zeros((len(spectra), lon.size))
    harmonic_core.sum_along_parallels(spectra.view(float), lon, values)
    return values


class Ring(NamedTuple):
    """A row of a grid, and its mirror image in the equator if the grid has that too."""

    row: int
    mirror: int | None


def _rings(lat: Array) -> list[Ring]:
    mirrors = np.minimum(np.searchsorted(lat, -lat - _ROUNDING), lat.size - 1)
    paired = (abs(lat[mirrors] + lat) <= _ROUNDING) & (abs(lat) > _ROUNDING)
    rows = [row for row in np.argsort(abs(lat), kind="stable").tolist() if lat[row] > 0 or not paired[row]]
    return [Ring(row, int(mirrors[row]) if paired[row] else None) for row in rows]


def synthesise_grid(
    kernel: harmonic_core.QuantityKernel,
    axes: tuple[Array, Array],
    h: float,
    finish: Callable[[int, Sequence[Array]], None],
    threads: int | None,
    advance: Callable[[int], object],
) -> None:
    """Call `finish` with each row's number and the parts of the kernel's series along it. The axes rise, in degrees."""
    lat, lon = axes
    rings = _rings(lat)
    # The choice of sides alters the rounding, so it is made once, whatever the chunks.
    sides = 2 if any(ring.mirror is not None for ring in rings) else 1

    def work(span: slice) -> None:
        chunk = rings[span]
        chunk_lat, heights = lat[[ring.row for ring in chunk]], np.full(len(chunk), h)
        spectra = [spectra_of(series, chunk_lat, heights, sides) for series in kernel.series]
        # A few rows at a time stay in the cache from the Fourier sum to the result.
        for side, first in itertools.product(range(sides), range(0, len(chunk), 8)):
            rows = [ring[side] for ring in chunk[first : first + 8]]
            if rows.count(None) < len(rows):
                parts = [_along(part[first : first + 8], lon) for each in spectra for part in each[side]]
                for offset, row in enumerate(rows):
                    if row is not None:
                        finish(row, [part[offset] for part in parts])
        advance(len(chunk) + sum(ring.mirror is not None for ring in chunk))

    cost = sum(series.cost for series in kernel.series) + sides * lon.size * 30
    for_each_span_by_cost(work, len(rings), cost, threads, harmonic_core.BLOCK_POINTS)
