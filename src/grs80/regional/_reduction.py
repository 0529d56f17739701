"""From a table of stations to their anomalies: what the commands `gravity` and `geoid` compute."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.constants import MGAL
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid
from grs80.errors import DomainWarning
from grs80.files.dem import DemFiles
from grs80.files.meaning import HEIGHTS, Meaning
from grs80.files.options import Options
from grs80.files.regions import region_around
from grs80.files.report import OptionError, Report
from grs80.files.separation import Separation
from grs80.geoid.heights import geoid_height
from grs80.gravity import normal_gravity
from grs80.grids.grid import Grid
from grs80.reductions import bouguer_correction, free_air_anomaly, gravity_disturbance
from grs80.regional.terrain import bouguer_anomaly, curvature_correction, terrain_correction

SEA_WATER = 1030
_LARGE_ANOMALY = 700 * MGAL
# In metres: the sea's surface is nowhere this far below the ellipsoid, nor this far below EGM96.
_LOWEST_SEA, _GEOID_ERROR = -110.0, 3.0
# Of a DEM with more cells than this, only the part around the stations is read.
_LARGE_DEM = 50_000_000

Inputs = Mapping[str, Array]


class ReductionSettings(NamedTuple):
    ellipsoid: LevelEllipsoid
    density: float
    atmosphere: bool
    # The two meanings of a negative elevation: the depth of the water under a ship, and ground that is dry.
    water_depth: bool
    dry_land: bool

    @property
    def water_density(self) -> float:
        return 0 if self.dry_land else SEA_WATER


def read_around(dems: Sequence[DemFiles], lat: Array, lon: Array, radius: float, ellipsoid: Ellipsoid) -> list[Grid]:
    """Each DEM, or of a large one the part within `radius` metres of these places. Without places, none."""
    # A tenth more covers the flattening, and the cells that the circle cuts.
    if (region := region_around(lat, lon, 1.1 * math.degrees(radius / ellipsoid.b) + 0.01)) is None:
        return []
    return [dem.read(region if dem.cell_count > _LARGE_DEM else None) for dem in dems]


class Reduction:
    """For a table with this meaning."""

    def __init__(self, settings: ReductionSettings, meaning: Meaning, options: Options, report: Report) -> None:
        if not 100 <= settings.density <= 25000:
            raise OptionError(f"`density` must be in kg/m^3, such as 2670, not {settings.density:g}")
        if settings.dry_land and settings.water_depth:
            raise OptionError("give either `water_depth` or `dry_land`: they are two meanings of a negative elevation")
        has_depths = any(column.is_depth for column in meaning.columns.values())
        self.is_at_sea = settings.water_depth or (has_depths and not settings.dry_land)
        self.settings, self.report = settings, report
        self.separation = None if options.geoid is None else Separation.of(meaning, options, report)
        self._of_anomalies: dict[str, Any] = {"ellipsoid": settings.ellipsoid, "atmosphere": settings.atmosphere}

    def heights(self, inputs: Inputs) -> dict[str, Any]:
        """The gravimeter's "h" and "elevation" as far as they are known, the "depth" under it, and "geoid_height"."""
        found: dict[str, Any] = {role: inputs[role] for role in HEIGHTS if role in inputs} | {"depth": 0.0}
        if self.separation:
            found["geoid_height"] = self.separation(inputs["lat"], inputs["lon"], inputs.get("epoch"))
        if "elevation" in inputs and self.is_at_sea:
            found["depth"] = np.maximum(-inputs["elevation"], 0)
            found["elevation"] = inputs["elevation"] + found["depth"]
            if "h" in inputs:
                found["h"] = inputs["h"] + np.where(self._is_sea_floor(inputs, found), found["depth"], 0)
        elif (
            {"elevation", "gravity"} <= inputs.keys()
            and not self.settings.dry_land
            and (inputs["elevation"] < -100).any()
        ):
            self.report.warn("some elevations are far below sea level: if they are depths, add `water_depth=True`")
        if self.separation and "h" not in inputs:
            found["h"] = found["elevation"] + found["geoid_height"]
        elif self.separation and "elevation" not in inputs:
            found["elevation"] = found["h"] - found["geoid_height"]
        return found

    def _is_sea_floor(self, inputs: Inputs, found: Mapping[str, Any]) -> Array:
        """Where h is not the ship's, but was computed from the negative elevation, as `grs80 heights` does."""
        h, depth = inputs["h"], found["depth"]
        on_floor = h < _LOWEST_SEA
        if "lon" in inputs and (depth > 0).any():
            sea = found["geoid_height"] if self.separation else geoid_height(inputs["lat"], inputs["lon"])
            clearly = (h < sea - _GEOID_ERROR) | (abs(h + depth - sea) < 1e-3)
            on_floor |= (h < sea - depth / 2) & clearly
        on_floor &= depth > 0
        if on_floor.any():
            self.report.note(
                "where h lies on the sea floor, the water's depth is added to it to put the ship on the sea"
            )
        return on_floor

    def free_air_anomaly(self, inputs: Inputs, heights: Mapping[str, Any]) -> Any:
        anomaly = free_air_anomaly(inputs["gravity"], inputs["lat"], heights["elevation"], **self._of_anomalies)
        self._check_size(anomaly)
        return anomaly

    def results(self, inputs: Inputs, dem: Sequence[DemFiles] = (), radius: float = 0.0) -> dict[str, Any]:
        """All that can be computed from these inputs, by name."""
        found, lat, observed = self.heights(inputs), inputs["lat"], inputs.get("gravity")
        height, (ellipsoid, density) = found.get("h", found.get("elevation", 0)), self.settings[:2]
        found["normal_gravity"] = normal_gravity(lat, height, ellipsoid=ellipsoid)
        if dem:
            found["terrain_correction"] = self._terrain_correction(inputs, found["elevation"], dem, radius)
        if observed is not None and "h" in found:
            found["gravity_disturbance"] = gravity_disturbance(observed, lat, height, ellipsoid=ellipsoid)
            self._check_size(found["gravity_disturbance"])
        if observed is not None and "elevation" in found:
            found["free_air_anomaly"] = self.free_air_anomaly(inputs, found)
            on_land = bouguer_anomaly(observed, lat, found["elevation"], density=density, **self._of_anomalies)
            found["bouguer_anomaly"] = on_land + bouguer_correction(found["depth"], density=max(density - SEA_WATER, 0))
            if dem:
                # Under a ship, the terrain correction does the filling.
                curvature = curvature_correction(found["elevation"], density=density)
                found["complete_bouguer_anomaly"] = on_land - curvature + found["terrain_correction"]
        return found

    def _terrain_correction(self, inputs: Inputs, elevation: Array, dem: Sequence[DemFiles], radius: float) -> Any:
        ellipsoid, lat, lon = self.settings.ellipsoid, inputs["lat"], inputs["lon"]
        if not (grids := read_around(dem, lat, lon, radius, ellipsoid)):
            return np.full(lat.shape, np.nan)
        settings: dict[str, Any] = {"density": self.settings.density, "water_density": self.settings.water_density}
        settings["radius"] = radius
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            correction = terrain_correction(
                lat, lon, elevation, grids, **settings, ellipsoid=ellipsoid, progress=self.report.shows_progress
            )
        for warning in caught:
            # In full, since it names the radius that would fit.
            self.report.warn(
                f"{warning.message}{'. `radius` sets the radius' * isinstance(warning.message, DomainWarning)}"
            )
        return correction

    def _check_size(self, anomalies: Any) -> None:
        if (abs(anomalies) > _LARGE_ANOMALY).any():
            self.report.warn("some anomalies exceed 700 mGal: are the columns and units right?")
