"""`grs80 model`: a geopotential model at points or on a grid."""

import math
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from typing import Any

import numpy as np

import grs80
from grs80._dispatch.arguments import Array
from grs80._dispatch.call import ANGLE
from grs80._files import extension
from grs80.cli import _options as shared
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._files import add_columns, destination_of, file_options
from grs80.cli._regions import region_from
from grs80.files.meaning import HEIGHTS
from grs80.files.report import Report
from grs80.files.rows.jobs import EllipsoidalHeights, NewColumns
from grs80.files.rows.reading import TableReader
from grs80.files.tables.batch import Batch
from grs80.files.tables.output import TABLE_ENDINGS, TableOutput
from grs80.files.tables.writing import DEGREES, MILLIGALS, Layout, Style, height_style
from grs80.files.words import FEET
from grs80.geopotential._quantities import QUANTITIES, check_quantities
from grs80.grids.formats import check_writable

_STYLES = {
    "m s-2": MILLIGALS,
    "m2 s-2": Style(4),
    "s-2": Style(6, 1e-9, "_eotvos"),
    ANGLE: Style(5, 1 / 3600, "_arcsec"),
}
# Rows at a time with --tolerance, whose grids serve them all.
_LONG_BATCH = 500_000
_MOST_NODES = 2e9
_QUANTITY_HELP = (
    "what to compute: one or more of height_anomaly, geoid_height (from an .egm file only), gravity_anomaly, "
    "gravity_disturbance, deflection_north, deflection_east, gravity, gravitation, potential, gravitational_potential, "
    "disturbing_potential, second_r_derivative, and in the spherical approximation gravity_anomaly_sa, "
    "gravity_disturbance_sa"
)


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", help="a file of coefficients, such as a .gfc, or a fetched model's name"
    )
    add = parser.add_argument_group("the model").add_argument
    add("--max-degree", type=int, metavar="N", help="the highest degree to use (default: all of the model)")
    add("--epoch", metavar="DATE", help="the date for a model that varies in time, such as 2010-01-01 or 2010.5")
    add("--gm", type=float, help="the model's GM in m^3/s^2, if its file does not give it")
    add("--radius", type=float, metavar="METRES", help="the model's reference radius, if its file does not give it")


def model_named(options: Namespace) -> grs80.GravityModel:
    return grs80.read_model(
        options.model, max_degree=options.max_degree, epoch=options.epoch, gm=options.gm, radius=options.radius
    )


def add_model_options(parser: ArgumentParser) -> None:
    shared.describe(
        parser,
        "Evaluate a global gravity model, such as EGM2008, at the points of a table. With --region and --step, "
        "evaluate it on a grid instead. Tables have gravity in mGal, and grid files in m/s^2.",
        "EGM96.gfc stations.csv --quantity height_anomaly,gravity_anomaly",
        "EGM96.gfc --quantity height_anomaly --region -35,-22,16,33 --step 5m -o zeta.tif",
    )
    add_model(parser)
    shared.add_table(parser, "LAT,LON or LAT,LON,H")
    shared.add_geoid(parser, "the geoid that the table's elevations are measured from")
    add = parser.add_argument
    add("--quantity", nargs="+", action="extend", required=True, metavar="NAMES", help=_QUANTITY_HELP)
    add("--min-degree", type=int, default=0, metavar="N", help="the lowest degree to use")
    text = "accept an error of this size, in each result's unit, which makes long tables much faster"
    add("--tolerance", type=shared.positive, metavar="ERROR", help=text)
    shared.add_region(parser, f"the limits of a grid to print, or to write with -o as {shared.GRID_ENDINGS}")
    add("--step", help="the grid's spacing in degrees, or in minutes (5m) or seconds (30s) of arc")
    add("--height", type=float, default=0, metavar="H", help="the grid's height above the ellipsoid (default 0)")


