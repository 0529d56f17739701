"""`grs80 plot`: a map of a grid, or of a table's column."""

import math
import os
from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

import grs80
from grs80._atomic import write_atomically
from grs80._extras import require
from grs80._files import ContentError, check_path, extension
from grs80.cli import _options as shared
from grs80.cli._files import open_table
from grs80.cli._regions import region_from
from grs80.files.regions import Region
from grs80.files.report import Report
from grs80.files.rows.jobs import read_all
from grs80.files.tables.columns import Needs
from grs80.files.tables.headers import UNIT_LABELS, VALUE, quantity_and_unit, read_heading
from grs80.files.tables.output import TABLE_ENDINGS
from grs80.files.words import unit_named
from grs80.grids._plot import draw_points

_MOST_POINTS = 500_000


def add_plot_options(parser: ArgumentParser) -> None:
    shared.describe(
        parser,
        "Draw a map of a grid, or of one column of a table. Anomalies and residuals are blue below zero and red above.",
        "egm96 -o map.png",
        "anomalies.csv --column bouguer_anomaly_mgal --limits -200,200 -o bouguer.png",
    )
    shared.add_input_table(parser, "a grid file, a geoid's name such as egm96, a table", "GRID_OR_TABLE")
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="IMAGE", help="the .png, .pdf or .svg file to write")
    add("--column", metavar="NAME", help="the table's column to draw, by name or number")
    add("--title", metavar="TEXT", help="the map's title (default: the input's name)")
    add("--limits", nargs="+", metavar="LOW,HIGH", help="the ends of the colour bar, in its unit")
    shared.add_region(parser, "what the map covers")
    add("--colormap", metavar="NAME", help="one of Matplotlib's colour maps, such as viridis")
    add(
        "--unit", dest="label_unit", metavar="UNIT", help="the unit to write on the colour bar, if the file states none"
    )
    shared.add_grid_format(parser)
    shared.add_reading(parser, with_unit=False)


def plot(options: Namespace, report: Report) -> None:
    figure = require("matplotlib.figure", "plot", "plotting").Figure(figsize=(9, 6), layout="constrained")
    path, kinds = check_path("-o", options.output), figure.canvas.get_supported_filetypes()
    if (kind := os.path.splitext(path)[1][1:].lower()) not in kinds:
        raise ValueError(f"cannot write {path}: the name must end in one of .{' .'.join(kinds)}")
    region, colours, axes = options.region and region_from(options.region), _colours(options), figure.subplots()
    if region and (region.south == region.north or region.west == region.east):
        raise ValueError("--region must have some width and height")
    # A text file may also hold a grid, as lines of longitude, latitude and value.
    tabular = options.table == "-" or extension(options.table) in set(TABLE_ENDINGS) - {".txt"}
    draw = _draw_table if options.column or (tabular and not options.grid_format) else _draw_grid
    draw(options, axes, region, colours, report)
    if options.dry_run:
        return
    if options.title is not None:
        axes.set_title(options.title, parse_math=False)
    with write_atomically(path) as file:
        figure.savefig(file, format=kind, dpi=150, bbox_inches="tight")


def _colours(options: Namespace) -> dict[str, Any]:
    colours: dict[str, Any] = {}
    if options.colormap:
        if options.colormap not in require("matplotlib", "plot", "plotting").colormaps:
            raise ValueError(f"--colormap {options.colormap} is not one of Matplotlib's, such as viridis or RdBu_r")
        colours["cmap"] = options.colormap
    if options.limits:
        try:
            low, high = map(float, " ".join(options.limits).replace(",", " ").split())
        except ValueError:
            low = high = math.nan
        if not -math.inf < low < high < math.inf:
            raise ValueError("--limits must be LOW,HIGH in the colour bar's unit, such as -100,100")
        colours |= {"vmin": low, "vmax": high}
    return colours


def _unit_to_show(own: str, options: Namespace, name: str, report: Report) -> str:
    given = UNIT_LABELS.get(unit_named(options.label_unit or ""), options.label_unit)
    if not (given or own):
        report.note(f"{name} states no unit, so the colour bar has none: give it with --unit")
    return given or own or "unit not stated"


def _draw_grid(options: Namespace, axes: Any, region: Region | None, colours: dict[str, Any], report: Report) -> None:
    grid = grs80.read_grid(options.table, method="bilinear", format=options.grid_format)
    report.say(f"read a grid of {grid.lat.size:,} by {grid.lon.size:,} nodes")
    grid = grid.crop(*region) if region else grid
    if not grid.attrs.get("units"):
        grid.attrs["units"] = _unit_to_show("", options, options.table, report)
    elif options.label_unit:
        raise ValueError(f"{options.table} states its own unit ({grid.attrs['units']}): leave out --unit")
    grid.plot(axes, **colours)
    if region:
        # The cropped grid's longitudes may be a turn away from the region's.
        turn = 360 * round((grid.lon[0] + grid.lon[-1] - region.west - region.east) / 720)
        axes.set(xlim=(region.west + turn, region.east + turn), ylim=region[:2])


def _draw_table(options: Namespace, axes: Any, region: Region | None, colours: dict[str, Any], report: Report) -> None:
    with open_table(options, Needs(("lat", "lon", VALUE), value=options.column), report) as reader:
        name = reader.settle().columns[VALUE].name
        inputs = read_all(reader)
        reader.conclude()
        points = np.array([inputs["lat"], inputs["lon"], inputs[VALUE]])
        points = points[:, np.isfinite(points).all(axis=0)]
        if region:
            points[1] = region.west + (points[1] - region.west) % 360
            points = points[:, (region.south <= points[0]) & (points[0] <= region.north) & (points[1] <= region.east)]
        if not points.size:
            raise ContentError(f"no row{' within --region' * bool(region)} has a position and a value of {name!r}")
    if not region and np.ptp(points[1]) > 180 > np.ptp(points[1] % 360):
        points[1] %= 360
    if (every := math.ceil(points.shape[1] / _MOST_POINTS)) > 1:
        report.note(f"of the {points.shape[1]:,} points, one in {every} is drawn")
    quantity, unit = quantity_and_unit(name)
    if not unit and read_heading(name).role == "gravity" and abs(np.median(points[2]) * grs80.MGAL - 9.8) < 0.2:
        unit = "mGal"
    attrs = {"quantity": quantity, "units": _unit_to_show(unit, options, repr(name), report)}
    title = "" if options.table == "-" else os.path.basename(options.table)
    lat, lon, values = points[:, ::every]
    draw_points(lat, lon, values, attrs | {"name": title}, axes, colours)
    if region:
        axes.set(xlim=region[2:], ylim=region[:2])
