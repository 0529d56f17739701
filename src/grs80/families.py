"""The functions behind a level ellipsoid's constants, for whole families of ellipsoids at once."""

from typing import Any

from grs80._dispatch.call import Values
from grs80._entrances import Entrance

_solve_e2 = Entrance[Values]("solve_e2", "a gm j2 omega", "1")
_q0 = Entrance[Values]("q0", "e2", "1")
_q0_prime = Entrance[Values]("q0_prime", "e2", "1", kernel="q0")


def solve_e2(
    a: Values, gm: Values, j2: Values, omega: Values, *, out: Any = None, threads: int | None = None
) -> Values:
    """The first eccentricity squared of the level ellipsoids with these defining values; NaN where there is none.

    >>> round(solve_e2(6378137, 3986005e8, 108263e-8, 7292115e-11), 16)
    0.0066943800229034
    """
    return _solve_e2.with_settings((a, gm, j2, omega), out, threads)


def q0(e2: Values, *, out: Any = None, threads: int | None = None) -> Values:
    """q₀ = ½[(1 + 3/e′²) atan e′ − 3/e′], without the cancellation of that form, for 0 ≤ `e2` < 1."""
    return _q0.with_settings((e2,), out, threads)


def q0_prime(e2: Values, *, out: Any = None, threads: int | None = None) -> Values:
    """q₀′ = 3(1 + 1/e′²)(1 − atan e′/e′) − 1, without the cancellation of that form, for 0 ≤ `e2` < 1."""
    return _q0_prime.with_settings((e2,), out, threads, option=1)
