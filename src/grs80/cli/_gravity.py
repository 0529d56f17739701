"""`grs80 gravity`: normal gravity, and the anomalies of a survey."""

from argparse import Namespace
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

import grs80
from grs80._dispatch.arguments import Array
from grs80.catalog import as_level_ellipsoid
from grs80.cli._console import note, noting_once
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._geoids import geoid_height
from grs80.cli.tables.adding_columns import NewColumns, add_columns
from grs80.cli.tables.columns import Needs
from grs80.cli.tables.headers import HEIGHTS
from grs80.cli.tables.reading import TableReader
from grs80.cli.tables.writing import MILLIGALS, Style, height_style

_SEA_WATER = 1030
_LARGE_ANOMALY = 700 * grs80.MGAL
# In metres: the sea's surface is nowhere this far below the ellipsoid, nor this far below EGM96.
_LOWEST_SEA, _GEOID_ERROR = -110.0, 3.0


class Reduction:
    """The options that turn observed gravity into anomalies."""

    def __init__(self, options: Namespace) -> None:
        if not 100 <= options.density <= 25000:
            raise ValueError(f"--density must be in kg/m^3, such as 2670, not {options.density:g}")
        self.options, self.ellipsoid = options, as_level_ellipsoid(ellipsoid_named(options.ellipsoid))
        self.geoid = geoid_height(options) if options.geoid else None
        self.warn, self.note = noting_once(), noting_once("note")

    def heights(self, inputs: Mapping[str, Array]) -> dict[str, Any]:
        """The gravimeter's "h" and "elevation" as far as they are known, the "depth" under it, and "geoid_height"."""
        found: dict[str, Any] = {role: inputs[role] for role in HEIGHTS if role in inputs} | {"depth": 0.0}
        if self.geoid:
            found["geoid_height"] = self.geoid(inputs["lat"], inputs["lon"])
        if "elevation" in inputs and self.options.water_depth:
            found["depth"] = np.maximum(-inputs["elevation"], 0)
            found["elevation"] = inputs["elevation"] + found["depth"]
            if "h" in inputs:
                found["h"] = inputs["h"] + np.where(self._is_sea_floor(inputs, found), found["depth"], 0)
        elif "elevation" in inputs and "gravity" in inputs:
            deep = inputs["elevation"] < -100
            self.warn(deep, "some elevations are far below sea level: if they are depths, add --water-depth")
        if self.geoid and "h" not in inputs:
            found["h"] = found["elevation"] + found["geoid_height"]
        elif self.geoid and "elevation" not in inputs:
            found["elevation"] = found["h"] - found["geoid_height"]
        return found

    def _is_sea_floor(self, inputs: Mapping[str, Array], found: Mapping[str, Any]) -> Array:
        """Where h is not the ship's, but was computed from the negative elevation, as `grs80 heights` does."""
        h, depth = inputs["h"], found["depth"]
        on_floor = h < _LOWEST_SEA
        if "lon" in inputs and (depth > 0).any():
            sea = found["geoid_height"] if self.geoid else grs80.geoid_height(inputs["lat"], inputs["lon"])
            clearly = (h < sea - _GEOID_ERROR) | (abs(h + depth - sea) < 1e-3)
            on_floor |= (h < sea - depth / 2) & clearly
        on_floor &= depth > 0
        self.note(
            on_floor, "where h lies on the sea floor, the water's depth is added to it to put the ship on the sea"
        )
        return on_floor

    def free_air_anomaly(self, inputs: Mapping[str, Array], heights: Mapping[str, Any]) -> Any:
        return grs80.free_air_anomaly(inputs["gravity"], inputs["lat"], heights["elevation"], **self._settings())

    def _settings(self) -> dict[str, Any]:
        return {"ellipsoid": self.ellipsoid, "atmosphere": self.options.atmosphere}

    def results(self, inputs: Mapping[str, Array]) -> dict[str, Any]:
        found, lat, observed = self.heights(inputs), inputs["lat"], inputs.get("gravity")
        height = found.get("h", found.get("elevation", 0))
        found["normal_gravity"] = grs80.normal_gravity(lat, height, ellipsoid=self.ellipsoid)
        if observed is None:
            return found
        if "h" in found:
            found["gravity_disturbance"] = grs80.gravity_disturbance(observed, lat, height, ellipsoid=self.ellipsoid)
        if "elevation" in found:
            density = self.options.density
            found["free_air_anomaly"] = self.free_air_anomaly(inputs, found)
            on_land = grs80.bouguer_anomaly(observed, lat, found["elevation"], density=density, **self._settings())
            filling = grs80.bouguer_correction(found["depth"], density=max(density - _SEA_WATER, 0))
            found["bouguer_anomaly"] = on_land + filling
        self.check_size(found.get("gravity_disturbance", found.get("free_air_anomaly")))
        return found

    def check_size(self, anomalies: Any) -> None:
        self.warn(abs(anomalies) > _LARGE_ANOMALY, "some anomalies exceed 700 mGal: are the columns and units right?")


def _new_columns(options: Namespace, roles: Collection[str]) -> dict[str, Style]:
    given = [role for role in HEIGHTS if role in roles]
    if not given and ("gravity" in roles or options.geoid):
        raise ValueError(
            "the stations' heights are needed: name their column with --columns elevation=NAME if they are "
            "above sea level, or --columns h=NAME if they are above the ellipsoid"
        )
    if options.water_depth and "elevation" not in given:
        note("--water-depth has no effect, since the table has no elevation column that could hold depths")
    known = HEIGHTS if options.geoid else given
    heights = ["geoid_height", *(role for role in HEIGHTS if role not in given)] if options.geoid else []
    names = ["normal_gravity"]
    if "gravity" in roles:
        names += ["gravity_disturbance"] * ("h" in known)
        names += ["free_air_anomaly", "bouguer_anomaly"] * ("elevation" in known)
    return dict.fromkeys(heights, height_style(options.unit)) | dict.fromkeys(names, MILLIGALS)


def gravity(options: Namespace) -> None:
    reduction = Reduction(options)

    def plan(reader: TableReader) -> NewColumns:
        styles = _new_columns(options, reader.columns)

        def compute(inputs: Mapping[str, Array]) -> list[Any]:
            results = reduction.results(inputs)
            return [results[name] for name in styles]

        uses_lon = options.geoid or reader.columns.keys() >= set(HEIGHTS)
        return NewColumns(styles, compute, set() if uses_lon else {"lon"})

    required = ("lat", "lon") if options.geoid else ("lat",)
    optional = (*HEIGHTS, "gravity", *(["lon"] if options.water_depth and not options.geoid else []))
    add_columns(options, Needs(required, optional, reduction.ellipsoid.gamma_e), plan)
