"""Mistakes that a whole survey shares, found by comparing it with the DEM and with the global model.

Each function words the likely cause, or gives "" for data that looks sound.
"""

import math
from collections.abc import Sequence

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.constants import INTERNATIONAL_FOOT, MGAL, G
from grs80.geoid.heights import geoid_height
from grs80.grids.grid import Grid, rasters_of
from grs80.grids.raster import Raster
from grs80.regional._nested_dems import elevations_at, is_within

# A normal distribution's standard deviation, over the median of its absolute values.
MEDIAN_TO_DEVIATION = 1.4826
# The stations that are compared with the DEM, at least and at most.
_FEWEST, _MOST = 10, 5000
# In metres. Sound surveys lie within 6 m of their DEM in the median.
_LEAST_OFFSET = 10.0
# In metres: no geoid is farther from the ellipsoid, and no polder is deeper.
_HIGHEST_GEOID, _DEEPEST_POLDER = 110.0, 10.0
# Gravity in the Potsdam datum is too large by this (Moritz 1980 §4).
_POTSDAM = 14 * MGAL


def plate_factor(density: float) -> float:
    """The attraction of a Bouguer plate for each metre of its thickness."""
    return 2 * math.pi * G * density


def mistake_in_heights(lat: Array, lon: Array, elevation: Array, dems: Sequence[Grid], water_density: float) -> str:
    """Stations and DEM in different units, or counted from different surfaces."""
    ground = elevations_at(dems, lat, lon)
    on_land = np.flatnonzero((ground > 0) & (elevation >= 0) if water_density else np.isfinite(ground))
    if on_land.size < _FEWEST:
        return ""
    sample = on_land[:: math.ceil(on_land.size / _MOST)]
    lat, lon, elevation, ground = lat[sample], lon[sample], elevation[sample], ground[sample]
    if _is_in_feet(ground, elevation):
        return "the DEM is 3.28 times as high as the stations. Is the DEM in feet? It must be in metres"
    if _is_in_feet(elevation, ground):
        return "the stations are 3.28 times as high as the DEM. Are their elevations in feet? They must be in metres"
    if not (offset := _offset(elevation - ground, _relief(lat, lon, ground, dems))):
        return ""
    geoid = float(np.median(geoid_height(lat, lon)))
    if abs(offset - geoid) < _LEAST_OFFSET:
        cause = f"as the geoid is {geoid:.0f} m there. Are their heights above the ellipsoid, as from GNSS?"
    elif abs(offset + geoid) < _LEAST_OFFSET:
        cause = f"as the geoid is {geoid:.0f} m there. Are the DEM's heights above the ellipsoid?"
    else:
        cause = "even on level ground. Is either above the ellipsoid, as GNSS heights are, or in another datum?"
    side = "above" if offset > 0 else "below"
    return f"the stations lie {abs(offset):.0f} m {side} the DEM, {cause} Both must be above sea level"


def _is_in_feet(heights: Array, metres: Array) -> bool:
    misfit, offset = np.median(abs(heights * INTERNATIONAL_FOOT - metres)), np.median(heights - metres)
    if not (misfit < 0.2 * np.median(abs(metres)) and abs(offset) > _LEAST_OFFSET):
        return False
    # On low, even ground an offset can pass for a factor.
    return bool(abs(offset) > _HIGHEST_GEOID or misfit < np.median(abs(heights - metres - offset)))


def _relief(lat: Array, lon: Array, ground: Array, dems: Sequence[Grid]) -> Array:
    """How far the ground rises or falls within one cell of each place, in the finest DEM that has it."""
    relief = np.full(lat.size, np.nan)
    for dem in dems:
        north, east = rasters_of(dem)[0].steps
        steps = (north, 0), (-north, 0), (0, east), (0, -east)
        around = np.array([elevations_at([dem], lat + up, lon + right) for up, right in steps])
        relief = np.where(np.isnan(relief), np.fmax.reduce(abs(around - ground)), relief)
    return np.where(np.isnan(relief), np.inf, relief)


