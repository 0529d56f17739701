"""Choose the correlation length and the noise by restricted maximum likelihood (Patterson and Thompson 1971)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.geoid._network import chord_scale
from grs80.geoid.collocation.covariance import correlations
from grs80.geoid.collocation.neighbourhoods import Thinning, districts, divide

# Up to this many benchmarks, the likelihood is exact. Beyond, it is summed over some groups of this size.
_MOST_EXACT, _GROUP_SIZE, _MOST_GROUPS = 500, 150, 24
# The noise's variance over the signal's, in steps of 6%.
_NOISE_RATIOS = np.geomspace(1e-8, 1e2, 401)
_GOLDEN = (math.sqrt(5) - 1) / 2


class Covariance(NamedTuple):
    # L as a chord, and ν.
    length: float
    noise: float
    # The share of that noise which the benchmarks bear out. Sparse ones cannot tell the rest from the geoid's detail.
    proven_share: float


def choose_covariance(places: Array, misfit: Array, thinning: Thinning) -> Covariance:
    """L is kept between half the benchmarks' median spacing and the network's width."""
    groups = [(places[group], misfit[group]) for group in _groups(places, thinning)]
    freedom = sum(each.size - 1 for each, _ in groups)
    # For each ln L that was tried, and each ν: −2 ln likelihood, and a multiple of the noise's variance.
    tried: dict[float, Array] = {}

    def least_deviance(log_length: float) -> float:
        if log_length not in tried:
            squares, determinants = np.sum([_terms(*group, math.exp(log_length)) for group in groups], axis=0)
            squares = np.maximum(squares, 1e-200)
            tried[log_length] = np.stack([freedom * np.log(squares) + determinants, squares * _NOISE_RATIOS])
        return float(tried[log_length][0].min())

    spacings = np.concatenate([_chords(each).min(axis=1) for each, _ in groups])
    spanning = _chords(groups[0][0])
    width = spanning[np.isfinite(spanning)].max()
    shortest = min(np.median(spacings[np.isfinite(spacings)]), width) / 2
    _search(least_deviance, math.log(shortest), math.log(width))

    log_lengths = sorted(tried)
    deviances, noises = np.stack([tried[each] for each in log_lengths], axis=1)
    best = np.unravel_index(deviances.argmin(), deviances.shape)
    likelihoods = np.exp((deviances[best] - deviances) / 2) * np.gradient(log_lengths)[:, None]
    proven_share = min(float(np.average(noises, weights=likelihoods) / noises[best]), 1)
    return Covariance(math.exp(log_lengths[best[0]]), float(_NOISE_RATIOS[best[1]]), proven_share)


def _groups(places: Array, thinning: Thinning) -> list[Array]:
    """The first spans the network and shows the long waves. The others are patches of it, and show the short ones."""
    if places.size <= _MOST_EXACT:
        return [np.arange(places.size)]
    near = [district.inside[: 2 * _GROUP_SIZE] for district in districts(divide(places, _GROUP_SIZE), places)]
    spanning = np.argsort(-thinning.reach, kind="stable")[:_GROUP_SIZE]
    return [spanning, *near[:: math.ceil(len(near) / _MOST_GROUPS)]]


def _chords(places: Array) -> Array:
    """Infinite between places that coincide."""
    scale = np.sqrt(chord_scale(places))
    chords = abs(places[:, None] - places) * scale[:, None] * scale
    return np.where(chords > 1e-12, chords, math.inf)


def _terms(places: Array, misfit: Array, length: float) -> tuple[Array, Array]:
    """yᵀQy, and ln det K + ln AᵀK⁻¹A, for each ν. K has the eigenvectors of C, so one decomposition serves all."""
    eigenvalues, eigenvectors = np.linalg.eigh(correlations(places, places, length))
    y, ones = (misfit - misfit.mean()) @ eigenvectors, eigenvectors.sum(axis=0)
    inverse = 1 / (np.maximum(eigenvalues, 0) + _NOISE_RATIOS[:, None])
    weight = inverse @ ones**2
    return inverse @ y**2 - (inverse @ (y * ones)) ** 2 / weight, np.log(weight) - np.log(inverse).sum(axis=1)


def _search(function: Callable[[float], float], low: float, high: float) -> None:
    """Scan, since there may be several minima, and then close in on the best by golden sections."""
    scan = np.linspace(low, high, math.ceil(high - low) + 2).tolist()
    best = min(range(len(scan)), key=lambda k: function(scan[k]))
    low, middle, high = scan[max(best - 1, 0)], scan[best], scan[min(best + 1, len(scan) - 1)]
    while high - low > 0.1:
        trial = middle + (1 - _GOLDEN) * (high - middle if high - middle > middle - low else low - middle)
        if function(trial) < function(middle):
            low, middle, high = (middle, trial, high) if trial > middle else (low, trial, middle)
        else:
            low, high = (low, trial) if trial > middle else (trial, high)
