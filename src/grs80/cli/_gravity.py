"""`grs80 gravity`: normal gravity, and the anomalies of a survey."""

import warnings
from argparse import Namespace
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

import grs80
from grs80._dispatch.arguments import Array
from grs80.catalog import as_level_ellipsoid
from grs80.cli._console import can_show_progress, note, noting_once
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._geoids import geoid_height
from grs80.cli.tables.adding_columns import NewColumns, add_columns
from grs80.cli.tables.columns import Needs
from grs80.cli.tables.headers import HEIGHTS
from grs80.cli.tables.reading import TableReader
from grs80.cli.tables.writing import MILLIGALS, Style, height_style
from grs80.regional.terrain import curvature_correction, terrain_correction

_SEA_WATER = 1030
# In metres: where the curvature correction's cap ends, and so the terrain correction must.
_CAP_RADIUS = 166_735
# Rows at a time with a DEM: nearly always the whole survey, so that a radius that is suggested fits all of it.
_LONG_BATCH = 500_000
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
        if options.dry_land and options.water_depth:
            raise ValueError("give either --water-depth or --dry-land: they are two meanings of a negative elevation")
        self.dem = grs80.read_grid(options.dem, format=options.dem_format) if options.dem else None
        self.water_density = 0 if options.dry_land else _SEA_WATER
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
        elif "elevation" in inputs and "gravity" in inputs and not self.options.dry_land:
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
        if self.dem:
            found["terrain_correction"] = self._terrain_correction(inputs, found["elevation"], self.dem)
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
            if self.dem:
                # Under a ship, the terrain correction does the filling.
                curvature = curvature_correction(found["elevation"], density=density)
                found["complete_bouguer_anomaly"] = on_land - curvature + found["terrain_correction"]
        self.check_size(found.get("gravity_disturbance", found.get("free_air_anomaly")))
        return found

    def _terrain_correction(self, inputs: Mapping[str, Array], elevation: Array, dem: grs80.Grid) -> Any:
        settings = {"density": self.options.density, "radius": self.options.radius, "water_density": self.water_density}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            correction = terrain_correction(
                inputs["lat"],
                inputs["lon"],
                elevation,
                dem,
                **settings,
                ellipsoid=self.ellipsoid,
                progress=can_show_progress(),
            )
        for warning in caught:
            # In full, since it names the radius that would fit.
            advice = ". --radius sets the radius" * isinstance(warning.message, grs80.DomainWarning)
            warnings.warn(f"{warning.message}{advice}", stacklevel=1)
        return correction

    def check_size(self, anomalies: Any) -> None:
        self.warn(abs(anomalies) > _LARGE_ANOMALY, "some anomalies exceed 700 mGal: are the columns and units right?")


def check_has_elevations(options: Namespace, roles: Collection[str]) -> None:
    if "elevation" not in roles and not ("h" in roles and options.geoid):
        raise ValueError(
            "the stations' heights above sea level are needed: name their column with --columns elevation=NAME, "
            "or compute them from h with --geoid egm96"
        )


def _new_columns(options: Namespace, roles: Collection[str]) -> dict[str, Style]:
    given = [role for role in HEIGHTS if role in roles]
    if options.dem:
        check_has_elevations(options, roles)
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
    if options.dem:
        names += ["terrain_correction"] + ["complete_bouguer_anomaly"] * ("gravity" in roles)
    return dict.fromkeys(heights, height_style(options.unit)) | dict.fromkeys(names, MILLIGALS)


def gravity(options: Namespace) -> None:
    if not 0 < options.radius <= _CAP_RADIUS:
        raise ValueError(f"--radius must be in metres, and at most {_CAP_RADIUS}, where the Bouguer cap ends")
    reduction = Reduction(options)

    def plan(reader: TableReader) -> NewColumns:
        styles = _new_columns(options, reader.columns)

        def compute(inputs: Mapping[str, Array]) -> list[Any]:
            results = reduction.results(inputs)
            return [results[name] for name in styles]

        if options.dem:
            return NewColumns(styles, compute, batch_rows=_LONG_BATCH, is_slow=True)
        uses_lon = options.geoid or reader.columns.keys() >= set(HEIGHTS)
        return NewColumns(styles, compute, set() if uses_lon else {"lon"})

    required = ("lat", "lon") if options.geoid or options.dem else ("lat",)
    optional = (*HEIGHTS, "gravity", *(["lon"] if options.water_depth and "lon" not in required else []))
    add_columns(options, Needs(required, optional, reduction.ellipsoid.gamma_e), plan)
