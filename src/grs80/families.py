"""The functions behind a level ellipsoid's constants, for whole families of ellipsoids at once."""

from typing import Any

from grs80._core_calls import on_shape
from grs80._dispatch.call import Call, Values
from grs80._dispatch.functions import point_function


@point_function("a gm j2 omega", "1")
def solve_e2(a: Values, gm: Values, j2: Values, omega: Values, *, out: Any = None, threads: int | None = None) -> Call:
    """The first eccentricity squared of the level ellipsoids with these defining values; NaN where there is none.

    >>> round(solve_e2(6378137, 3986005e8, 108263e-8, 7292115e-11), 16)
    0.0066943800229034
    """
    return on_shape("solve_e2")


@point_function("e2", "1")
def q0(e2: Values, *, out: Any = None, threads: int | None = None) -> Call:
    """q₀ = ½[(1 + 3/e′²) atan e′ − 3/e′], without the cancellation of that form, for 0 ≤ `e2` < 1."""
    return on_shape("q0")


@point_function("e2", "1")
def q0_prime(e2: Values, *, out: Any = None, threads: int | None = None) -> Call:
    """q₀′ = 3(1 + 1/e′²)(1 − atan e′/e′) − 1, without the cancellation of that form, for 0 ≤ `e2` < 1."""
    return on_shape("q0_prime")
