"""`grs80 plot`: a map of a grid, or of a table's column."""

import math
import os
import re
from argparse import Namespace
from typing import Any

import numpy as np

import grs80
from grs80._atomic import write_atomically
from grs80._extras import require
from grs80._files import ContentError, check_path, extension
from grs80.cli._console import holding_notes, note
from grs80.cli._regions import Region, region_from
from grs80.cli.tables.columns import Needs
from grs80.cli.tables.headers import HEIGHTS, SOME_HEIGHT, VALUE, meaning_of, unit_named
from grs80.cli.tables.output import TABLE_ENDINGS
from grs80.cli.tables.reading import read_table
from grs80.grids._plot import draw_points

_UNIT_LABELS = {"mgal": "mGal", "gal": "Gal", "ugal": "µGal", "m/s2": "m/s²", "um/s2": "µm/s²", "usft": "US survey ft"}
_UNIT_LABELS |= {unit: unit for unit in ("m", "km", "cm", "mm", "ft", "rad", "gon")}
_ENDINGS = {"eotvos": "eotvos", "arcsec": "arcseconds", "deg": "°"}
# The results that the command writes without their unit.
_RESULT_UNITS = {"geoid_height|height_anomaly|misfit|residual|[xyz]": "m", r"(\w+_)?potential": "m²/s²"}
_MOST_POINTS = 500_000


def plot(options: Namespace) -> None:
    figure = require("matplotlib.figure", "plot", "plotting").Figure(figsize=(9, 6), layout="constrained")
    path, kinds = check_path("-o", options.output), figure.canvas.get_supported_filetypes()
    if (kind := os.path.splitext(path)[1][1:].lower()) not in kinds:
        raise ValueError(f"cannot write {path}: the name must end in one of .{' .'.join(kinds)}")
    region, colours, axes = options.region and region_from(options.region), _colours(options), figure.subplots()
    if region and (region.south == region.north or region.west == region.east):
        raise ValueError("--region must have some width and height")
    # A text file may also hold a grid, as lines of longitude, latitude and value.
    tabular = options.table == "-" or extension(options.table) in set(TABLE_ENDINGS) - {".txt"}
    with holding_notes():
        draw = _draw_table if options.column or (tabular and not options.grid_format) else _draw_grid
        draw(options, axes, region, colours)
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


def _unit_to_show(own: str, options: Namespace, name: str) -> str:
    given = _UNIT_LABELS.get(unit_named(options.label_unit or ""), options.label_unit)
    if not (given or own):
        note(f"{name} states no unit, so the colour bar has none: give it with --unit")
    return given or own or "unit not stated"


def _draw_grid(options: Namespace, axes: Any, region: Region | None, colours: dict[str, Any]) -> None:
    grid = grs80.read_grid(options.table, method="bilinear", format=options.grid_format)
    grid = grid.crop(*region) if region else grid
    if not grid.attrs.get("units"):
        grid.attrs["units"] = _unit_to_show("", options, options.table)
    elif options.label_unit:
        raise ValueError(f"{options.table} states its own unit ({grid.attrs['units']}): leave out --unit")
    grid.plot(axes, **colours)
    if region:
        # The cropped grid's longitudes may be a turn away from the region's.
        turn = 360 * round((grid.lon[0] + grid.lon[-1] - region.west - region.east) / 720)
        axes.set(xlim=(region.west + turn, region.east + turn), ylim=region[:2])


def _quantity_and_unit(name: str) -> tuple[str, str]:
    """From a column's name, such as bouguer_anomaly_mgal or "Depth (m)"."""
    name = re.sub("(_new)+$", "", name)
    if bracketed := re.fullmatch(r"(.+?)\s*[([](.+)[)\]]", name):
        return bracketed[1], _UNIT_LABELS.get(unit_named(bracketed[2]), bracketed[2])
    stem, _, ending = name.replace(" ", "_").rpartition("_")
    if stem and (unit := _ENDINGS.get(ending.lower()) or _UNIT_LABELS.get(unit_named(ending))):
        return stem, unit
    if meaning_of(name).role in (*HEIGHTS, SOME_HEIGHT):
        return name, _UNIT_LABELS.get(meaning_of(name).unit, "m")
    return name, next((unit for pattern, unit in _RESULT_UNITS.items() if re.fullmatch(pattern, name)), "")


def _draw_table(options: Namespace, axes: Any, region: Region | None, colours: dict[str, Any]) -> None:
    with read_table(options, Needs(("lat", "lon", VALUE))) as reader:
        inputs, name = reader.everything(), reader.columns[VALUE].name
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
        note(f"of the {points.shape[1]:,} points, one in {every} is drawn")
    quantity, unit = _quantity_and_unit(name)
    if not unit and meaning_of(name).role == "gravity" and abs(np.median(points[2]) * grs80.MGAL - 9.8) < 0.2:
        unit = "mGal"
    attrs = {"quantity": quantity, "units": _unit_to_show(unit, options, repr(name))}
    title = "" if options.table == "-" else os.path.basename(options.table)
    lat, lon, values = points[:, ::every]
    draw_points(lat, lon, values, attrs | {"name": title}, axes, colours)
    if region:
        axes.set(xlim=region[2:], ylim=region[:2])
