"""A series along parallels of latitude: one recurrence for each, or for each mirrored pair, then a Fourier sum."""

import functools
import math
import threading
from collections.abc import Callable

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.threads import for_each_span_by_cost
from grs80._engine import empty
from grs80.coordinates import geodetic_to_ecef
from grs80.geopotential._folding import fold_if_it_pays
from grs80.geopotential._quantities import harmonic_core

# Rough nanoseconds: an FFT for each sample, and a plain sum for each term.
FFT_COST, _TERM_COST = 3.0, 0.2
# Axes from arange or linspace are this close to even steps, in degrees: a tenth of a micrometre.
_ROUNDING = 1e-12
# So many values stay in the cache from their FFT to their use.
_CACHED_VALUES = 32768


def fast_length(least: int) -> int:
    """The first even number from `least` that has no prime factor above 5."""
    length = max(least + least % 2, 2)
    while pow(30, length.bit_length(), length):
        length += 2
    return length


class Scratch(threading.local):
    """Each thread's memory for one array after another. Fresh pages would take as long as filling them."""

    def array(self, purpose: str, *shape: int) -> Array:
        """It takes the place of the last one for that purpose."""
        held, size = vars(self), math.prod(shape)
        if len(held.get(purpose, ())) < size:
            # The old one goes first. The next may well be a little larger.
            held[purpose] = None
            memory = empty((size + size // 8 + 8,))
            # From the start of a cache line.
            held[purpose] = memory[-memory.ctypes.data // 8 % 8 :]
        array: Array = held[purpose][:size].reshape(shape)
        return array


class Spectra:
    """The lumped coefficients of a series along parallels, as `InverseFft` takes them for a `period`.

    Each order is multiplied by its factor. With no period, a part is just Σ Re(Z_m exp(i m λ)).
    """

    def __init__(
        self, kernel: harmonic_core.SeriesKernel, sides: int, period: int, factors: Array, scratch: Scratch
    ) -> None:
        self.kernel, self.sides, self.scratch = kernel, sides, scratch
        self.orders, self.factors = factors.size, np.zeros(factors.size + 2 * harmonic_core.PADDING)
        inner = self.factors[harmonic_core.PADDING :][: factors.size]
        inner[:] = factors
        if period:
            # The FFT counts each frequency twice, but for 0 and the highest.
            inner[2 * np.arange(factors.size) % period != 0] *= 0.5

    def on_parallels(self, p: Array, z: Array, weights: Array | None = None) -> Array:
        """Z[side, layer, part, parallel, m] for a block of parallels at most, valid until this thread's next call.

        A parallel lies p from the axis and z from the equator. A layer has the degrees times its row of the weights.
        """
        layers, parts = 1 if weights is None else len(weights), len(self.kernel.source.parts)
        spectra = self.scratch.array("spectra", self.sides, layers, parts, p.size, 2 * self.orders)
        self.kernel.on_parallels(p, z, weights, self.factors, spectra)
        return spectra.view(complex)


@functools.lru_cache(maxsize=16)
def _roots_of_unity(period: int) -> Array:
    roots: Array = np.exp(2j * np.pi * np.fft.fftfreq(period)).view(float)
    return roots


class InverseFft:
    """Sums spectra at some columns of `period` longitudes from 0."""

    def __init__(self, period: int, columns: Array, scratch: Scratch) -> None:
        self.period, self.columns, self.scratch, self.compiled = period, columns % period, scratch, None
        if period == fast_length(period) > 2:
            self.compiled = harmonic_core.RealFft(period, _roots_of_unity(period), self.columns)

    def __call__(self, spectra: Array, values: Array) -> None:
        """From spectra[parallel, m], which it spoils, to values[parallel, column]."""
        period, size = self.period, self.period // 2 + 1
        # Orders too high for the period are folded onto their aliases.
        for start in range(0, spectra.shape[1], period) if spectra.shape[1] > size else ():
            rising, falling = spectra[:, start : start + size], spectra[:, start + size : start + period]
            if start:
                spectra[:, : rising.shape[1]] += rising
            spectra[:, period - size : period - size - falling.shape[1] : -1] += falling.conj()
        if self.compiled:
            self.compiled(spectra[:, :size].view(float), values, self.scratch.array("FFT", 8 * (period + 3)))
        else:
            values[:] = np.fft.irfft(spectra[:, :size], period, norm="forward")[:, self.columns]


def _period_for_an_fft(lon: Array, orders: int) -> int:
    """The axis's steps in a full turn, or 0 if they are no whole number or an FFT would be slower."""
    period = round(360 * (lon.size - 1) / (lon[-1] - lon[0])) if lon.size > 1 else 0
    if not period or period * FFT_COST > lon.size * orders * _TERM_COST:
        return 0
    return period if abs(lon - lon[0] - np.arange(lon.size) * 360 / period).max() <= _ROUNDING else 0


class _GridSeries:
    """One series along the rows of a grid, which lie at the latitudes `lat` and their mirror images."""

    def __init__(self, kernel: harmonic_core.SeriesKernel, lat: Array, lon: Array, h: float, sides: int) -> None:
        series, orders = kernel.source, kernel.source.max_degree + 1
        self.lon, self.scratch, period = lon, Scratch(), _period_for_an_fft(lon, orders)
        self.spectra = Spectra(kernel, sides, period, np.ones(orders), self.scratch)
        self.p, _, self.z = geodetic_to_ecef(
            lat, 0, 0 if series.on_surface else h, ellipsoid=series.ellipsoid, threads=1
        )
        # The FFT starts at longitude 0. An axis that starts at another of its longitudes needs no turn of the phases.
        first, self.phases = round(lon[0] * period / 360), None
        if period and abs(first * 360 / period - lon[0]) > _ROUNDING:
            first, self.phases = 0, np.exp(1j * np.radians(np.arange(orders) * lon[0] % 360))
        self.fft = InverseFft(period, np.arange(first, first + lon.size), self.scratch) if period else None

    def fourier_sums(self, spectra: Array) -> Array:
        """From spectra[part, parallel, m], which it spoils, to values[part, parallel, longitude], which is scratch."""
        values = self.scratch.array("values", *spectra.shape[:2], self.lon.size + harmonic_core.PADDING)
        if self.phases is not None:
            spectra *= self.phases
        for source, target in zip(spectra, values, strict=True):
            if self.fft:
                self.fft(source, target[:, : self.lon.size])
            else:
                target.fill(0)
                harmonic_core.sum_along_parallels(source.view(float), self.lon, target)
        return values[..., : self.lon.size]


def _rings(lat: Array) -> Array:
    """[side, ring]: the rows from the equator outwards, and their mirror images or -1. With none there is one side."""
    mirrors = np.minimum(np.searchsorted(lat, -lat - _ROUNDING), lat.size - 1)
    paired = (abs(lat[mirrors] + lat) <= _ROUNDING) & (abs(lat) > _ROUNDING)
    rows = np.argsort(abs(lat), kind="stable")
    rows = rows[((lat > 0) | ~paired)[rows]]
    return np.array([rows, np.where(paired, mirrors, -1)[rows]] if paired.any() else [rows])


def synthesise_grid(
    kernel: harmonic_core.QuantityKernel,
    axes: tuple[Array, Array],
    h: float,
    finish: Callable[[Array, list[Array]], None],
    threads: int | None,
    advance: Callable[[int], object],
) -> None:
    """Call `finish` with some rows' numbers, or -1, and the parts of the kernel's series along them.

    The axes rise, in degrees.
    """
    lat, lon = axes
    # The choice of sides alters the rounding, so it is made once, whatever the chunks.
    rings = _rings(lat)
    sides, count = rings.shape
    for each in kernel.series:
        fold_if_it_pays(each, h, count, threads)
    series = [_GridSeries(each, lat[rings[0]], lon, h, sides) for each in kernel.series]
    together = 8 * max(_CACHED_VALUES // (8 * lon.size), 1)

    def work(span: slice) -> None:
        spectra = [each.spectra.on_parallels(each.p[span], each.z[span])[:, 0] for each in series]
        for side, rows in enumerate(rings[:, span]):
            for some in (slice(first, first + together) for first in range(0, rows.size, together)):
                if rows[some].max() >= 0:
                    sums = [
                        each.fourier_sums(found[side, :, some]) for each, found in zip(series, spectra, strict=True)
                    ]
                    finish(rows[some], [part for parts in sums for part in parts])
        advance(int(np.count_nonzero(rings[:, span] >= 0)))

    cost = sum(each.cost for each in kernel.series) + sides * lon.size * 10
    for_each_span_by_cost(work, count, cost, threads, harmonic_core.BLOCK_POINTS)