def model(options: Namespace, report: Report) -> None:
    names = check_quantities(",".join(options.quantity).replace("-", "_").lower().replace(",", " ").split())
    styles: dict[str, Style] = {
        name: (_STYLES | {"m": height_style(options.unit)})[QUANTITIES[name].unit] for name in names
    }
    settings = {
        "ellipsoid": ellipsoid_named(options.ellipsoid),
        "min_degree": options.min_degree,
        "max_degree": options.max_degree,
    }
    if options.region or options.step:
        _model_grid(options, styles, settings, report)
        return
    if options.height:
        raise ValueError("--height is for a grid; a table has its own h column")
    field = model_named(options)
    if options.tolerance is not None:
        settings["tolerance"] = {name: options.tolerance * style.unit for name, style in styles.items()}
    has_bar = options.tolerance is not None and report.shows_progress and not options.point

    def plan(reader: TableReader) -> NewColumns:
        if names == ("geoid_height",):
            reader.settle(unused=HEIGHTS)
        h = None if names == ("geoid_height",) else EllipsoidalHeights(reader, file_options(options), report)

        def compute(inputs: Mapping[str, Array]) -> list[Any]:
            # The last batch may be empty.
            where, shown = (
                (inputs["lat"], inputs["lon"], h(inputs) if h else 0.0),
                has_bar and np.size(inputs["lat"]) > 0,
            )
            return list(field.evaluate(names, *where, progress=shown, **settings).values())

        # A slow model takes fewer rows at a time, so that the progress bar moves.
        rows = _LONG_BATCH if "tolerance" in settings else min(max(2**33 // (field.max_degree + 1) ** 2, 512), 16384)
        what = f"{', '.join(names)} from {options.model}{h.remark if h else ''}"
        return NewColumns(styles, compute, what, h.frame if h else "", rows, is_slow="tolerance" in settings)

    add_columns(options, EllipsoidalHeights.needs(file_options(options)), plan, report)


def _axes(options: Namespace) -> list[Array]:
    if not (options.region and options.step) or options.table or options.point:
        raise ValueError("a grid needs both --region and --step, and no table")
    south, north, west, east = region_from(options.region)
    try:
        amount, mark = re.split("(?=[ms'\"]?$)", options.step, maxsplit=1)
        step = float(amount) / {"": 1, "m": 60, "'": 60, "s": 3600, '"': 3600}[mark]
    except ValueError:
        step = math.nan
    if not 0 < step <= 360:
        raise ValueError("--step must be positive, in degrees (0.25), minutes (5m) or seconds (30s)")
    if ((north - south) / step + 1) * ((east - west) / step + 1) > _MOST_NODES:
        raise ValueError(f"--step {options.step} gives more than {_MOST_NODES:.0e} nodes")
    axes = []
    for low, high in ((south, north), (west, east)):
        steps = (high - low) / step
        # A step such as 0.08333 is a rounded one.
        if abs(steps - round(steps)) > min(5e-4 * steps + 1e-9, 0.25):
            high = low + math.floor(steps) * step
        axes.append(np.linspace(low, high, round((high - low) / step) + 1))
    return axes


def _model_grid(options: Namespace, styles: dict[str, Style], settings: dict[str, Any], report: Report) -> None:
    lat, lon = _axes(options)
    as_grid = options.output not in (None, "-") and extension(options.output) not in TABLE_ENDINGS
    if as_grid and check_writable(options.output) and len(styles) > 1:
        raise ValueError("a grid file holds one --quantity; several can go to a .csv")
    if options.crs or (as_grid and options.unit in FEET):
        raise ValueError("a grid is in latitude and longitude, and a grid file in SI units: leave out --crs and --unit")
    output = TableOutput(destination_of(None if as_grid else options.output), file_options(options), report)
    height = options.height * height_style(options.unit).unit
    field = model_named(options)
    if options.dry_run:
        report.say(f"would write {', '.join(styles)} from {options.model} on {lat.size:,} by {lon.size:,} nodes")
        return
    grids = field.grid(check_quantities(styles), lat, lon, height, progress=report.shows_progress, **settings)
    if as_grid:
        (grid,) = grids.values()
        grid.write(options.output)
        if extension(options.output) == ".gtx" and grid.attrs["units"] != "m":
            report.note(f"{options.output} is in {grid.attrs['units']}, which a GTX cannot record; a .tif can")
        return
    columns = {"lat": DEGREES, "lon": DEGREES} | styles
    with output.opened(), output.writer(Layout([], columns)) as writer:
        no_cells = Batch([[]] * lon.size, range(lon.size))
        for row, parallel in enumerate(lat):
            writer.write(no_cells, [parallel, lon, *(grid.values[row] for grid in grids.values())])
