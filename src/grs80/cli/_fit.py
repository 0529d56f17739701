"""`grs80 fit`: tie a geoid to benchmarks."""

import math
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

import grs80
from grs80._dispatch.arguments import Array
from grs80._files import ContentError, extension
from grs80.cli import _options as shared
from grs80.cli._files import destination_of, file_options, open_table
from grs80.cli._regions import region_from
from grs80.files.geoids import ChosenGeoid
from grs80.files.meaning import HEIGHTS
from grs80.files.report import Report, counted
from grs80.files.resolver.geoids import frame_of_fit
from grs80.files.rows.jobs import note_change_of_unit
from grs80.files.tables.columns import Needs
from grs80.files.tables.output import TableOutput
from grs80.files.tables.writing import Style, height_style
from grs80.geoid.fitting import FEWEST_BENCHMARKS, GeoidFit
from grs80.grids.formats import check_writable
from grs80.grids.grid import Grid

_HEIGHT_ROLES = {*HEIGHTS, "geoid_height"}
_NEEDS = Needs(("lat", "lon", *HEIGHTS), takes_difference=True)


def add_fit_options(parser: ArgumentParser) -> None:
    shared.describe(
        parser,
        "Fit a geoid to benchmarks, of which both the GNSS height (h) and the levelled elevation are known, or their "
        "difference N. This prints each benchmark's misfit (h - elevation - geoid height), its residual after the "
        "fit, the outliers, and the leave-one-out error, which is the error to expect at a new point among them.",
        "benchmarks.csv",
        "benchmarks.csv --geoid national.tif --surface plane -o fitted.tif",
        "benchmarks.csv --surface collocation -o fitted.tif --uncertainty error.tif",
    )
    shared.add_input_table(parser, "a table of lat, lon, h and elevation, or of lat, lon and N", "BENCHMARKS")
    text = (
        "what to add to the geoid: a constant (bias, the default), a tilted plane, a datum shift (four-parameter), or "
        "a smooth surface that follows the benchmarks (collocation)"
    )
    parser.add_argument("--surface", choices=list(FEWEST_BENCHMARKS), default="bias", help=text)
    text = f"write the fitted geoid as a {shared.GRID_ENDINGS} file, with no values where the fit does not hold"
    parser.add_argument("-o", "--output", metavar="GRID", help=text)
    text = "write the fitted geoid's standard deviation, in metres, as a grid with the same nodes"
    parser.add_argument("--uncertainty", metavar="GRID", help=text)
    shared.add_region(parser, "where the grids are to have values, however uncertain the fit is there")
    shared.add_geoid(parser, "the geoid to fit", has_default=True)
    shared.add_reading(parser)
    shared.add_writing(parser, "--residuals", what="the benchmarks with their residuals")


def fit(options: Namespace, report: Report) -> None:
    _check_options(options)
    given, style = file_options(options), height_style(options.unit)
    region = region_from(options.region) if options.region else "benchmarks"
    output = TableOutput(destination_of(options.residuals), given, report)
    with output.opened(), open_table(options, _NEEDS, report) as reader:
        # The fit takes up whatever lies between the benchmarks' frame and height system and the geoid's.
        meaning, geoid = reader.settle(), ChosenGeoid(given)
        batches = list(reader.batches())
        geoid_heights = [
            reader.tally.compute(batch, lambda inputs: [geoid.heights(inputs["lat"], inputs["lon"])], inputs)[0]
            for batch, inputs in batches
        ]
        table = {role: np.concatenate([part[role] for _, part in batches]) for role in batches[0][1]}
        result, misfit = _fit_table(table, np.concatenate(geoid_heights), geoid.grid, options.surface)
        if not options.dry_run:
            _write_grids(result, region, frame_of_fit(meaning, geoid), options, report)
        styles = dict.fromkeys(("geoid_height", "misfit", "residual"), style)
        note_change_of_unit(meaning, styles, given, report)
        with output.writer(reader.layout(styles)) as writer:
            start = 0
            for (batch, _), geoid_height in zip(batches, geoid_heights, strict=True):
                rows = slice(start, start := start + geoid_height.size)
                writer.write(batch, [geoid_height, misfit[rows], result.residuals[rows]])
        reader.conclude(f"the residuals of a fit to {geoid.name}")
        places = [f"{reader.table.row_word} {number}" for batch, _ in batches for number in batch.line_numbers]
    if result.outliers.any():
        report.warn(
            f"the others contradict {counted(int(result.outliers.sum()), 'benchmark')}, first on "
            f"{places[result.outliers.argmax()]}. Outliers stay in the fit: correct or remove them, and fit again"
        )
    if not options.dry_run:
        name = os.path.basename(options.geoid or "EGM96")
        # As comments, so that the printed table can be read again.
        print(*(f"# {line}" for line in _summary(result, name, misfit, places, style)), sep="\n")


