"""Derive an ellipsoid's constants from its defining values.

The formulas are written once, over an `Arithmetic`: doubles for the attributes, mpmath for `constants(digits=)`.
Equation numbers are those of DMA 1987 unless said. F and G are the series of _core.pyx.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from grs80._dispatch.simd import core
from grs80._extras import require

SHAPES = ("b", "f", "inverse_flattening", "e2", "ep2", "linear_eccentricity")
MAX_FLATTENING = 0.9


class Arithmetic(NamedTuple):
    # Has sqrt, cbrt, asinh, atan, pi and inf.
    functions: Any
    number: Callable[[Any], Any]
    q_factors: Callable[[Any, Any], tuple[Any, Any]]
    e2_from_j2: Callable[[Any, Any], Any]


DOUBLES = Arithmetic(math, float, core.q_factors_of, core.e2_from_j2)


def arbitrary_precision(digits: int) -> Arithmetic:
    context = require("mpmath", "digits", "constants(digits=)").mp.clone()
    context.dps = digits

    def q_factors(e2: Any, _: Any) -> tuple[Any, Any]:
        return context.hyp2f1(1.5, 1.5, 3.5, e2), context.hyp2f1(1, 2, 3.5, e2)

    def e2_from_j2(j2: Any, spin: Any) -> Any:
        if 3 * j2 + spin <= 0:
            return context.zero
        start = context.mpf(core.e2_from_j2(float(j2), float(spin)))
        return context.findroot(
            lambda e2: e2 - 3 * j2 - spin / q_factors(e2, None)[0], (start, start + 1e-18), maxsteps=100
        )

    return Arithmetic(context, lambda value: context.mpf(str(value)), q_factors, e2_from_j2)


def derive(definition: Mapping[str, Any], arithmetic: Arithmetic) -> dict[str, Any]:
    given = {name: arithmetic.number(value) for name, value in definition.items()}
    a, sqrt = given["a"], arithmetic.functions.sqrt
    shape = {name: given[name] for name in SHAPES if name in given}
    if "gm" in given:
        spin = (given["omega"] * a) ** 2 * a / given["gm"]
        if "c20" in given:
            given["j2"] = -given["c20"] * sqrt(5)  # 3-55
        if "j2" in given:
            shape = {"e2": arithmetic.e2_from_j2(given["j2"], spin)}
            if not shape["e2"] >= 0:
                raise ValueError(
                    f"no oblate level ellipsoid has J2 = {given['j2']} with ω²a³/GM = {spin:.6g}: check the sign "
                    "(J2 is positive and C̄20 negative for the Earth), and that a, gm and omega are in SI"
                )
    constants = _geometric(a, *shape.popitem(), arithmetic.functions) | given
    if "gm" in given:
        constants = _physical(constants, spin, arithmetic) | constants
    return constants


def _flattening(a: Any, name: str, value: Any, sqrt: Callable[[Any], Any]) -> tuple[Any, Any]:
    """f and e², from NGS 2024 eqs 9 to 14, rearranged so that nothing cancels."""
    if name in ("b", "f", "inverse_flattening"):
        f = (a - value) / a if name == "b" else value if name == "f" else 1 / value if value else math.nan
        return f, 2 * f - f * f
    if value < 0:
        return math.nan, math.nan
    e2 = value if name == "e2" else value / (1 + value) if name == "ep2" else min(value / a, 2) ** 2
    f = e2 / (1 + sqrt(1 - e2)) if e2 <= 1 else math.nan
    # Once more through e² = 2f - f², which leaves a single rounding.
    return (e2 + f * f) / 2, e2


def _geometric(a: Any, name: str, value: Any, functions: Any) -> dict[str, Any]:
    sqrt, pi = functions.sqrt, functions.pi
    f, e2 = _flattening(a, name, value, sqrt)
    if not 0 <= f <= MAX_FLATTENING + 1e-15:
        hint = "; for a sphere pass f=0" if name == "inverse_flattening" and value == 0 else ""
        raise ValueError(f"{name} = {value} with a = {a} is outside the flattenings 0 <= f <= {MAX_FLATTENING}{hint}")
    b = value if name == "b" else a - a * f
    ep2 = e2 / (1 - e2 if e2 < 0.5 else (b / a) ** 2)
    e = sqrt(e2)
    # 3-44, with atanh e = asinh e'.
    area_factor = (1 + (1 - e2) * functions.asinh(sqrt(ep2)) / e) / 2 if e2 else 1
    return {
        "b": b,
        "f": f,
        "inverse_flattening": 1 / f if f else functions.inf,
        "e2": e2,
        "ep2": ep2,
        "linear_eccentricity": a * e,  # 3-32
        "polar_radius_of_curvature": a + a * f / (1 - f),  # 3-33
        "third_flattening": f / (2 - f),  # 3-49
        "meridian_quadrant": _quadrant(a, b, f / (2 - f), pi),
        "equatorial_circumference": 2 * pi * a,  # 3-37
        "mean_radius": a - a * f / 3,  # 3-38
        "authalic_radius": a * sqrt(area_factor),  # 3-42
        "volumetric_radius": a * functions.cbrt(b / a),  # 3-43
        "area": 4 * pi * a * a * area_factor,
        "volume": 4 * pi * a * a * b / 3,  # 3-46
    }


def _quadrant(a: Any, b: Any, n: Any, pi: Any) -> Any:
    """The integral of 3-35, by the Gauss-Kummer series: Q = (π/4)(a + b) Σ binomial(1/2, k)² n^2k."""
    term, total, k = n * n / 4, 0 * n, 1
    while total + term != total:
        total += term
        term *= (n * (2 * k - 1) / (2 * k + 2)) ** 2
        k += 1
    return pi / 4 * ((a + b) + (a + b) * total)


def _physical(known: Mapping[str, Any], spin: Any, arithmetic: Arithmetic) -> dict[str, Any]:
    functions = arithmetic.functions
    a, b, f, e2, gm, omega = (known[name] for name in ("a", "b", "f", "e2", "gm", "omega"))
    q_factor, q_prime_factor = arithmetic.q_factors(e2, b / a)
    m = spin - spin * f  # 3-53
    x = 3 * spin * q_prime_factor / q_factor  # m e' q0'/q0
    equator = 1 - (m + x / 6)
    if not equator > 0:
        raise ValueError(
            f"omega = {omega} spins the equator apart (ω²a³/GM = {spin:.6g}): check that a, gm and omega are in SI"
        )
    ep = functions.sqrt(known["ep2"])
    j2 = (e2 - spin / q_factor) / 3  # 3-24
    return {
        "j2": j2,
        "c20": -known.get("j2", j2) / functions.sqrt(5),  # 3-12
        "q0": e2 * functions.sqrt(e2) * q_factor / 7.5,  # 3-66
        "q0_prime": e2 * q_prime_factor / 2.5,  # 3-65
        "m": m,
        "u0": gm / b * (functions.atan(ep) / ep if ep else 1) + (omega * a) ** 2 / 3,  # 3-51
        "gamma_e": gm / (a * b) * equator,  # 3-63
        "gamma_p": gm / (a * a) * (1 + x / 3),  # 3-64
        # 3-70 and 3-67, with the subtraction of 1 done by hand.
        "k": (m + x / 2 - e2 * (1 + x / 3)) / equator,
        "gravity_flattening": (m + x / 2 - f * (1 + x / 3)) / equator,
        # 3-68 in closed form: by Gauss's theorem the flux of gravity is 4πGM - 2ω² times the volume.
        "mean_gravity": (4 * functions.pi * gm - 2 * omega**2 * known["volume"]) / known["area"],
    }
