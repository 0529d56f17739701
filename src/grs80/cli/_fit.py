"""`grs80 fit`: tie a geoid to benchmarks."""

import copy
import math
import os
from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

import grs80
from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.cli import _options as shared
from grs80.cli._files import destination_of, file_options, open_table
from grs80.cli._regions import region_from
from grs80.files.geoids import ChosenGeoid
from grs80.files.meaning import HEIGHTS
from grs80.files.regions import Region
from grs80.files.report import Report
from grs80.files.tables.columns import Needs
from grs80.files.tables.output import TableOutput
from grs80.files.tables.writing import Style, height_style
from grs80.files.words import FEET
from grs80.geoid.fitting import GeoidFit
from grs80.grids.formats import check_writable

_FEWEST_BENCHMARKS = {"bias": 2, "plane": 4, "four-parameter": 5}
# In degrees: how far the written grid reaches past the benchmarks.
_MARGIN = 0.5
# A written grid is read bilinearly. With nodes this close, in degrees, that follows EGM96's spline to some millimetres.
_FINE_STEP, _MOST_NODES = 1 / 120, 2e7


def add_fit_options(parser: ArgumentParser) -> None:
    shared.describe(
        parser,
        "Fit a geoid to benchmarks, of which both the GNSS height (h) and the levelled elevation are known. This "
        "prints each benchmark's misfit (h - elevation - geoid height), its residual after the fit, and the "
        "leave-one-out error, which is the error to expect at a new point.",
        "benchmarks.csv",
        "benchmarks.csv --geoid national.tif --surface plane -o fitted.tif",
    )
    shared.add_input_table(parser, "a table of lat, lon, h and elevation", "BENCHMARKS")
    text = "what to add to the geoid: a constant (bias, the default), a tilted plane, or a datum shift (four-parameter)"
    parser.add_argument("--surface", choices=["bias", "plane", "four-parameter"], default="bias", help=text)
    parser.add_argument(
        "-o", "--output", metavar="GRID", help=f"write the fitted geoid as a {shared.GRID_ENDINGS} file"
    )
    shared.add_region(parser, "what that grid covers in place of half a degree around the benchmarks")
    shared.add_geoid(parser, "the geoid to fit", has_default=True)
    shared.add_reading(parser)
    shared.add_writing(parser, "--residuals", what="the benchmarks with their residuals")


def fit(options: Namespace, report: Report) -> None:
    if options.output:
        check_writable(options.output)
    elif options.region:
        raise ValueError("--region is that of the grid to be written, so it needs -o")
    if options.ellipsoid:
        raise ValueError("--ellipsoid has no effect on a fit: h is taken to be above the geoid's own ellipsoid")
    given, style = file_options(options), height_style(options.unit)
    region, output = (
        options.region and region_from(options.region),
        TableOutput(destination_of(options.residuals), given, report),
    )
    with output.opened(), open_table(options, Needs(("lat", "lon", *HEIGHTS)), report) as reader:
        # The fit takes up whatever lies between the benchmarks' frame and height system and the geoid's.
        meaning, geoid = reader.settle(), ChosenGeoid(given)
        grid = geoid.grid
        batches = list(reader.batches())
        geoid_heights = [
            reader.tally.compute(batch, lambda inputs: [grid.interpolate(inputs["lat"], inputs["lon"])], inputs)[0]
            for batch, inputs in batches
        ]
        lat, lon, h, elevation = (
            np.concatenate([part[role] for _, part in batches]) for role in ("lat", "lon", *HEIGHTS)
        )
        misfit = h - elevation - np.concatenate(geoid_heights)
        usable = np.isfinite(misfit)
        if usable.sum() < _FEWEST_BENCHMARKS[options.surface]:
            raise ContentError(
                f"--surface {options.surface} needs at least {_FEWEST_BENCHMARKS[options.surface]} benchmarks that "
                f"have both heights and lie within the geoid, and there are {usable.sum()}"
            )
        result = grs80.fit_geoid(np.where(usable, lat, np.nan), lon, h, elevation, geoid=grid, surface=options.surface)
        if options.output and not options.dry_run:
            _write_fitted_grid(result, region or _around(lat[usable], lon[usable]), options.output, report)
        if any(heights.unit.value in FEET for heights in meaning.heights.values()) and style.unit == 1:
            report.note(
                "the heights are read in feet, and the results are in metres; --unit ft or --unit usft gives feet"
            )
        styles = dict.fromkeys(("geoid_height", "misfit", "residual"), style)
        with output.writer(reader.layout(styles)) as writer:
            start = 0
            for (batch, _), geoid_height in zip(batches, geoid_heights, strict=True):
                rows = slice(start, start := start + geoid_height.size)
                writer.write(batch, [geoid_height, misfit[rows], result.residuals[rows]])
        reader.conclude(f"the residuals of a fit to {geoid.name}")
        numbers = [number for batch, _ in batches for number in batch.line_numbers]
        worst = f"{reader.table.row_word} {numbers[np.nanargmax(abs(result.residuals))]}"
    if options.dry_run:
        return
    name = os.path.basename(options.geoid or "EGM96")
    # As comments, so that the printed table can be read again.
    print(*(f"# {line}" for line in _summary(result, name, misfit, worst, style)), sep="\n")


def _summary(result: GeoidFit, name: str, misfit: Array, worst: str, style: Style) -> list[str]:
    def length(metres: Any) -> str:
        return f"{metres / style.unit:z.4f} {style.suffix[1:] or 'm'}"

    expected = result.leave_one_out_rms
    return [
        f"{name} fitted to {np.isfinite(misfit).sum()} benchmarks with --surface {result.surface}",
        f"mean misfit before the fit: {length(np.nanmean(misfit))}",
        f"rms of the residuals: {length(result.rms)}",
        f"largest residual: {length(np.nanmax(abs(result.residuals)))} ({worst})",
        f"leave-one-out error: {length(expected)} (the rms error to expect at a new point)"
        if math.isfinite(expected)
        else "leave-one-out error: unknown because one benchmark alone fixes part of the surface",
    ]


def _around(lat: Array, lon: Array) -> Region:
    lon = lon[0] + (lon - lon[0] + 180) % 360 - 180
    west = lon.min() - _MARGIN
    return Region(
        max(lat.min() - _MARGIN, -90), min(lat.max() + _MARGIN, 90), west, min(lon.max() + _MARGIN, west + 360)
    )


def _write_fitted_grid(result: GeoidFit, region: Region, path: str, report: Report) -> None:
    part = result.geoid.crop(*region)
    if result.geoid.method != "bilinear":
        step = max(_FINE_STEP, math.sqrt(np.ptp(part.lat) * np.ptp(part.lon) / _MOST_NODES))
        lat, lon = (
            np.linspace(axis[0], axis[-1], max(round(np.ptp(axis) / step) + 1, axis.size))
            for axis in (part.lat, part.lon)
        )
        part = grs80.Grid(result.geoid.interpolate(lat[:, None], lon), lat, lon, attrs=part.attrs)
    on_part = copy.copy(result)
    on_part.geoid = part
    on_part.to_grid().write(path)
    report.note(
        f"{path} covers latitudes {part.lat[0]:g} to {part.lat[-1]:g} and longitudes {part.lon[0]:g} to "
        f"{part.lon[-1]:g}; the fit holds best among the benchmarks, and --region sets other limits"
    )
