"""Positions from one reference frame to another."""

import datetime
import functools
import math
from typing import TYPE_CHECKING, Any

from grs80._dispatch import simd
from grs80._dispatch.call import ANGLE, Call, Kernel, Values
from grs80._dispatch.functions import point_function
from grs80.coordinates import Geodetic
from grs80.datums.epochs import decimal_years
from grs80.datums.frames import Frame, is_plain_wgs84, read_crs
from grs80.datums.operations import Area, DatumShift, NoShiftError, find_shift
from grs80.ellipsoid import figure_of
from grs80.frames.enu import geodetic_to_enu

if TYPE_CHECKING:
    from grs80.datums import _datum_core as datum_core
else:
    datum_core = simd.load("datums._datum_core")

# Since 2002 each realisation of WGS 84 has been within a few centimetres of these.
_LIKE_WGS84 = ("ITRF2020", "ITRF2014", "ITRF2008", "ITRF2005", "ITRF2000")


def _kernel(shift: DatumShift, deg: bool) -> Kernel:
    ellipsoids = [end for each in shift.operations for end in (each.source_ellipsoid, each.target_ellipsoid)]
    return datum_core.ShiftKernel(shift, {ellipsoid: figure_of(ellipsoid) for ellipsoid in ellipsoids}, deg)


def _read_epoch(epoch: Any) -> Any:
    # None gets here only if the operation has no rates, and then the kernel reads no epoch.
    return 0.0 if epoch is None else decimal_years(epoch)


def _refuse_elevations(role: str, given: Frame) -> None:
    if (crs := read_crs(given, role)).is_compound:
        raise ValueError(
            f"{role} ({crs.name}) has heights above a geoid, and h must be above the ellipsoid: give "
            f"{crs.sub_crs_list[0].name!r}, and convert the heights with ellipsoidal_height or orthometric_height"
        )


@functools.lru_cache(maxsize=256, typed=True)
def _checked_shift(source: Frame, target: Frame) -> DatumShift:
    _refuse_elevations("source", source)
    _refuse_elevations("target", target)
    return find_shift(source, target)


@point_function("lat lon h epoch", (ANGLE, ANGLE, "m"), Geodetic, readers={"epoch": _read_epoch})
def shift_datum(
    lat: Values,
    lon: Values,
    h: Values,
    source: Frame,
    target: Frame,
    *,
    epoch: Values | datetime.date | str | None = None,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert latitude, longitude and height from one reference frame to another, such as ITRF2014 to NAD83(2011).

    It changes the frame and not the epoch: a point is not moved with its plate. The Helmert transformation comes from
    PROJ's database, which needs pyproj (``grs80[crs]``).

    Parameters
    ----------
    lat, lon : float or array_like
        Geodetic latitude and longitude in the source frame.
    h : float or array_like
        Height above the source frame's ellipsoid, in metres.
    source, target : str, int or pyproj.CRS
        The frames, by name ("ITRF2014") or by code ("EPSG:6319").
    epoch : float, date or array_like, optional
        When the positions were measured, for all points or for each: a decimal year such as 2024.5, a date, or
        datetime64. It is required if the frames move against each other, and must then be from 1900 to 2100.

    Returns
    -------
    Geodetic
        `lat`, `lon` and `h` in the target frame, at the same epoch.

    Raises
    ------
    ValueError
        If the epoch is needed and missing, or if there is no Helmert transformation better than 1 m: as from plain
        "WGS 84", or where the shift needs a grid.

    References
    ----------
    IOGP Guidance Note 7-2, methods 1053 and 1056; IERS Conventions (2010), eq. 4.3.

    Examples
    --------
    >>> import grs80
    >>> lat, lon, h = grs80.shift_datum(40, -105, 1600, "ITRF2014", "NAD83(2011)", epoch=2024.5)
    >>> print(f"{lat:.9f} {lon:.9f} {h:.4f}")
    39.999995197 -104.999984633 1600.8548
    """
    shift = _checked_shift(_hashable("source", source), _hashable("target", target))
    if epoch is None and shift.has_rates:
        raise ValueError(
            f"{shift.source} and {shift.target} move against each other, so give the epoch at which the positions "
            "were measured, such as epoch=2024.5 or a date"
        )
    return Call(_kernel, (shift, deg), deg)


def _hashable(role: str, given: Frame) -> str | int:
    # A CRS is slow to hash, and keeps the text that it was made from.
    return given if isinstance(given, (str, int)) else str(getattr(given, "srs", None) or read_crs(given, role).srs)


def offset_from_wgs84(frame: Frame, lat: float, lon: float, epoch: Any = None) -> tuple[float, float] | None:
    """How a position that today's GNSS calls "WGS 84" changes in this frame: in metres across, and upward.

    Without an epoch it is for the operation's own. None if PROJ has no Helmert transformation for the place.
    """
    if is_plain_wgs84(frame):
        return 0.0, 0.0
    for itrf in _LIKE_WGS84:
        try:
            shift = find_shift(itrf, frame)
        except NoShiftError:
            continue
        if operation := shift.at(lat, lon):
            year = _read_epoch(operation.epoch if epoch is None else epoch)
            # Without the warnings about areas, which would puzzle someone who asked for no shift.
            anywhere = DatumShift(shift.source, shift.target, (operation._replace(area=Area()),), True)
            if moved := _kernel(anywhere, True).quick((lat, lon, 0.0, year)):
                east, north, _ = geodetic_to_enu(moved[0], moved[1], moved[2], lat, lon, 0.0)
                return math.hypot(east, north), moved[2]
    return None
