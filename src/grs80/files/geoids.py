"""The geoid that a job uses, and its height above the ellipsoid of a file's own frame."""

import math
import os
import warnings
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.catalog import as_ellipsoid, get_ellipsoid
from grs80.errors import DomainWarning
from grs80.files.meaning import Meaning
from grs80.files.options import Options
from grs80.files.report import Report
from grs80.files.systems import crs_of, datum_name
from grs80.files.words import GEOID_CALLED, HeightSurface, system_key
from grs80.geoid.sources import as_geoid_grid, read_grid
from grs80.grids.grid import Grid
from grs80.named.height_systems import codes_served, frames_of, geoids_for, height_system_at
from grs80.named.published import matches

_MOST_NAMES = 8
# In metres: a table may round the geoid's height to a decimetre.
_SAME_GEOID = 0.06


class ChosenGeoid:
    """What the option `geoid` or `from_geoid` stands for."""

    def __init__(self, options: Options, option: str = "geoid") -> None:
        given = getattr(options, option)
        self.option, self.is_default = option, given is None
        if given is None or isinstance(given, (str, os.PathLike)):
            format = options.geoid_format if option == "geoid" else None
            given = read_grid(given or "egm96", method=options.method, nodata=options.nodata, format=format)
        self.fit: Any = None
        if not isinstance(given, Grid):
            from grs80.geoid.fitting import GeoidFit

            self.fit = given if isinstance(given, GeoidFit) else None
        self.grid = as_geoid_grid(self.fit.geoid if self.fit else given)
        # A fit starts from its geoid's frame, but leads to the benchmarks' height system.
        self._attrs = {"name": "fitted to benchmarks"} if self.fit else self.grid.attrs
        self.name = str(self._attrs.get("name", "given as a grid"))
        self.is_global = self.grid.attrs.get("horizontal_crs") in ("EPSG:4979", "EPSG:4326")
        self.frames = ["EPSG:4979"] if self.is_global else frames_of(self.grid.attrs)
        self.frame_name = str(self.grid.attrs.get("horizontal_datum", "WGS 84" * self.is_global))

    def heights(self, lat: Array, lon: Array) -> Any:
        if self.fit is None:
            return self.grid.interpolate(lat, lon)
        from grs80.geoid.heights import geoid_height

        return geoid_height(lat, lon, geoid=self.fit)

    def check_leads_to(self, meaning: Meaning, report: Report) -> None:
        """The default never stands in for a height system that is stated."""
        stated = meaning.height_system
        if not (stated and stated.value.name) or self._leads_to(stated.value):
            return
        says = f"{stated.evidence} says that the elevations are above {stated.value}"
        if self.is_default:
            names = _geoids_leading_to(stated.value, meaning.place)
            choices = f", such as {', '.join(names[:_MOST_NAMES])}" if names else ""
            raise ContentError(f"{says}, not EGM96: name their geoid with `{self.option}`{choices}")
        # A grid that names no height system may well lead to this one.
        if codes_served(self._attrs) or stated.value.name.startswith(GEOID_CALLED):
            report.warn(f"{says}, but {self.name} is used, as `{self.option}` says")

    def _leads_to(self, surface: HeightSurface) -> bool:
        if surface.keys & {system_key(str(self._attrs.get(key, ""))) for key in ("name", "vertical_datum")}:
            return True
        if self.name in _geoids_called(surface):
            return True
        systems = filter(None, map(crs_of, codes_served(self._attrs) if surface.datum else []))
        return any(system_key(datum_name(each)) in surface.keys for each in systems)

    def height_system(self, lat: Array, lon: Array, unit: str) -> Any:
        """The registered system, in this unit, to which it leads at these points: a pyproj.CRS, or None."""
        code = height_system_at(self._attrs, lat, lon, unit) if unit in ("m", "ft", "usft") else None
        crs = code and crs_of(code)
        crs = crs.sub_crs_list[-1] if crs and crs.is_compound else crs
        return crs if crs and crs.is_vertical and crs.axis_info[0].direction == "up" else None


def _geoids_called(surface: HeightSurface) -> list[str]:
    return [each.name for key in sorted(surface.keys) for each in matches(key, "geoid")]


def _geoids_leading_to(surface: HeightSurface, place: tuple[float, float] | None) -> list[str]:
    crs = crs_of(surface.name) if surface.datum else None
    code = crs.to_epsg() if crs and crs.name == surface.name else None
    names = [f"EPSG:{code}"] if code else sorted(surface.keys)
    return list(dict.fromkeys(geoid for name in names for geoid in geoids_for(name, *place or ())))


class Separation:
    """N, as a function of latitude and longitude: the geoid's height above the ellipsoid that a file's h is from.

    That is the geoid's own unless the file names another frame, or the user another ellipsoid.
    """

    def __init__(self, geoid: ChosenGeoid, frame: Any, options: Options, report: Report) -> None:
        self.geoid, self._frame, self._options, self._report = geoid, frame, options, report
        self._shift: Any = None
        self._is_prepared = not (frame and geoid.frames)
        if frame and geoid.is_global and options.from_geoid is None:
            # Plain WGS 84 is no frame to shift to. Of today's frames only NAD83 lies decimetres from it in height.
            self._is_prepared = True
            if frame.name.startswith("NAD83"):
                report.warn(
                    f"{geoid.name} is made for WGS 84, and the coordinates are in {frame.name}, whose heights differ "
                    "from those by up to 2 m; no datum shift is applied"
                )
        if options.ellipsoid is not None:
            self._shift = _change_of_ellipsoid(geoid, options.ellipsoid, report)
            self._is_prepared |= self._shift is not None

    @classmethod
    def of(cls, meaning: Meaning, options: Options, report: Report) -> "Separation":
        geoid = ChosenGeoid(options)
        geoid.check_leads_to(meaning, report)
        separation = cls(geoid, meaning.system.value.frame, options, report)
        has_own_epochs = "epoch" in meaning.columns or np.ndim(options.epoch)
        if meaning.place and meaning.geoid_height is not None and not has_own_epochs:
            separation._check_is(meaning.geoid_height, meaning.place)
        return separation

    def _check_is(self, stated: float, place: tuple[float, float]) -> None:
        with warnings.catch_warnings(action="ignore", category=DomainWarning):
            (found,) = self(np.array(place[:1]), np.array(place[1:]))
        if abs(found - stated) > _SAME_GEOID:
            says = f"its elevations go with a geoid height of {stated:.2f} m, where {self.geoid.name} has {found:.2f} m"
            if self.geoid.is_default:
                raise ContentError(f"{says}: name their geoid with `geoid`")
            self._report.warn(f"{says}, but that is used, as `geoid` says")

    def prepare(self, lat: Array, lon: Array, epoch: Any = None) -> None:
        """The way between two frames depends on the place, so it is chosen at the first point."""
        lat, lon = np.broadcast_arrays(lat, lon)
        if self._is_prepared or not (known := (abs(lat) <= 90) & np.isfinite(lon)).any():
            return
        from grs80.files.frames import shift_to_frame_of

        self._is_prepared, place = True, (float(lat[known][0]), float(lon[known][0]))
        epoch = self._options.epoch if epoch is None else epoch
        between_geoids = self._options.from_geoid is not None
        self._shift = shift_to_frame_of(
            self.geoid.name, self.geoid.frames, self._frame, place, epoch, between_geoids, self._report
        )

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
