"""The Earth's moments of inertia and rotation (DMA 1987 §3.3.4 and §3.4.6)."""

import math
from typing import Any, NamedTuple

import grs80.constants as constants
from grs80._core_calls import on_shape
from grs80._dispatch.call import Call, Values
from grs80._dispatch.functions import point_function
from grs80._dispatch.options import check_number
from grs80.catalog import GRS80, as_level_ellipsoid
from grs80.ellipsoid import Ellipsoid


class MomentsOfInertia(NamedTuple):
    """The principal moments in kg m², and the dynamical ellipticity."""

    A: float
    B: float
    C: float
    H: float


def moments_of_inertia(
    ellipsoid: Ellipsoid | str = GRS80,
    *,
    c20: float | None = None,
    c22: float | None = None,
    dynamical_ellipticity: float | None = None,
    G: float = constants.G,
) -> MomentsOfInertia:
    """The Earth's principal moments of inertia.

    From the ellipsoid alone this is the geometric solution, which assumes a nearly spherical body in hydrostatic
    balance. With `c20`, `c22` and `dynamical_ellipticity` it is the dynamic one.

    Parameters
    ----------
    ellipsoid : LevelEllipsoid or str, default GRS80
        It gives the size and GM.
    c20, c22 : float, optional
        A geopotential model's fully normalised coefficients.
    dynamical_ellipticity : float, optional
        H = (C − A)/C, as observed from the precession.
    G : float, default `constants.G`
        The constant of gravitation, in m³/(kg s²). The mass is GM/G.

    Returns
    -------
    MomentsOfInertia
        `A`, `B` and `C` in kg m², and `H`.

    References
    ----------
    DMA (1987), §3.4.6.

    Examples
    --------
    >>> import grs80
    >>> round(1 / grs80.moments_of_inertia(grs80.WGS84_1987).H, 5)
    306.92728
    """
    body = as_level_ellipsoid(ellipsoid)
    unit = body.gm / check_number("G", G, positive=True) * body.a**2
    dynamic = {"c20": c20, "c22": c22, "dynamical_ellipticity": dynamical_ellipticity}
    missing = [name for name, value in dynamic.items() if value is None]
    if len(missing) == len(dynamic):
        # Eqs 3-81, 3-84 and 3-87.
        radau = 5 * body.m / (2 * body.f) - 1 if body.f else math.inf
        if not 0 <= radau < 6.25:
            raise ValueError(
                f"ellipsoid has no geometric solution: with m = {body.m:.6g} and f = {body.f:.6g} "
                "it is far from hydrostatic balance"
            )
        polar = 2 / 3 * (1 - 2 / 5 * math.sqrt(radau))
        return MomentsOfInertia((polar - body.j2) * unit, (polar - body.j2) * unit, polar * unit, body.j2 / polar)
    if missing:
        raise TypeError(f"the dynamic solution also needs {' and '.join(missing)}")
    zonal, sectoral = check_number("c20", c20), check_number("c22", c22)
    ellipticity = check_number("dynamical_ellipticity", dynamical_ellipticity, positive=True)
    if zonal >= 0:
        raise ValueError(f"c20 must be negative, not {zonal}: it is -J2/√5")
    if ellipticity > 0.5:
        raise ValueError(f"dynamical_ellipticity cannot be {ellipticity}: pass H, not 1/H")
    # Table 3.11.
    polar = -math.sqrt(5) * zonal / ellipticity
    equatorial, split = polar + math.sqrt(5) * zonal, math.sqrt(5 / 3) * sectoral
    return MomentsOfInertia((equatorial - split) * unit, (equatorial + split) * unit, polar * unit, ellipticity)


@point_function("julian_date", "rad s-1")
def precessing_angular_velocity(julian_date: Values, *, out: Any = None, threads: int | None = None) -> Call:
    """The Earth's angular velocity ω* in a frame that follows the precession.

    Parameters
    ----------
    julian_date : float or array_like
        The Julian date, in UT1.

    Returns
    -------
    float or ndarray
        The angular velocity, in rad/s.

    References
    ----------
    DMA (1987), eq. 3-22.

    Examples
    --------
    >>> import grs80
    >>> grs80.precessing_angular_velocity(2451545.0)
    7.2921158553e-05
    """
    return on_shape("precessing_angular_velocity")
