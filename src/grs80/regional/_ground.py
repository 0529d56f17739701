"""The steps from anomalies on the ground, which is no level surface, to the quasigeoid and the geoid."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.domain import warn_caller
from grs80._extras import require
from grs80.errors import DomainWarning
from grs80.grids.grid import Grid
from grs80.grids.raster import Raster
from grs80.regional._dem import ground_of
from grs80.regional._mistakes import plate_factor
from grs80.regional._nested_dems import elevations_at, extent_of

_PURPOSE = "regional_geoid with a dem"
# Heights at which the terrain's potential is taken. More change the geoid by under 0.1 mm in Alpine relief.
_POTENTIAL_LEVELS = 7


def levels(variable: Array, count: int) -> Iterator[tuple[float, Array | float]]:
    """Chebyshev's nodes over the variable's range, each with its weights in the polynomial through them all.

    So a function that is cheap at one value for a whole grid can be had at each node's own value.
    """
    low, high = float(variable.min()), float(variable.max())
    if count == 1 or high - low <= 1e-9 * max(abs(low), abs(high), 1):
        yield (low + high) / 2, 1.0
        return
    nodes = (low + high) / 2 + (high - low) / 2 * np.cos((np.arange(count) + 0.5) * np.pi / count)
    for node in nodes:
        yield float(node), math.prod((variable - other) / (node - other) for other in nodes if other != node)


def level_count(e_foldings: float, error: float) -> int:
    """How many `levels` give an exponential to this relative error, over a range of so many e-foldings."""
    count = 1
    while 2 * (e_foldings / 4) ** count / math.factorial(count) > error:
        count += 1
    return count


def heights_at_nodes(dems: Sequence[Grid], raster: Raster, water_density: float) -> tuple[Array, Array]:
    """The ground's height at each node, and where it is unknown. There it is that of the nearest known node."""
    heights = ground_of(np.array([elevations_at(dems, lat, raster.lon) for lat in raster.lat]), water_density)
    if not (unknown := np.isnan(heights)).any():
        return heights, unknown
    extent = extent_of(dems[-1])
    if unknown.all():
        raise ValueError(f"dem has no elevation at any node of anomalies: it covers {extent}")
    warn_caller(
        f"regional_geoid: {unknown.sum()} of {unknown.size} nodes gave NaN, in holes of the DEM or beyond its "
        + extent,
        DomainWarning,
    )
    ndimage = require("scipy.ndimage", "gridding", _PURPOSE)
    nearest = ndimage.distance_transform_edt(unknown, return_distances=False, return_indices=True)
    return heights[tuple(nearest)], unknown


class PlaneFilters:
    """Filters by wavenumber on a grid, through the cosine transform, whose mirrored edges add no step.

    They reach only a few kilometres, so the Earth is flat for them. But the columns draw together towards the poles, so
    each is applied for a few spacings and interpolated between them.
    """

    def __init__(self, raster: Raster, radius: float, workers: int) -> None:
        self.fft, self.workers = require("scipy.fft", "gridding", _PURPOSE), workers
        self.north, self.east = (
            np.pi * np.arange(size) / (size * radius * math.radians(step))
            for size, step in zip(raster.stored.shape, raster.steps, strict=True)
        )
        # The logarithm of how much closer the meridians are than on the equator.
        convergence = -np.log(np.maximum(np.cos(np.radians(raster.lat)), 0.02))[:, None]
        self.convergences = list(levels(convergence, level_count(np.ptp(convergence), 1e-3)))

    def spectrum(self, values: Array) -> Array:
        return self.fft.dctn(values, workers=self.workers)  # type: ignore[no-any-return]

    def apply(self, filtered: Callable[[Array], Array]) -> Array:
        """The values of the spectrum that `filtered` gives for the wavenumbers, in radians a metre."""
        total = np.zeros((self.north.size, self.east.size))
        for convergence, weights in self.convergences:
            wavenumbers = np.hypot(self.north[:, None], self.east * math.exp(convergence))
            total += weights * self.fft.idctn(filtered(wavenumbers), workers=self.workers)
        return total

    def downward_gradient(self, values: Array) -> Array:
        """Molodensky's operator L, which is -∂/∂h of a harmonic field (Moritz 1980, Advanced Physical Geodesy, §45)."""
        spectrum = self.spectrum(values)
        return self.apply(lambda k: k * spectrum)


def geoid_separation(anomalies: Array, heights: Array, density: float, gamma: Array, filters: PlaneFilters) -> Array:
    """N - ζ = (Δg_B H + V_geoid - V_ground)/γ, after Flury and Rummel 2009.

    Δg_B is the complete Bouguer anomaly, and V the terrain's potential. With δ the terrain's height above the point's
    own H, Newton's integral to second order in δ makes the terrain correction's share and V_geoid - V_ground together

        2πGρ P[δ - ½ L δ²],   where P is the filter (exp(-kH) - 1 + kH)/k.

    P is often cut to its first term kH²/2, but that grows without bound on a fine DEM of high ground.
    """
    relief = heights - heights.mean()
    linear, squared = filters.spectrum(relief), filters.spectrum(relief**2)
    roughness = np.zeros(heights.shape)
    # Ground below sea level has the geoid above it, in free air.
    for height, weights in levels(np.maximum(heights, 0), _POTENTIAL_LEVELS):

        def filtered(k: Array, height: float = height) -> Array:
            k_times_p = np.expm1(-k * height) + k * height
            half_square = squared / 2 - (height - heights.mean()) * linear
            return k_times_p * (linear / np.maximum(k, 1e-30) - half_square)  # type: ignore[no-any-return]

        roughness += weights * filters.apply(filtered)
    plate = plate_factor(density)
    return ((anomalies - plate * heights) * heights + plate * roughness) / gamma
