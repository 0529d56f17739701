"""From a DEM and the options of a terrain correction to its kernel."""

import math
import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array, check_flag, check_number
from grs80._dispatch.call import Call, Kernel
from grs80._dispatch.simd import core
from grs80._dispatch.threads import check_threads, for_each_span, thread_count
from grs80.catalog import as_ellipsoid
from grs80.ellipsoid import Ellipsoid
from grs80.grids.grid import Grid, rasters_of, watch_attrs
from grs80.grids.raster import Raster
from grs80.regional._compiled import regional_core
from grs80.regional._dem import CHECKED_ATTRS, as_dem, check_density, check_elevations

# Cells that a thread sums up at a time, and about the nanoseconds for each.
_CHUNK, _COST = 1 << 20, 1.5


class _Options(NamedTuple):
    radius: float
    water_density: float
    ellipsoid: Ellipsoid
    deg: bool
    # The call of the simple Bouguer anomaly, if the complete one is wanted.
    simple: Call | None


# For each DEM and floor: its squares, which take a twentieth of the memory of float64 cells, and its lowest height.
_SUMMARIES: weakref.WeakKeyDictionary[Raster, dict[float, tuple[regional_core.Squares, float]]]
_SUMMARIES = weakref.WeakKeyDictionary()


def terrain_call(
    dem: Any,
    radius: Any,
    water_density: Any,
    ellipsoid: Any,
    deg: Any,
    threads: Any,
    progress: Any,
    simple: Call | None,
) -> Call:
    radius, water_density = check_number("radius", radius, positive=True), check_density("water_density", water_density)
    options = _Options(radius, water_density, as_ellipsoid(ellipsoid), check_flag("deg", deg), simple)
    progress, threads, grid = check_flag("progress", progress), check_threads(threads), as_dem(dem)
    raster = rasters_of(grid)[0]
    if radius < (cell := options.ellipsoid.a * math.radians(min(raster.steps))) / 2:
        raise ValueError(f"radius must be in metres, but {radius:g} is within one cell of the DEM ({cell:.0f} m)")
    _layers(raster, water_density, threads)  # now, on all threads, and so that lazy inputs do not put off an error
    watches = watch_attrs(grid, CHECKED_ATTRS)
    # A DEM that was read for this call dies with it, and so its kernel is not kept.
    return Call(
        _terrain_kernel, (grid, options), deg, progress=progress, hint=_radius_that_fits, watches=watches, source=grid
    )


def _summary(raster: Raster, floor: float, threads: int | None) -> tuple[regional_core.Squares, float]:
    known = _SUMMARIES.setdefault(raster, {})
    if floor not in known:
        squares, extremes = regional_core.Squares(raster, floor), list[float]()
        for_each_span(
            lambda rows: extremes.extend(squares.summarise_leaves(rows.start, rows.stop)),
            squares.leaf_rows,
            math.ceil(_CHUNK * squares.leaf_rows / raster.stored.size),
            thread_count(threads, raster.stored.size * _COST),
        )
        check_elevations(min(extremes), max(extremes))
        squares.summarise_levels()
        known[floor] = squares, min(extremes)
    return known[floor]


def _layers(
    raster: Raster, water_density: float, threads: int | None
) -> tuple[regional_core.Squares, regional_core.Squares | None]:
    """The squares of the rock's surface and, if the DEM has sea, those with the sea filled in."""
    rock, lowest = _summary(raster, -math.inf, threads)
    return rock, _summary(raster, 0.0, threads)[0] if water_density and lowest < 0 else None


def _terrain_kernel(dem: Grid, options: _Options, coverage: bool = False) -> Kernel:
    radius, water_density, ellipsoid, deg, simple = options
    rock, ground = _layers(rasters_of(dem)[0], water_density, 1)
    anomaly = None if simple is None else simple.bind(*simple.settings)
    return regional_core.TerrainKernel(
        rock, ground, water_density, radius, ellipsoid.a, ellipsoid.e2, deg, anomaly, coverage
    )


def _radius_that_fits(call: Call, inputs: Sequence[Array]) -> str:
    dem, options = call.settings
    given = dict(zip(call.signature.inputs, np.broadcast_arrays(*inputs), strict=True))
    complete = np.logical_and.reduce([np.isfinite(column) for column in given.values()])
    lat, lon = (np.asarray(given[name][complete], dtype=np.float64) for name in ("lat", "lon"))
    radii = np.empty(lat.size)
    core.run(_terrain_kernel(dem, options, coverage=True), [lat, lon, radii])
    cell = options.ellipsoid.a * math.radians(min(rasters_of(dem)[0].steps))
    short = radii[radii < options.radius]
    fitting = short[short >= cell]
    hint = ""
    if lost := short.size - fitting.size:
        hint += (
            f". For {lost} of them no smaller radius would help: such a station is outside the DEM (lat {dem.lat[0]:g} "
            f"to {dem.lat[-1]:g}, lon {dem.lon[0]:g} to {dem.lon[-1]:g}), on its edge, at a hole or next to a pole"
        )
    if fitting.size:
        # Three digits, rounded down.
        unit = 10.0 ** (math.floor(math.log10(fitting.min())) - 2)
        radius = math.floor(fitting.min() * (1 - 1e-4) / unit) * unit
        hint += f". A radius of {radius:.10g} m would fit {'the others' if lost else 'them all'}"
    return hint
