"""Warnings about the points of a call."""

import math
import sys
import warnings
from collections.abc import Sequence
from types import FrameType

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.call import Call
from grs80._dispatch.simd import core
from grs80._engine import Cause
from grs80.errors import DomainWarning

_IMPOSSIBLE = {
    Cause.BAD_LATITUDE: "a latitude beyond ±90°",
    Cause.INFINITE_INPUT: "an infinite value",
    Cause.SINGULAR: "no defined result there",
    Cause.NEGATIVE_DISTANCE: "a negative distance",
    Cause.GRAVITY_NOT_SI: (
        "gravity over 50 times normal (in mGal or Gal? It must be in m/s²: multiply mGal by grs80.MGAL)"
    ),
    Cause.BAD_ECCENTRICITY: "e2 outside 0 <= e2 < 1",
    Cause.NO_LEVEL_ELLIPSOID: "defining values that fit no level ellipsoid",
    Cause.OUTSIDE_GRID: "a position outside the grid",
    Cause.IN_HOLE: "a position in a hole of the grid",
    Cause.TOO_DEEP: "a position too deep inside the body for its series (kilometres for metres?)",
    Cause.NO_MEMORY: "no memory left to compute them",
    Cause.BAD_DISTANCE: "a spherical distance that is not above 0° and up to 180°",
    Cause.BAD_ELEVATION_ANGLE: "an elevation angle past the zenith or the nadir",
    Cause.NO_TERRAIN: "an edge or a hole of the DEM within the radius",
    Cause.BAD_EPOCH: "an epoch outside the years 1900 to 2100 (it must be a decimal year, such as 2024.5, or a date)",
    Cause.NO_DATUM_SHIFT: "a position for which PROJ has no Helmert transformation between these frames",
}
# Said only when most points are like this.
_UNLIKELY = {
    Cause.LIKELY_KILOMETRES: "lie next to the body's centre. Are x, y and z in kilometres? They must be in metres",
    Cause.LIKELY_GRAMS: "have a density that no rock has. Is it in g/cm³? It must be in kg/m³, such as 2670",
    Cause.UNLIKELY_GRAVITY: (
        "have a gravity far from normal gravity. Is it an anomaly? It must be observed gravity, in m/s²"
    ),
    Cause.LIKELY_MILLIGALS: "have an anomaly larger than any on Earth. Is it in mGal? Multiply it by grs80.MGAL",
    Cause.FAR_FROM_DEM: "lie far above or below the DEM. Are both on the ground, and in metres above sea level?",
    Cause.OUTSIDE_AREA_OF_USE: (
        "lie outside the area for which the datum shift is meant. Are the frames right, and is latitude first?"
    ),
    Cause.GRID_SHIFT_IS_BETTER: "lie where PROJ has a more accurate shift, which needs a grid. pyproj can apply it",
}
_SWAPPED = " (latitude and longitude swapped?)"
# The points on which a guess at the cause is tried.
_SAMPLE = 2000


def warn_caller(message: str | Warning, category: type[Warning] | None = None) -> None:
    """Warn at the first line outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "grs80":
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def report_unusual_points(
    call: Call, tallies: Sequence[Sequence[int]], size: int, inputs: Sequence[Array] | None = None
) -> None:
    """`tallies` count points by their Cause. From the `inputs`, if they are still intact, the mistake is guessed."""
    name, counts = call.signature.name, [sum(column) for column in zip(*tallies, strict=True)]
    causes = {_describe(cause, call, inputs): counts[cause] for cause in _IMPOSSIBLE if counts[cause]}
    lost = sum(causes.values())
    details = "; ".join(f"{count} with {cause}" for cause, count in causes.items())
    if causes and call.strict:
        raise ValueError(f"{name}: {lost} of {size} points are impossible: {details}")
    if causes:
        hint = call.hint(call, inputs) if call.hint and inputs is not None else ""
        warn_caller(DomainWarning(f"{name}: {lost} of {size} points gave NaN: {details}{hint}", causes=causes))
    if call.review and inputs is not None:
        off_dem = counts[Cause.OFF_DEM] + counts[Cause.FAR_FROM_DEM]
        if 2 * off_dem > size - counts[Cause.MISSING] - lost and (mistake := call.review(call, inputs)):
            warn_caller(f"{name}: {mistake}", UserWarning)
            counts[Cause.FAR_FROM_DEM] = 0
    for cause, doubt in _UNLIKELY.items():
        if 2 * counts[cause] > size - counts[Cause.MISSING] and not call.strict:
            warn_caller(f"{name}: most points {doubt}", UserWarning)
    if far := counts[Cause.FAR_FROM_BENCHMARKS]:
        warn_caller(
            f"{name}: {far} of {size} points lie where the fit is far less certain than among its benchmarks. "
            "fit.uncertainty(lat, lon) says how much",
            UserWarning,
        )


def _describe(cause: Cause, call: Call, inputs: Sequence[Array] | None) -> str:
    description = _IMPOSSIBLE[cause]
    if cause == Cause.BAD_LATITUDE and not call.deg:
        description = "a latitude beyond ±π/2"
    if inputs is None or cause not in (Cause.BAD_LATITUDE, Cause.OUTSIDE_GRID):
        return description
    sample = _sample(dict(zip(call.signature.inputs, inputs, strict=False)))
    return description + (
        _guess_at_latitudes(sample, call.deg) if cause == Cause.BAD_LATITUDE else _guess_at_grid(sample, call)
    )


def _sample(inputs: dict[str, Array]) -> dict[str, Array]:
    """Points from all over the inputs, without the missing ones."""
    arrays = np.broadcast_arrays(*inputs.values())
    where = np.linspace(0, arrays[0].size - 1, min(_SAMPLE, arrays[0].size)).astype(np.intp)
    columns = np.array([array.flat[where] for array in arrays], dtype=np.float64)
    return dict(zip(inputs, columns[:, np.isfinite(columns).all(axis=0)], strict=True))


def _guess_at_latitudes(sample: dict[str, Array], deg: bool) -> str:
    """A mistake is named only if it explains all the points. A few wild values among good ones suggest none."""
    right_angle = 90 if deg else math.pi / 2
    for name, values in sample.items():
        lat = abs(values)
        if not name.startswith("lat") or not (lat > right_angle).any():
            continue
        lon = sample.get(name.replace("lat", "lon"))
        if not deg and lat.max() <= 90:
            return " (degrees passed with deg=False?)"
        if lat.max() <= 4 * right_angle and (lon is None or abs(lon).max() <= right_angle):
            return _SWAPPED
        # A value that stands for "no data" is the same in both.
        metres = (lat > 1000) & (lat < 1e8) & (lat > 1e4 if lon is None else (abs(lon) > 360) & (lon != values))
        if metres.mean() > 0.9:
            return " (projected coordinates? They must be latitude and longitude)"
    return ""


def _guess_at_grid(sample: dict[str, Array], call: Call) -> str:
    if not {"lat", "lon"} <= sample.keys() or call.adapt:
        return ""
    swapped = sample | {"lat": sample["lon"], "lon": sample["lat"]}
    size = swapped["lat"].size
    tally = core.run(call.bind(*call.settings), [*swapped.values(), *np.empty((len(call.signature.results), size))])
    return _SWAPPED if size and not (tally and (tally[Cause.OUTSIDE_GRID] or tally[Cause.BAD_LATITUDE])) else ""
