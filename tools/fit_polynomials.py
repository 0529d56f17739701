"""Fit the kernels' polynomials: python tools/fit_polynomials.py > src/grs80/_kernels/engine/polynomials.h

Each is a Chebyshev fit, in the square of the argument, to what remains after the function's leading terms.
"""

from collections.abc import Callable

import mpmath
from mpmath import atan, cos, log, mpf, pi, sin, sqrt

mpmath.mp.dps = 60
MARGIN = mpf("1.001")  # argument reduction rounds, so it can overshoot a little

FITS: list[tuple[str, str, Callable[[mpf], mpf], mpf, int]] = [
    ("SINE", "(sin x - x)/x^3, |x| <= pi/4", lambda x: (sin(x) - x) / x**3, pi / 4, 6),
    ("COSINE", "(cos x - 1 + x^2/2)/x^4, |x| <= pi/4", lambda x: (cos(x) - 1 + x * x / 2) / x**4, pi / 4, 6),
    ("SQUARED_SINE", "(sin^2((1 + x) pi/4) - 1/2)/x, |x| <= 1", lambda x: sin(x * pi / 2) / (2 * x), mpf(1), 8),
    ("ARCTANGENT", "(atan x - x)/x^3, |x| <= tan(pi/8)", lambda x: (atan(x) - x) / x**3, sqrt(2) - 1, 11),
    (
        "LOGARITHM",
        "(atanh x - x)/x^3, |x| <= 3 - 2 sqrt 2",
        lambda x: (log((1 + x) / (1 - x)) / 2 - x) / x**3,
        3 - 2 * sqrt(2),
        7,
    ),
]

print("/* Written by tools/fit_polynomials.py. Coefficients of x^0, x^2, x^4, ... */")
for name, meaning, function, limit, terms in FITS:
    interval = [mpf(10) ** -20, (limit * MARGIN) ** 2]
    coefficients, error = mpmath.chebyfit(lambda square, f=function: f(sqrt(square)), interval, terms, error=True)
    print(f"\n/* {meaning}, to {float(error):.1e} */")
    print(f"#define GRS80_{name}_TERMS {terms}")
    print(f"static const double GRS80_{name}[] = {{")
    for coefficient in reversed(coefficients):
        print(f"    {float(coefficient)!r},")
    print("};")
