"""The geoid's height above the ellipsoid of a file's own frame."""

import math
import warnings
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.catalog import as_ellipsoid, get_ellipsoid
from grs80.errors import DomainWarning
from grs80.files.geoids import ChosenGeoid
from grs80.files.meaning import Meaning
from grs80.files.options import Options
from grs80.files.report import Report
from grs80.files.resolver.geoids import (
    check_geoid_height,
    check_leads_to,
    frame_of_positions,
    warn_if_far_from_wgs84,
    warn_if_frame_is_unknown,
)


class Separation:
    """N, as a function of latitude and longitude: the geoid's height above the ellipsoid that a file's h is from.

    That is the geoid's own unless the file names another frame, or the user another ellipsoid.
    """

    def __init__(self, geoid: ChosenGeoid, frame: Any, options: Options, report: Report) -> None:
        self.geoid, self._frame, self._options, self._report = geoid, frame, options, report
        self._shift: Any = None
        self._is_prepared = not (frame and geoid.frames)
        if frame and geoid.is_global and options.from_geoid is None:
            # Plain WGS 84 is no frame to shift to.
            self._is_prepared = True
            warn_if_far_from_wgs84(geoid, frame, report)
        if frame and not geoid.frames:
            warn_if_frame_is_unknown(geoid, frame.name, options.epoch is not None, report)
        if options.ellipsoid is not None:
            self._shift = _change_of_ellipsoid(geoid, options.ellipsoid, report)
            self._is_prepared |= self._shift is not None

    @classmethod
    def of(cls, meaning: Meaning, options: Options, report: Report) -> "Separation":
        geoid = ChosenGeoid(options)
        check_leads_to(geoid, meaning, report)
        frame = frame_of_positions(meaning, geoid)
        if (options.epoch is not None or "epoch" in meaning.columns) and not (frame or meaning.named_frame):
            report.warn("`epoch` has no effect, since nothing states the positions' frame: name it with `crs`")
        if meaning.named_frame and not (frame or geoid.frames):
            warn_if_frame_is_unknown(geoid, meaning.named_frame, options.epoch is not None, report)
        separation = cls(geoid, frame, options, report)
        has_own_epochs = "epoch" in meaning.columns or np.ndim(options.epoch)
        if meaning.place and meaning.geoid_height is not None and not has_own_epochs:
            with warnings.catch_warnings(action="ignore", category=DomainWarning):
                (found,) = separation(np.array(meaning.place[:1]), np.array(meaning.place[1:]))
            check_geoid_height(geoid, found, meaning.geoid_height, report)
        return separation

    def prepare(self, lat: Array, lon: Array, epoch: Any = None) -> None:
        """The way between two frames depends on the place, so it is chosen at the first point."""
        lat, lon = np.broadcast_arrays(lat, lon)
        if self._is_prepared or not (known := (abs(lat) <= 90) & np.isfinite(lon)).any():
            return
        from grs80.files.resolver.frames import shift_to_frame_of

        self._is_prepared, place = True, (float(lat[known][0]), float(lon[known][0]))
        epoch = self._options.epoch if epoch is None else epoch
        between_geoids = self._options.from_geoid is not None
        self._shift = shift_to_frame_of(self.geoid, self._frame, place, epoch, between_geoids, self._report)

    def __call__(self, lat: Array, lon: Array, epoch: Any = None) -> Any:
        """`epoch` is for points that each have their own."""
        if not self._is_prepared:
            self.prepare(lat, lon, epoch)
        if self._shift is None:
            return self.geoid.heights(lat, lon)
        # A point on the file's ellipsoid lies `h` above the geoid's. Both are so near that any height gives the same.
        lat, lon, h = self._shift(lat, lon, epoch)
        return self.geoid.heights(lat, lon) - h


def _change_of_ellipsoid(geoid: ChosenGeoid, given: Any, report: Report) -> Any:
    from grs80.coordinates import ecef_to_geodetic, geodetic_to_ecef

    wanted = as_ellipsoid(given)
    try:
        own = get_ellipsoid(str(geoid.grid.attrs.get("ellipsoid")))
    except ValueError:
        report.note(f"{geoid.name} does not name its ellipsoid, so its heights are taken to be above {wanted.name}")
        return None
    if math.hypot(own.a - wanted.a, own.b - wanted.b) < 1e-3:
        return None
    report.note(
        f"heights are measured from {wanted.name or 'that ellipsoid'} placed at the Earth's centre; "
        "no datum shift is applied"
    )
    return lambda lat, lon, _: ecef_to_geodetic(*geodetic_to_ecef(lat, lon, ellipsoid=wanted), ellipsoid=own)
