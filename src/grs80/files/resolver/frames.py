"""From the frame of a file's positions to the one that a geoid is made for."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.datums.epochs import decimal_years
from grs80.datums.frames import frame_of, is_plain_wgs84
from grs80.datums.operations import NoShiftError, find_shift
from grs80.datums.shifting import offset_from_wgs84, shift_datum
from grs80.errors import DomainWarning
from grs80.files.geoids import ChosenGeoid
from grs80.files.report import OptionError, Report
from grs80.files.systems import crs_of, is_local_datum

# From points on the file's ellipsoid, and their own epochs or None, to latitude, longitude and h in the geoid's frame.
Shift = Callable[[Array, Array, Any], Any]

# In metres: frames that lie closer than this are not worth a warning.
_NOTABLE = 0.1
# The global geoids are above today's WGS 84, which has been within a few centimetres of this since 2002.
_FRAME_OF_GLOBAL_GEOIDS = "ITRF2014"


def shift_to_frame_of(
    geoid: ChosenGeoid, given: Any, place: tuple[float, float], epoch: Any, between_geoids: bool, report: Report
) -> Shift | None:
    """None if the positions are used as they are. With `between_geoids`, `given` is the frame of another geoid."""
    known = [crs for code in geoid.frames if (crs := crs_of(code)) and (crs.is_geographic or crs.is_geocentric)]
    if not known or crs_of(given) is None:
        return None
    source, target = frame_of(given), frame_of(known[0])
    if geoid.is_made_for(source):
        return None
    epoch = None if epoch is None else decimal_years(epoch)
    if between_geoids and (is_plain_wgs84(source) or is_plain_wgs84(target)):
        report.note(f"WGS 84, the frame of a global geoid, is taken to be {_FRAME_OF_GLOBAL_GEOIDS}")
        source, target = (
            frame_of(_FRAME_OF_GLOBAL_GEOIDS) if is_plain_wgs84(each) else each for each in (source, target)
        )
    differ = f"{geoid.name} is made for the datum {target.name}, and the coordinates are in {source.name}"
    # Heights from GNSS are never above the ellipsoid of a datum from before satellites, whatever the map's datum.
    if any(map(is_local_datum, (source, target))):
        report.note(f"{differ}; no datum shift is applied, so h must be above the geoid's own ellipsoid")
        return None
    if is_plain_wgs84(source):
        _warn_of_plain_wgs84(differ, target, place, epoch, report)
        return None
    try:
        operation = find_shift(source, target).at(*place)
    except NoShiftError as error:
        report.warn(f"{differ}; no datum shift is applied ({error})")
        return None
    if operation is None:
        report.warn(f"{differ}; no datum shift is applied, since PROJ has none for this place")
    if operation is None or operation.changes_nothing:
        return None

    year: Any = operation.epoch if epoch is None else epoch
    when = "" if not operation.has_rates else " at each point's epoch" if np.ndim(year) else f" at the epoch {year:.6g}"
    report.say(
        f"heights go through {target.name}, the frame of {geoid.name}, by {operation.name} "
        f"(stated accuracy {operation.accuracy:g} m){when}{' (assumed)' * (bool(when) and epoch is None)}"
    )

    def shift(lat: Any, lon: Any, own_epochs: Any) -> Any:
        return shift_datum(lat, lon, 0.0, source, target, epoch=year if own_epochs is None else own_epochs)

    if epoch is not None and np.ndim(epoch) == 0:
        try:
            with warnings.catch_warnings(action="error", category=DomainWarning):
                shift(*place, epoch)
        except DomainWarning as warning:
            raise OptionError(f"`epoch={epoch:.10g}` is {'; '.join(warning.causes)}") from None
    if geoid.is_fitted:
        report.warn(
            f"the benchmarks of the fit are taken to be in {target.name}. If they were in {source.name}, the fit has "
            "that shift in it already, and must be made again by grs80 fit with this `crs`"
        )
    if operation.epoch is not None and epoch is None:
        drift = shift(*place, operation.epoch + 1).h - shift(*place, operation.epoch).h
        report.warn(
            f"no epoch is given, so the operation's own is used, {operation.epoch:.6g}. Here the height drifts by "
            f"{1e3 * abs(drift):.1f} mm a year between these frames: give the survey's date with `epoch`"
        )
    return shift


def _warn_of_plain_wgs84(differ: str, target: Any, place: tuple[float, float], epoch: Any, report: Report) -> None:
    """Plain WGS 84 leaves 2 m open, and is often only a label on positions in the national frame."""
    if (offset := offset_from_wgs84(target, *place, None if np.ndim(epoch) else epoch)) is None:
        report.note(f"{differ}; no datum shift is applied")
    elif math.hypot(*offset) >= _NOTABLE:
        across, up = offset
        report.warn(
            f"{differ}. Today's WGS 84 lies {abs(up):.2f} m in height and {across:.2f} m across from that, and no "
            "datum shift is applied: name the true frame with `crs`, such as `crs=EPSG:7912` for ITRF2014"
        )
