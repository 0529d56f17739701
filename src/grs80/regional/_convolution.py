"""∬ Δg K(ψ) dσ at a grid's nodes, by the exact one-dimensional FFT along parallels (Haagmans and others 1993)."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.threads import for_each_span, progress_bar, thread_count
from grs80.geopotential._parallels import fast_length
from grs80.grids.raster import Raster
from grs80.regional._compiled import regional_core
from grs80.regional._stokes_kernels import ModifiedKernel, haversine

# Rows whose spectra stay in the cache together.
_TILE = 32
# The radius, in grid steps, of the window within which a regional grid subtracts when its cap is too wide to.
_WINDOW_STEPS = 24
# Rough nanoseconds for one value of the kernel, with its share of the FFT.
_COST = 8


def _cosine(lat: Array) -> Array:
    # Exactly zero at the poles.
    return np.asarray(np.sin(np.radians(90 - abs(lat))))


class Convolution:
    def __init__(self, raster: Raster, kernel: ModifiedKernel, threads: int | None) -> None:
        self.kernel, self.threads, self.period = kernel, threads, raster.period
        self.lat_step, self.lon_step = raster.steps
        self.lat = np.where(90 - abs(raster.lat) < 1e-3 * self.lat_step, np.sign(raster.lat) * 90, raster.lat)
        self.columns = raster.lon.size
        rows, columns = raster.lat.size, raster.period or raster.lon.size
        self.row_reach = min(int(kernel.cap / self.lat_step * (1 + 1e-9)), rows - 1)
        zonal = haversine(np.arange(self.period // 2 + 1 if self.period else columns) * self.lon_step)
        near = zonal * _cosine(self.lat).min() ** 2 <= haversine(kernel.cap) * (1 + 1e-9)
        self.zonal = zonal[: np.flatnonzero(near)[-1] + 1]
        # The padding keeps a regional grid from wrapping round.
        self.length = self.period or fast_length(columns + self.zonal.size)

    def _areas(self, lat: Array) -> Array:
        """Of the cells around nodes at these latitudes, on the unit sphere."""
        south, north = (np.radians(np.clip(lat + side * self.lat_step / 2, -90, 90)) for side in (-1, 1))
        return np.asarray(math.radians(self.lon_step) * 2 * np.cos((north + south) / 2) * np.sin((north - south) / 2))

    def integrate(self, fields: Array, progress: bool) -> Array:
        """`fields[k]` holds values at the nodes. They share the kernel's values, which are most of the work."""
        fields = fields[..., : self.period or None]
        count, rows, columns = fields.shape
        spectra = np.empty((rows, 2 * count, self.length // 2 + 1))
        for k, field in enumerate(fields):
            spectrum = np.fft.rfft(field * self._areas(self.lat)[:, None], self.length)
            spectra[:, 2 * k], spectra[:, 2 * k + 1] = spectrum.real, spectrum.imag
        del spectrum
        whole = self.period and max(90 + self.lat[0], 90 - self.lat[-1]) < 0.51 * self.lat_step
        if whole:
            # The mean has no imaginary part. Areas in its place make the same pass sum the kernel's weights.
            spectra[:, 1, 0] = self._areas(self.lat)
        with progress_bar(
            progress, sum(rows - offset for offset in range(self.row_reach + 1)), " row pairs"
        ) as advance:
            totals = self._exchange(spectra, advance)
        own = self.kernel.integral(self.kernel.cap, 0) - totals[:, 1, 0] if whole else self._own_weights
        others = np.fft.irfft(totals[:, ::2] + 1j * totals[:, 1::2], self.length)[..., :columns].swapaxes(0, 1)
        return (others + own[:, None] * fields).take(range(self.columns), axis=2, mode="wrap")

    def _exchange(self, spectra: Array, advance: Callable[[int], object]) -> Array:
        """Each pair of rows is taken once. Tiles the same distance apart share no total, so threads need no lock."""
        rows = len(spectra)
        from_north, from_south = np.zeros_like(spectra), np.zeros_like(spectra)
        meridional, cosines = haversine(np.arange(rows) * self.lat_step), _cosine(self.lat)
        for distance in range(0, min(self.row_reach + _TILE, rows), _TILE):

            def work(tile: slice, distance: int = distance) -> None:
                halves = np.zeros((_TILE, self.length // 2 + 1))
                for row in range(tile.start, min(tile.start + _TILE, rows)):
                    first = max(tile.start + distance, row)
                    last = min(tile.start + distance + _TILE, row + self.row_reach + 1, rows)
                    if first < last:
                        half, products = halves[: last - first], cosines[row] * cosines[first:last]
                        self.kernel.core.between(meridional[first - row : last - row], products, self.zonal, half)
                        # The kernel is even in longitude, so this is its spectrum, and real.
                        kernels = np.fft.irfft(half, self.length, norm="forward")
                        regional_core.exchange(kernels, spectra, row, first, from_north, from_south)

            workers = thread_count(self.threads, (rows - distance) * _TILE * self.length / 2 * _COST)
            for_each_span(work, rows - distance, _TILE, workers)
            offsets = range(distance, min(distance + _TILE, self.row_reach + 1))
            advance(sum(rows - offset for offset in offsets))
        return from_north + from_south

    @cached_property
    def _own_weights(self) -> Array:
        """The weight of each row's computation points: the kernel's integral less the weights of all other nodes.

        That subtracts the point's own anomaly from the integrand, and with it the singularity. The nodes go on beyond
        the grid, where anomalies are zero.
        """
        radius, window = self.kernel.cap, 0.0
        smallest = _WINDOW_STEPS * max(self.lat_step, self.lon_step)
        if radius > max(10 * smallest, self.lat[-1] - self.lat[0]):
            radius, window = smallest, haversine(smallest)
        reach = int(radius / self.lat_step * (1 + 1e-9))
        offsets = np.arange(-reach, reach + 1) * self.lat_step
        # Each column stands for both sides, as far as the opposite meridian.
        half_turn = 180 / self.lon_step
        columns = np.arange(math.ceil(half_turn + 0.5))
        zonal, counts = haversine(columns * self.lon_step), 2 * np.minimum(half_turn + 0.5 - columns, 1)
        counts[0] = 1
        sums = np.empty(self.lat.size)

        def work(span: slice) -> None:
            for row in range(span.start, span.stop):
                lat = self.lat[row] + offsets
                real = abs(lat) < 90 + self.lat_step / 2
                cosines = _cosine(np.minimum(abs(lat[real]), 90)) * _cosine(self.lat[row])
                size = np.searchsorted(zonal[:-1] * cosines.min(), haversine(radius) * (1 + 1e-9)) + 1
                values = np.empty((cosines.size, size))
                self.kernel.core.between(haversine(offsets[real]), cosines, zonal[:size], values, window)
                sums[row] = np.einsum("jk,k->j", values, counts[:size]) @ self._areas(lat[real])

        workers = thread_count(self.threads, self.lat.size * reach**2 * _COST)
        for_each_span(work, self.lat.size, 8, workers)
        return self.kernel.integral(radius, window) - sums
