"""A series along parallels of latitude: one recurrence for each, or for each mirrored pair, then a Fourier sum."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.threads import for_each_span_by_cost
from grs80.coordinates import geodetic_to_ecef
from grs80.geopotential._folding import fold_if_it_pays
from grs80.geopotential._quantities import harmonic_core

# Rough nanoseconds: an FFT for each sample, and a plain sum for each term.
FFT_COST, TERM_COST = 5.0, 0.2
# Axes from arange or linspace are this close to even steps, in degrees: a tenth of a micrometre.
_ROUNDING = 1e-12


def fast_length(least: int) -> int:
    """The first even number from `least` that has no prime factor above 5."""
    length = max(least + least % 2, 2)
    while pow(30, length.bit_length(), length):
        length += 2
    return length


def spectra_of(
    kernel: harmonic_core.SeriesKernel, p: Array, z: Array, sides: int, orders: int, weights: Array | None = None
) -> Array:
    """Z[side, layer, part, parallel, m], for a block of parallels at most. Each part is Σ Re(Z_m exp(i m λ)).

    A parallel lies p from the axis and z from the equator. A layer has the degrees times its row of the weights.
    """
    spectra = np.zeros(
        (sides, 1 if weights is None else len(weights), len(kernel.source.parts), p.size, orders), complex
    )
    kernel.on_parallels(p, z, weights, spectra.view(float))
    return spectra


def _spectra_at(kernel: harmonic_core.SeriesKernel, lat: Array, h: float, sides: int) -> Array:
    series = kernel.source
    p, _, z = geodetic_to_ecef(lat, 0, 0 if series.on_surface else h, ellipsoid=series.ellipsoid, threads=1)
    return spectra_of(kernel, p, z, sides, series.max_degree + 1)[:, 0]


def _around(spectra: Array, period: int) -> Array:
    """The sums at `period` longitudes from 0. Orders too high for that many are folded onto their aliases, in place."""
    size = period // 2 + 1
    for start in range(0, spectra.shape[1], period):
        rising, falling = spectra[:, start : start + size], spectra[:, start + size : start + period]
        if start:
            spectra[:, : rising.shape[1]] += rising
        spectra[:, period - size : period - size - falling.shape[1] : -1] += falling.conj()
    # The FFT counts each order twice, but for the two ends.
    spectra.view(float)[:, 2 : (period + 1) // 2 * 2] *= 0.5
    if spectra.shape[1] < size:
        # NumPy is slower if it pads the rows itself.
        spectra = np.concatenate([spectra, np.zeros((len(spectra), size - spectra.shape[1]))], axis=1)
    return np.fft.irfft(spectra[:, :size], period, norm="forward")


def _fourier_sum(lon: Array, orders: int) -> Callable[[Array], Array]:
    """The quickest way from spectra[parallel, m], which it spoils, to values[parallel, longitude]."""

    def term_by_term(spectra: Array) -> Array:
        values = np.zeros((len(spectra), lon.size + harmonic_core.PADDING))
        harmonic_core.sum_along_parallels(spectra.view(float), lon, values)
        return values[:, : lon.size]

    def by_fft(spectra: Array) -> Array:
        if lon[0]:
            spectra *= turn_to_start
        values = _around(spectra, period)
        return values[:, : lon.size] if lon.size <= period else values.take(range(lon.size), axis=1, mode="wrap")

    # An FFT needs a whole number of the axis's steps in a full turn.
    period = round(360 * (lon.size - 1) / (lon[-1] - lon[0])) if lon.size > 1 else 0
    if not period or period * FFT_COST > lon.size * orders * TERM_COST:
        return term_by_term
    if abs(lon - lon[0] - np.arange(lon.size) * 360 / period).max() > _ROUNDING:
        return term_by_term
    turn_to_start = np.exp(1j * np.radians(np.arange(orders) * lon[0] % 360))
    return by_fft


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
    for series in kernel.series:
        fold_if_it_pays(series, h, len(rings), threads)
    sums = [_fourier_sum(lon, series.source.max_degree + 1) for series in kernel.series]

    def work(span: slice) -> None:
        chunk = rings[span]
        spectra = [_spectra_at(series, lat[[ring.row for ring in chunk]], h, sides) for series in kernel.series]
        # A few rows at a time stay in the cache from the Fourier sum to the result.
        for side, first in itertools.product(range(sides), range(0, len(chunk), 8)):
            rows = [ring[side] for ring in chunk[first : first + 8]]
            if rows.count(None) < len(rows):
                parts = [
                    along(part[first : first + 8])
                    for along, each in zip(sums, spectra, strict=True)
                    for part in each[side]
                ]
                for offset, row in enumerate(rows):
                    if row is not None:
                        finish(row, [part[offset] for part in parts])
        advance(len(chunk) + sum(ring.mirror is not None for ring in chunk))

    cost = sum(series.cost for series in kernel.series) + sides * lon.size * 30
    for_each_span_by_cost(work, len(rings), cost, threads, harmonic_core.BLOCK_POINTS)
