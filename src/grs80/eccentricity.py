"""The eccentricity of level ellipsoids from J2, and its functions q₀ and q₀′, for many ellipsoids at once."""

from typing import Any

from grs80._core_calls import on_shape
from grs80._dispatch.call import Call, Values
from grs80._dispatch.functions import point_function


@point_function("a gm j2 omega", "1")
def solve_e2(a: Values, gm: Values, j2: Values, omega: Values, *, out: Any = None, threads: int | None = None) -> Call:
    """The first eccentricity squared of level ellipsoids, from their four defining constants.

    Values that no level ellipsoid has are an impossible point.

    Parameters
    ----------
    a : float or array_like
        The semi-major axis, in metres.
    gm : float or array_like
        The geocentric gravitational constant, in m³/s².
    j2 : float or array_like
        The dynamical form factor.
    omega : float or array_like
        The angular velocity, in rad/s.

    Returns
    -------
    float or ndarray
        e².

    References
    ----------
    Moritz (1980), §3; DMA (1987), eq. 3-24.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.solve_e2(6378137, 3986005e8, 108263e-8, 7292115e-11), 16)
    0.0066943800229034
    """
    return on_shape("solve_e2")


@point_function("e2", "1")
def q0(e2: Values, *, out: Any = None, threads: int | None = None) -> Call:
    """q₀ = ½[(1 + 3/e′²) atan e′ − 3/e′], without the cancellation of that form.

    Parameters
    ----------
    e2 : float or array_like
        The first eccentricity squared, from 0 up to 1.

    Returns
    -------
    float or ndarray
        q₀.

    References
    ----------
    DMA (1987), eq. 3-66.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.q0(grs80.GRS80.e2), 16)
    7.33462584108e-05
    """
    return on_shape("q0")


@point_function("e2", "1")
def q0_prime(e2: Values, *, out: Any = None, threads: int | None = None) -> Call:
    """q₀′ = 3(1 + 1/e′²)(1 − atan e′/e′) − 1, without the cancellation of that form.

    Parameters
    ----------
    e2 : float or array_like
        The first eccentricity squared, from 0 up to 1.

    Returns
    -------
    float or ndarray
        q₀′.

    References
    ----------
    DMA (1987), eq. 3-65.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.q0_prime(grs80.GRS80.e2), 15)
    0.002688041313667
    """
    return on_shape("q0_prime")
