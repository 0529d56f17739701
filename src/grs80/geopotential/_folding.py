"""Prepare a series for many parallels at one height: see _kernels/harmonics/folding.pxi."""

import math

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.threads import for_each_span_by_cost
from grs80.ellipsoid import Ellipsoid
from grs80.geopotential._kernel_setup import Series
from grs80.geopotential._quantities import harmonic_core
from grs80.geopotential._windows import as_polynomials, chebyshev_nodes, chebyshev_series

# From the equator to a pole (a/r)^n grows by up to so much, and so does the rounding error of the highest degrees at
# the equator. On the Earth that allows degree 2380.
_MOST_GROWTH = 3000
# Folding takes as long as it saves on about so many parallels. At low degrees the Fourier sums outweigh both.
_FEWEST_PARALLELS, _LOWEST_DEGREE = 400, 200
# The folded series takes up to twice the memory of the coefficients.
_HIGHEST_DEGREE = 3000
_FLATTEST, _DEEPEST = 0.01, 0.99


def _log_radius(ellipsoid: Ellipsoid, h: float, x: Array) -> Array:
    """ln(r/(a + h)) at height h, where the geocentric latitude's sine is the root of x. Right to its last bits."""
    e2, sine2 = ellipsoid.e2, x
    for _ in range(12):
        w = np.sqrt(1 - e2 * sine2)
        # Over a + h: N - a, and N e².
        bulge, offset = ellipsoid.a / (ellipsoid.a + h) * e2 * np.array([sine2 / (w + w * w), 1 / w])
        sine2 = x / (x + (1 - x) * (1 - offset / (1 + bulge)) ** 2)
    logarithm: Array = np.log1p(bulge * (2 + bulge) - sine2 * offset * (2 + 2 * bulge - offset)) / 2
    return logarithm


def _polynomials(series: Series, h: float) -> Array:
    """[power, n] of (a/r)^n in 2 sin²ψ - 1, highest first."""
    n = np.arange(series.max_degree + 1)
    powers = np.zeros((harmonic_core.MAX_POWERS, n.size + 2 * harmonic_core.MAX_POWERS + harmonic_core.PADDING))
    if not series.radius:
        powers[-1] = 1
        return powers[-1:]
    logarithms = _log_radius(series.ellipsoid, h, (chebyshev_nodes(len(powers)) + 1) / 2)
    # The terms of exp(c ξ) fall off as 2 (c/2)^k/k!, and it peaks at exp(c).
    c = series.max_degree * float(np.ptp(logarithms)) / 2 * 1.1
    count = next(k for k in range(1, len(powers)) if 2 * ((c + 0.1) / 2) ** k / math.factorial(k) < 1e-16 * math.exp(c))
    terms = chebyshev_series(np.exp(-np.outer(logarithms, n)))[:count]
    with np.errstate(under="ignore"):
        sizes = (series.radius / (series.ellipsoid.a + h)) ** n
        powers[:count, : n.size] = as_polynomials(terms)[-count:, : n.size] * np.where(sizes > 1e-200, sizes, 0)
    return powers[:count]


def fold_if_it_pays(kernel: harmonic_core.SeriesKernel, h: float, parallels: int, threads: int | None) -> bool:
    """Whether it did. The kernel then serves only for parallels at this height."""
    series = kernel.source
    ellipsoid, h = series.ellipsoid, 0 if series.on_surface else h
    if parallels < _FEWEST_PARALLELS or not _LOWEST_DEGREE <= series.max_degree <= _HIGHEST_DEGREE:
        return False
    if ellipsoid.f > _FLATTEST or not ellipsoid.a + h > _DEEPEST * max(series.radius, ellipsoid.a):
        return False
    if series.max_degree * math.log((ellipsoid.a + h) / (ellipsoid.b + h)) > math.log(_MOST_GROWTH):
        return False
    groups = kernel.start_folding(_polynomials(series, h))
    cost = 150 * kernel.cost / groups
    for_each_span_by_cost(lambda span: kernel.fold(span.start, span.stop), groups, cost, threads, 16)
    return True
