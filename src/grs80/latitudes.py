"""The six kinds of latitude.

The difference between any two is a series in sin 2φ, sin 4φ, ... Its coefficients are found here, once for each
ellipsoid and pair, by a Fourier transform of the definitions, and the kernel sums it.
"""

import functools
import math
from typing import Any, Literal, get_args

import numpy as np

from grs80._core_calls import on_shape
from grs80._dispatch.arguments import Array
from grs80._dispatch.call import ANGLE, Call, Values
from grs80._dispatch.functions import point_function
from grs80._dispatch.options import check_choice
from grs80.catalog import GRS80, as_ellipsoid
from grs80.ellipsoid import Ellipsoid
from grs80.geometry import meridian_arc

Latitude = Literal["geodetic", "geocentric", "parametric", "rectifying", "authalic", "conformal"]

# A coefficient below this, in radians, cannot change a latitude.
_NEGLIGIBLE = 3e-17


@point_function("lat", ANGLE, "lat")
def convert_latitude(
    lat: Values,
    source: Latitude,
    target: Latitude,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert one kind of latitude of a point on the ellipsoid to another.

    Geodetic latitude is the direction of the normal, and geocentric latitude the direction from the centre.
    Parametric (or reduced) latitude is that on the sphere from which the ellipsoid is flattened. The other three
    map the ellipsoid onto a sphere, keeping distances along meridians (rectifying), areas (authalic) or angles
    (conformal).

    Parameters
    ----------
    lat : float or array_like
        A latitude of the kind `source`.
    source, target : {"geodetic", "geocentric", "parametric", "rectifying", "authalic", "conformal"}
        The kind given, and the kind wanted.

    Returns
    -------
    float or ndarray
        The latitude of the kind `target`.

    References
    ----------
    Karney (2024), On auxiliary latitudes.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.convert_latitude(45, "geodetic", "authalic"), 9)
    44.871702873
    """
    check_choice("source", source, get_args(Latitude))
    check_choice("target", target, get_args(Latitude))
    return on_shape(
        "convert_latitude", ellipsoid, deg, sine_series=_sine_series(as_ellipsoid(ellipsoid), source, target)
    )


def _departure(kind: str, phi: Array, ellipsoid: Ellipsoid) -> Any:
    """A kind of latitude less the geodetic latitude `phi`, in the first quadrant (Karney 2024, §2)."""
    e2, sine, cosine = ellipsoid.e2, np.sin(phi), np.cos(phi)
    e = math.sqrt(e2)
    if kind == "rectifying":
        return meridian_arc(0, phi, ellipsoid=ellipsoid, deg=False) * (math.pi / 2 / ellipsoid.meridian_quadrant) - phi
    if kind == "authalic":
        # The areas from the equator to the parallel, and from there to the pole, each without cancellation.
        to_pole = cosine**2 / (1 + sine)
        below = sine / (1 - e2 * sine**2) + np.arctanh(e * sine) / e
        above = (
            to_pole * (1 + e2 * sine) / ((1 - e2) * (1 - e2 * sine**2)) + np.arctanh(e * to_pole / (1 - e2 * sine)) / e
        )
        return np.arctan2(below, np.sqrt(above * (above + 2 * below))) - phi
    if kind == "conformal":
        sigma = np.sinh(e * np.arctanh(e * sine))
        shortfall = sigma / sine - sigma**2 / (1 + np.sqrt(1 + sigma**2))
    else:
        shortfall = {"geodetic": 0, "geocentric": e2, "parametric": ellipsoid.f}[kind]
    # The latitude's tangent is (1 - shortfall) tan φ.
    return -np.arctan2(shortfall * sine * cosine, 1 - shortfall * sine**2)


@functools.lru_cache(maxsize=256)
def _sine_series(ellipsoid: Ellipsoid, source: str, target: str) -> tuple[float, ...]:
    if source == target or ellipsoid.e2 < _NEGLIGIBLE:
        return ()
    # The coefficients fall at least as the powers of 2n/(1 + n²). Far more samples than terms average out rounding.
    n = ellipsoid.third_flattening
    count = 2 ** math.ceil(math.log2(max(512, 4 * math.log(_NEGLIGIBLE, 2 * n / (1 + n * n)))))
    wanted = np.arange(1, count) * (math.pi / 2 / count)
    phi, step = np.full(count - 1, math.pi / 4), math.pi / 8
    while step > 1e-16:
        phi += np.copysign(step, (wanted - phi) - _departure(source, phi, ellipsoid))
        step /= 2
    difference = _departure(target, phi, ellipsoid) - _departure(source, phi, ellipsoid)
    coefficients = np.fft.rfft(np.concatenate([[0], difference, [0], -difference[::-1]])).imag[1 : count // 2] / -count
    # They end where three in a row are negligible; what follows is rounding.
    small = np.append(abs(coefficients) < _NEGLIGIBLE, [True] * 3)
    return tuple(coefficients[: np.argmax(small[:-2] & small[1:-1] & small[2:])].tolist())
