"""The geoid that a job uses."""

import os
from typing import Any

from grs80._dispatch.arguments import Array
from grs80.files.options import Options
from grs80.files.systems import crs_of, datum_name, has_same_datum
from grs80.files.words import HeightSurface, system_key
from grs80.geoid.sources import as_geoid_grid, read_grid
from grs80.grids.grid import Grid
from grs80.named.height_systems import codes_served, frames_of, height_system_at
from grs80.named.published import matches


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
        self.is_fitted = bool(self.fit) or "corrector" in self._attrs
        # Of the height systems that it leads to.
        self.codes = codes_served(self._attrs)
        self.is_global = self.grid.attrs.get("horizontal_crs") in ("EPSG:4979", "EPSG:4326")
        self.frames = ["EPSG:4979"] if self.is_global else frames_of(self.grid.attrs)
        self.frame_name = str(self.grid.attrs.get("horizontal_datum", "WGS 84" * self.is_global))

    def heights(self, lat: Array, lon: Array) -> Any:
        if self.fit is None:
            return self.grid.interpolate(lat, lon)
        from grs80.geoid.heights import geoid_height

        return geoid_height(lat, lon, geoid=self.fit)

    def is_made_for(self, frame: Any) -> bool:
        """Whether it is applied to positions in this frame with no shift."""
        return any(crs and crs.datum and has_same_datum(crs, frame) for crs in map(crs_of, self.frames))

    def leads_to(self, surface: HeightSurface) -> bool:
        if surface.keys & {system_key(str(self._attrs.get(key, ""))) for key in ("name", "vertical_datum")}:
            return True
        if self.name in _geoids_called(surface):
            return True
        systems = filter(None, map(crs_of, self.codes if surface.datum else []))
        return any(system_key(datum_name(each)) in surface.keys for each in systems)

    def height_system(self, lat: Array, lon: Array, unit: str) -> Any:
        """The registered system, in this unit, to which it leads at these points: a pyproj.CRS, or None."""
        code = height_system_at(self._attrs, lat, lon, unit) if unit in ("m", "ft", "usft") else None
        crs = code and crs_of(code)
        crs = crs.sub_crs_list[-1] if crs and crs.is_compound else crs
        return crs if crs and crs.is_vertical and crs.axis_info[0].direction == "up" else None


def _geoids_called(surface: HeightSurface) -> list[str]:
    return [each.name for key in sorted(surface.keys) for each in matches(key, "geoid")]