def _check_options(options: Namespace) -> None:
    paths = [path for path in (options.output, options.uncertainty) if path]
    for path in paths:
        check_writable(path)
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise ValueError("-o and --uncertainty name the same file")
    if options.region and not paths:
        raise ValueError("--region is that of the grids to be written, so it needs -o or --uncertainty")
    if options.ellipsoid:
        raise ValueError("--ellipsoid has no effect on a fit: h is taken to be above the geoid's own ellipsoid")


def _fit_table(table: dict[str, Array], geoid_heights: Array, grid: Grid, surface: Any) -> tuple[GeoidFit, Array]:
    """The fit, and each row's misfit before it. Rows outside the geoid have been reported, and are left out."""
    heights: dict[str, Any] = {role: table[role] for role in table.keys() & _HEIGHT_ROLES}
    misfit = (table["geoid_height"] if "geoid_height" in table else table["h"] - table["elevation"]) - geoid_heights
    usable, fewest = np.isfinite(misfit), FEWEST_BENCHMARKS[surface]
    if usable.sum() < fewest:
        raise ContentError(
            f"--surface {surface} needs at least {counted(fewest, 'benchmark')} with all values and within the geoid, "
            f"and there are {usable.sum()}"
        )
    lat = np.where(usable, table["lat"], np.nan)
    return grs80.fit_geoid(lat, table["lon"], **heights, geoid=grid, surface=surface), misfit


def _write_grids(result: GeoidFit, region: Any, frame: dict[str, str], options: Namespace, report: Report) -> None:
    wanted: dict[Any, str] = {"geoid_height": options.output, "uncertainty": options.uncertainty}
    # Both are made before either is written, since the second may be refused.
    grids = {path: result.to_grid(region, quantity=quantity) for quantity, path in wanted.items() if path}
    for path, grid in grids.items():
        grid.attrs |= frame
        grid.write(path)
    if grids:
        extent = f"latitudes {grid.lat[0]:g} to {grid.lat[-1]:g} and longitudes {grid.lon[0]:g} to {grid.lon[-1]:g}"
        gaps = ", with no values where the fit is far less certain than among the benchmarks; --region fills those in"
        report.note(f"{' and '.join(grids)} cover{'s' * (len(grids) == 1)} {extent}{gaps * (not options.region)}")
    if options.output and extension(options.output) == ".gtx":
        report.note(f"a GTX file cannot name its frame: use {options.output} only with h in the benchmarks' frame")
    if options.uncertainty and extension(options.uncertainty) == ".gtx":
        report.note(f"a GTX file cannot say what it holds: take care that {options.uncertainty} is not used as a geoid")


def _summary(result: GeoidFit, name: str, misfit: Array, places: list[str], style: Style) -> Iterator[str]:
    def length(metres: Any) -> str:
        return f"{metres / style.unit:z.4f} {style.suffix[1:] or 'm'}"

    count = int(np.isfinite(misfit).sum())
    worst, expected = np.nanargmax(abs(result.residuals)), result.leave_one_out_rms
    yield f"{name} fitted to {count} benchmark{'s' * (count != 1)} with --surface {result.surface}"
    yield f"mean misfit before the fit: {length(np.nanmean(misfit))}"
    if result.surface == "collocation":
        _, signal, correlation_length, noise = result.parameters
        yield f"correlation length: {correlation_length / 1e3:.1f} km; signal: {length(signal)}; noise: {length(noise)}"
    yield f"rms of the residuals: {length(result.rms)}"
    yield f"largest residual: {length(abs(result.residuals[worst]))} ({places[worst]})"
    if math.isfinite(expected):
        yield f"leave-one-out error: {length(expected)} (the rms error to expect at a new point)"
    elif math.isnan(expected):
        yield "leave-one-out error: unknown because there is no other benchmark to check this one"
    else:
        yield "leave-one-out error: unknown because one benchmark alone fixes part of the surface"
    for row in np.flatnonzero(result.outliers):
        yield f"outlier: {places[row]}, with a residual of {length(result.residuals[row])}"
    if better := result.better_surface():
        yield f"--surface {better[0]} would do much better, with a leave-one-out error of {length(better[1])}"