def _offset(misfits: Array, relief: Array) -> float:
    """The stations' common height above the DEM, or 0 if chance or the relief can explain it.

    Stations follow valleys that are narrower than a cell, and so lie below a DEM of rough ground. Only those on the
    most level ground are asked.
    """
    level = np.argsort(relief, kind="stable")[: max(relief.size // 3, _FEWEST)]
    offset = float(np.median(misfits[level]))
    chance = MEDIAN_TO_DEVIATION * np.median(abs(misfits[level] - offset)) / math.sqrt(level.size)
    hidden = (0.5 if offset < 0 else 0.1) * np.median(relief[level])
    return offset if abs(offset) > _LEAST_OFFSET + hidden + 4 * chance else 0.0


def depths_as_elevations(lat: Array, lon: Array, elevation: Array, dems: Sequence[Grid]) -> str:
    """Stations at sea whose elevation is the water's depth, with either sign."""
    ground = elevations_at(dems, lat, lon)
    # A DEM without the sea floor has zeros or holes there.
    at_sea = is_within(dems[-1], lat, lon) & ~(ground > 1)
    count = np.count_nonzero(at_sea & (elevation < -_DEEPEST_POLDER))
    offshore = ground < -5 * _DEEPEST_POLDER
    mirrored = np.count_nonzero(offshore & (abs(elevation + ground) < -0.3 * ground))
    if mirrored >= max(_FEWEST, np.count_nonzero(offshore) / 2):
        count += mirrored
    if not count:
        return ""
    stations = "1 station at sea is" if count == 1 else f"{count:,} stations at sea are"
    return f"{stations} not at sea level. Are such elevations the depths of the water under a ship?"


def anomalies_without_relief(anomaly: Array, elevation: Array, density: float) -> str:
    """Bouguer anomalies given as free-air ones, by Nettleton's test: only the latter follow the hills.

    Both arrays hold what each station has more than its neighbours predict.
    """
    hilly = abs(elevation) > 20
    if np.count_nonzero(hilly) < 3 * _FEWEST or not density:
        return ""
    slopes = anomaly[hilly] / (plate_factor(density) * elevation[hilly])
    slope = np.median(slopes)
    chance = MEDIAN_TO_DEVIATION * np.median(abs(slopes - slope)) / math.sqrt(slopes.size)
    if abs(slope) > 0.25 or slope + 6 * chance > 0.6:
        return ""
    return "the anomalies do not rise with the hills. Are they Bouguer anomalies? They must be free-air anomalies"


def mistake_in_anomalies(
    raster: Raster, residual: Array, heights: Array | None, max_degree: int, density: float
) -> str:
    """A common offset in the `residual`, which is the anomalies less the model's at these nodes, or NaN."""
    known = np.isfinite(residual)
    if not known.any():
        return ""
    areas = (np.cos(np.radians(raster.lat))[:, None] * math.prod(raster.steps) * known)[known]
    mean = float(np.average(residual[known], weights=areas))
    # What the model lacks has no mean over many of its half waves. Beyond degree 720, models are partly guessed.
    half_waves = max(areas.sum() * (min(max_degree, 720) / 180) ** 2, 1e-3)
    spread = max(float(residual[known].std()), 20 * MGAL)
    if abs(mean) < 5 * MGAL + 2 * spread / half_waves**0.75:
        return ""
    bouguer = "Are they Bouguer anomalies? They must be free-air anomalies"
    plate = math.inf if heights is None else plate_factor(density) * np.average(heights[known], weights=areas)
    if abs(mean + plate) < -0.4 * mean or (heights is None and mean < -1.5 * _POTSDAM):
        cause = bouguer
    elif abs(mean - _POTSDAM) < 0.4 * _POTSDAM:
        cause = "Is the observed gravity in the Potsdam datum, which is 14 mGal too high?"
    else:
        cause = "Are they free-air anomalies, from heights in metres above sea level, and on the model's ellipsoid?"
    side = "above" if mean > 0 else "below"
    return f"the anomalies are {abs(mean) / MGAL:.0f} mGal {side} the model's on average. {cause}"
