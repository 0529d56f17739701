"""What a few benchmarks can prove: Student's distribution, and the test for outliers."""

import functools
import math
from collections.abc import Callable

import numpy as np

from grs80._dispatch.arguments import Array

# In metres. No heights are better than this, however well they happen to agree.
LEAST_DEVIATION = 1e-3
# An outlier is at least this many standard deviations off. Among few benchmarks it takes more: so many that good
# ones raise a false alarm in only this share of fits.
_OUTLIER_SCORE, _FALSE_ALARMS = 4, 0.005
# Outliers hide each other, so the search goes on past this many benchmarks that seem good.
_MOST_MASKED = 5
_NORMAL_QUANTILE, _FEWEST_FOR_QUANTILES = 1.959964, 40


def rms(values: Array) -> float:
    return math.sqrt(np.mean(values**2))


@functools.lru_cache(256)
def student_quantile(tails: float, freedom: int) -> float:
    """The t that is exceeded in size with the probability `tails`, to about four digits."""
    # With t = √freedom tan θ, the density of θ is proportional to cos θ to the power of freedom − 1.
    edges = np.linspace(min(math.pi / 2, 12 / math.sqrt(freedom)), 0, 2001)
    beyond = np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))
    return math.sqrt(freedom) * math.tan(np.interp(tails * beyond[-1], np.r_[0, beyond], edges))


def covering_deviation(deviation: float, freedom: int, errors: Array) -> float:
    """The deviation, adjusted so that 1.96 of it cover 95% of new errors. `errors` are the benchmarks', to its scale.

    One that has few degrees of freedom is widened as Student's t says. And a geoid's errors are seldom normal, so
    where benchmarks are enough to show that it would cover too many or too few, it gives way to their own quantile.
    """
    deviation *= student_quantile(0.05, freedom) / _NORMAL_QUANTILE
    if errors.size < _FEWEST_FOR_QUANTILES:
        return deviation
    chance = max(math.sqrt(0.05 * 0.95 / errors.size), 0.005)
    least, most = np.quantile(abs(errors), [0.95 - chance, 0.95 + chance], method="weibull") / _NORMAL_QUANTILE
    return float(np.clip(deviation, least, most))


def much_smaller(error: float, than: float, count: int) -> bool:
    """Whether one leave-one-out error beats another by a fifth, and by more than chance among `count` benchmarks."""
    return error + 2 * LEAST_DEVIATION < than * math.exp(-max(0.2, 1.5 / math.sqrt(count)))


def find_outliers(
    misfit: Array, weights: Array, diagonal: Array, column: Callable[[int], Array], freedom: int
) -> Array:
    """True for each benchmark that the others contradict, by Rosner's (1983) generalized test.

    Q is the symmetric matrix that turns the misfits into the `weights`: for least squares, the residuals. Left out,
    benchmark i is off by wᵢ/Qᵢᵢ, with the deviation s/√Qᵢᵢ. The worst is taken out, which changes Q by rank one, and
    judged by the s of the rest. So a blunder neither hides in the scatter that it causes nor accuses its neighbours.
    """
    size, squares = misfit.size, float(misfit @ weights)
    weights, left = weights.copy(), diagonal.copy()
    taken: list[int] = []
    changes: list[Array] = []
    proven = 0
    while len(taken) < min(max(size // 4, 1), proven + _MOST_MASKED) and freedom > 1:
        # A benchmark that alone fixes part of the surface cannot be judged.
        shares = np.divide(weights**2, left, out=np.zeros(size), where=left > 1e-10 * diagonal.max())
        worst = int(shares.argmax())
        if not shares[worst]:
            break
        squares, freedom = squares - shares[worst], freedom - 1
        score = math.sqrt(shares[worst] / max(squares / freedom, LEAST_DEVIATION**2 * left[worst]))
        taken.append(worst)
        if score > _OUTLIER_SCORE and score > student_quantile(_FALSE_ALARMS / size, freedom):
            proven = len(taken)
        change = (column(worst) - sum(each * each[worst] for each in changes)) / math.sqrt(left[worst])
        weights -= change * weights[worst] / math.sqrt(left[worst])
        left -= change**2
        left[worst] = 0
        changes.append(change)
    return np.isin(np.arange(size), taken[:proven])
