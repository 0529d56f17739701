"""From a DEM and the options of a terrain correction to its kernel."""

import math
import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.call import Call, Kernel
from grs80._dispatch.options import check_flag, check_number
from grs80._dispatch.simd import core
from grs80._dispatch.threads import check_threads, for_each_span, for_each_span_by_cost, thread_count
from grs80.catalog import as_ellipsoid
from grs80.ellipsoid import Ellipsoid
from grs80.grids.grid import Grid, rasters_of, watch_attrs
from grs80.grids.raster import Raster
from grs80.regional._compiled import regional_core
from grs80.regional._dem import CHECKED_ATTRS, check_density, check_elevations
from grs80.regional._mistakes import mistake_in_heights
from grs80.regional._nested_dems import as_dems, extent_of, with_holes_filled

# Cells that a thread sums up at a time, and about the nanoseconds for each.
_CHUNK, _COST = 1 << 20, 1.5


class _Options(NamedTuple):
    radius: float
    water_density: float
    ellipsoid: Ellipsoid
    deg: bool
    # Whether ground that no DEM has counts as level with the station. Otherwise it makes the result NaN.
    levels_gaps: bool = False


class CompleteAnomaly(NamedTuple):
    """The call of the simple Bouguer anomaly, and how far the cap of the curvature correction reaches."""

    simple: Call
    cap: float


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
    complete: CompleteAnomaly | None,
) -> Call:
    radius, water_density = check_number("radius", radius, positive=True), check_density("water_density", water_density)
    options = _Options(radius, water_density, as_ellipsoid(ellipsoid), check_flag("deg", deg))
    progress, threads, dems = check_flag("progress", progress), check_threads(threads), as_dems(dem)
    return Call(
        _terrain_kernel,
        (_prepared(dems, options, threads), options, complete),
        deg,
        progress=progress,
        hint=_radius_that_fits,
        review=_mistake_in_heights,
        watches=tuple(watch for each in dems for watch in watch_attrs(each, CHECKED_ATTRS)),
        # A DEM that was read for this call dies with it, and so its kernel is not kept.
        source=dems[0],
    )


def corrections_within_dems(
    lat: Array,
    lon: Array,
    elevation: Array,
    dems: Sequence[Grid],
    radius: float,
    density: float,
    water_density: float,
    ellipsoid: Ellipsoid,
    threads: int | None,
) -> Array:
    """Terrain corrections from as much of the ground within the radius as the DEMs have. Nothing is warned of."""
    options = _Options(radius, water_density, ellipsoid, True, levels_gaps=True)
    kernel, corrections = _terrain_kernel(_prepared(dems, options, threads), options, None), np.empty(lat.size)

    def work(span: slice) -> None:
        core.run(kernel, [lat[span], lon[span], elevation[span], density, corrections[span]])

    for_each_span_by_cost(work, lat.size, kernel.cost, threads)
    return corrections


def _prepared(dems: Sequence[Grid], options: _Options, threads: int | None) -> tuple[Grid, ...]:
    """With their squares computed: now, on all threads, and so that lazy inputs do not put off an error."""
    if options.radius < (cell := _shorter_side(dems[0], options.ellipsoid)) / 2:
        raise ValueError(
            f"radius must be in metres, but {options.radius:g} is within one cell of the DEM ({cell:.0f} m)"
        )
    dems = with_holes_filled(dems)
    for dem in dems:
        _layers(rasters_of(dem)[0], options.water_density, threads)
    return dems


def _shorter_side(dem: Grid, ellipsoid: Ellipsoid) -> float:
    """Of a cell on the equator, in metres."""
    return ellipsoid.a * math.radians(min(rasters_of(dem)[0].steps))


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


def _kernel_arguments(dems: Sequence[Grid], options: _Options) -> tuple[Any, ...]:
    radius, water_density, ellipsoid, deg, levels_gaps = options
    layers = tuple(_layers(rasters_of(dem)[0], water_density, 1) for dem in dems)
    return layers, water_density, radius, levels_gaps, ellipsoid.a, ellipsoid.e2, deg


def _terrain_kernel(dems: Sequence[Grid], options: _Options, complete: CompleteAnomaly | None) -> Kernel:
    if complete is None:
        return regional_core.TerrainKernel(*_kernel_arguments(dems, options))
    simple = complete.simple.bind(*complete.simple.settings)
    return regional_core.CompleteAnomalyKernel(simple, complete.cap, *_kernel_arguments(dems, options))


def _stations_of(call: Call, inputs: Sequence[Array]) -> list[Array]:
    """The lat, lon and elevation of those that have all their inputs."""
    given = dict(zip(call.signature.inputs, np.broadcast_arrays(*inputs), strict=True))
    complete = np.logical_and.reduce([np.isfinite(column) for column in given.values()])
    return [np.asarray(given[name][complete], dtype=np.float64) for name in ("lat", "lon", "elevation")]


def _mistake_in_heights(call: Call, inputs: Sequence[Array]) -> str:
    dems, options, _ = call.settings
    lat, lon, elevation = _stations_of(call, inputs)
    if not options.deg:
        lat, lon = np.degrees(lat), np.degrees(lon)
    return mistake_in_heights(lat, lon, elevation, dems, options.water_density)


def _radius_that_fits(call: Call, inputs: Sequence[Array]) -> str:
    dems, options, _ = call.settings
    lat, lon, _ = _stations_of(call, inputs)
    radii = np.empty(lat.size)
    core.run(regional_core.CoverageKernel(*_kernel_arguments(dems, options)), [lat, lon, radii])
    short = radii[radii < options.radius]
    fitting = short[short >= _shorter_side(dems[0], options.ellipsoid)]
    hint = ""
    if lost := short.size - fitting.size:
        hint += (
            f". For {lost} of them no smaller radius would help: such a station is outside the DEM "
            f"({extent_of(dems[-1])}), on its edge, at a hole or next to a pole"
        )
    if fitting.size:
        # Three digits, rounded down.
        unit = 10.0 ** (math.floor(math.log10(fitting.min())) - 2)
        radius = math.floor(fitting.min() * (1 - 1e-4) / unit) * unit
        hint += f". A radius of {radius:.10g} m would fit {'the others' if lost else 'them all'}"
    return hint
