"""Solve the collocation's equations, which __init__.py states."""

import math
from collections.abc import Callable

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.geoid._corrector import FAR_LESS_CERTAIN, LEAST_DRIFT, LEAST_LIMIT, ErrorModel, Solution
from grs80.geoid._network import EARTH_RADIUS, network_of
from grs80.geoid._patches import tabulate
from grs80.geoid._statistics import LEAST_DEVIATION, covering_deviation, find_outliers, rms
from grs80.geoid.collocation.covariance import correlations, weighted_sums
from grs80.geoid.collocation.likelihood import choose_covariance
from grs80.geoid.collocation.neighbourhoods import Neighbourhood, districts, neighbourhoods_of, thinning_of

# The iteration ends when every equation holds to this share of the largest misfit.
_TOLERANCE, _MOST_ITERATIONS = 1e-6, 200
# In metres. GNSS and levelling together are no noisier than this.
_MOST_NOISE = 0.05


class _LocalSystem:
    """The collocation of one neighbourhood by itself. It keeps what concerns the district's own benchmarks."""

    def __init__(self, neighbourhood: Neighbourhood, places: Array, misfit: Array, length: float, noise: float) -> None:
        self.members, own, counts = neighbourhood
        self.own, self.places, self.length = self.members[:own], places[self.members], length
        self._noise = noise / counts
        inverse = np.linalg.inv(correlations(self.places, self.places, length) + noise * np.eye(counts.size))
        self.inverse_columns = inverse[:, :own].copy()
        sums = inverse.sum(axis=1)
        q = inverse - np.outer(sums, sums / sums.sum())
        y = misfit[self.members] - misfit[self.members].mean()
        self.q_diagonal, self.weights = q.diagonal()[:own].copy(), q[:own] @ y
        self.outliers = find_outliers(y, q @ y, q.diagonal(), lambda i: q[i], y.size - 1)[:own]
        self._whitening: Array | None = None

    def variance(self, places: Array) -> Array:
        """In units of s². A benchmark that stands for several has the noise of their mean."""
        if self._whitening is None:
            covariance = correlations(self.places, self.places, self.length) + np.diag(self._noise)
            self._whitening = np.linalg.inv(np.linalg.cholesky(covariance)).T
        ones, found = self._whitening.sum(axis=0), np.empty(places.size)
        for start in range(0, places.size, 256):
            k = correlations(places[start : start + 256], self.places, self.length) @ self._whitening
            found[start : start + 256] = 1 - np.einsum("ij,ij->i", k, k) + (1 - k @ ones) ** 2 / (ones @ ones)
        return np.maximum(found, 0)


class Collocation:
    """The covariance chosen, and each benchmark checked against its neighbours."""

    def __init__(self, lat: Array, lon: Array, misfit: Array) -> None:
        self.network, self.misfit = network_of(lat, lon), misfit
        places = self.network.places
        thinning = thinning_of(places)
        self.length, self.noise, self.proven_share = choose_covariance(places, misfit, thinning)
        self.division, neighbourhoods = neighbourhoods_of(places, thinning)
        self.systems = [_LocalSystem(each, places, misfit, self.length, self.noise) for each in neighbourhoods]
        order = np.argsort(np.concatenate([system.own for system in self.systems]))
        self.q_diagonal = np.concatenate([system.q_diagonal for system in self.systems])[order]
        self.outliers = np.concatenate([system.outliers for system in self.systems])[order]
        self.left_out = np.concatenate([system.weights for system in self.systems])[order] / self.q_diagonal

    def solve(self) -> Solution:
        places, size, mean = self.network.places, self.misfit.size, self.misfit.mean()
        sides = np.stack([self.misfit - mean, np.ones(size)], axis=1)
        for_misfit, for_ones = _iterate(self._times_covariance, self._times_local_inverses, sides).T
        bias = for_misfit.sum() / for_ones.sum()
        weights = for_misfit - bias * for_ones
        signal = math.sqrt(max(sides[:, 0] @ weights, 0) / (size - 1))
        # s, L and ν all come from the same benchmarks. In simulations each is as sure as from a third of them.
        deviation = covering_deviation(signal, size // 3 + 1, self.left_out * np.sqrt(self.q_diagonal))
        detail = _detail_within(deviation**2 * self.noise, self.proven_share)
        among_benchmarks = max(deviation * rms(self.q_diagonal**-0.5), LEAST_DEVIATION)
        # Where the benchmarks have almost no say, twice the error among them is enough for a warning.
        unaided = 0.9 * math.sqrt(deviation**2 + detail)
        limit = max(min(max(unaided, 2 * among_benchmarks), FAR_LESS_CERTAIN * among_benchmarks), LEAST_LIMIT)
        tree = tabulate(
            lambda at: weighted_sums(at, places, weights[:, None], self.length)[:, 0],
            lambda at: deviation**2 * self._variance(at) + detail,
            places,
            self.length,
            among_benchmarks,
            limit,
        )
        # A patch's cubic may dip too low at a benchmark with little noise.
        least_variance = max(deviation**2 * float(self._variance(places).min()) + detail, LEAST_DEVIATION**2)
        radius, drift = float(self.network.chords.max()), LEAST_DRIFT * EARTH_RADIUS
        return Solution(
            np.array([mean + bias, signal, self.length * EARTH_RADIUS, signal * math.sqrt(self.noise)]),
            self.noise * weights,
            rms(self.left_out),
            self.outliers,
            ErrorModel(self.network.frame, radius, drift, limit, least_variance, np.zeros((4, 4))),
            tree,
        )

    def _times_covariance(self, weights: Array) -> Array:
        return weighted_sums(self.network.places, self.network.places, weights, self.length) + self.noise * weights

    def _times_local_inverses(self, values: Array) -> Array:
        """Roughly K⁻¹, by local cardinal functions (Beatson, Cherrie and Mouat 1999). For one district it is exact."""
        found = np.zeros(values.shape)
        for system in self.systems:
            found[system.members] += system.inverse_columns @ values[system.own]
        return found

    def _variance(self, places: Array) -> Array:
        found = np.empty(places.size)
        for system, district in zip(self.systems, districts(self.division, places), strict=True):
            found[district.inside] = system.variance(places[district.inside])
        return found


def _detail_within(scatter: float, proven_share: float) -> float:
    """Of the variance that looks like noise, the part that is the geoid's own, and that the corrector misses."""
    # The further the scatter is above any real noise, the less of it is believed.
    believed = scatter if scatter <= _MOST_NOISE**2 else _MOST_NOISE**4 / scatter
    return scatter - min(believed, scatter * proven_share)


def _iterate(times_matrix: Callable[[Array], Array], times_inverse: Callable[[Array], Array], sides: Array) -> Array:
    """Solve for each column of `sides` by generalized conjugate residuals (Eisenstat, Elman and Schultz 1983)."""
    solution, remainder = np.zeros(sides.shape), sides.copy()
    earlier: list[tuple[Array, Array]] = []
    while not (abs(remainder).max(axis=0) <= _TOLERANCE * abs(sides).max(axis=0)).all():
        if len(earlier) == _MOST_ITERATIONS:
            raise ValueError("the collocation's equations cannot be solved for these benchmarks: try another surface")
        step = times_inverse(remainder)
        effect = times_matrix(step)
        for earlier_step, earlier_effect in earlier:
            overlap = (effect * earlier_effect).sum(axis=0)
            step, effect = step - overlap * earlier_step, effect - overlap * earlier_effect
        size = np.maximum(np.linalg.norm(effect, axis=0), 1e-100)
        step, effect = step / size, effect / size
        amount = (remainder * effect).sum(axis=0)
        solution, remainder = solution + amount * step, remainder - amount * effect
        earlier.append((step, effect))
    return solution
