"""`grs80 model`: a geopotential model at points or on a grid."""

import contextlib
import math
import re
from argparse import Namespace
from typing import Any

import numpy as np

import grs80
from grs80._dispatch.arguments import Array
from grs80._dispatch.call import ANGLE
from grs80._files import extension
from grs80.cli._console import can_show_progress, note, wanting_progress
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._lengths import FEET
from grs80.cli._points import Inputs, height_above_ellipsoid, needs_of_h
from grs80.cli._regions import region_from
from grs80.cli.tables.adding_columns import NewColumns, add_columns
from grs80.cli.tables.batch import Batch
from grs80.cli.tables.output import TABLE_ENDINGS, TableOutput
from grs80.cli.tables.reading import TableReader
from grs80.cli.tables.table import Dialect
from grs80.cli.tables.writing import DEGREES, MILLIGALS, Style, height_style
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


def model_named(options: Namespace) -> grs80.GravityModel:
    return grs80.read_model(
        options.model, max_degree=options.max_degree, epoch=options.epoch, gm=options.gm, radius=options.radius
    )


def model(options: Namespace) -> None:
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
        _model_grid(options, styles, settings)
        return
    if options.height:
        raise ValueError("--height is for a grid; a table has its own h column")
    field = model_named(options)
    if options.tolerance is not None:
        settings["tolerance"] = {name: options.tolerance * style.unit for name, style in styles.items()}
    has_bar = options.tolerance is not None and can_show_progress() and not options.point

    def plan(reader: TableReader) -> NewColumns:
        on_surface = names == ("geoid_height",)
        h = (lambda _: 0.0) if on_surface else height_above_ellipsoid(options, reader)

        def compute(inputs: Inputs) -> list[Any]:
            # The last batch may be empty.
            where, shown = (inputs["lat"], inputs["lon"], h(inputs)), has_bar and np.size(inputs["lat"]) > 0
            return list(field.evaluate(names, *where, progress=shown, **settings).values())

        unused = {"h", "elevation"} if on_surface else {"h" if options.geoid else "elevation"}
        # A slow model takes fewer rows at a time, so that the progress bar moves.
        rows = _LONG_BATCH if "tolerance" in settings else min(max(2**33 // (field.max_degree + 1) ** 2, 512), 16384)
        return NewColumns(styles, compute, unused, rows, is_slow="tolerance" in settings)

    add_columns(options, needs_of_h(options), plan)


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


def _model_grid(options: Namespace, styles: dict[str, Style], settings: dict[str, Any]) -> None:
    lat, lon = _axes(options)
    as_grid = options.output not in (None, "-") and extension(options.output) not in TABLE_ENDINGS
    if as_grid and check_writable(options.output) and len(styles) > 1:
        raise ValueError("a grid file holds one --quantity; several can go to a .csv")
    if options.crs or (as_grid and options.unit in FEET):
        raise ValueError("a grid is in latitude and longitude, and a grid file in SI units: leave out --crs and --unit")
    output = TableOutput(None if as_grid else options.output)
    height = options.height * height_style(options.unit).unit
    with wanting_progress() as progress:
        grids = model_named(options).grid(check_quantities(styles), lat, lon, height, progress=progress, **settings)
    if as_grid:
        (grid,) = grids.values()
        grid.write(options.output)
        if extension(options.output) == ".gtx" and grid.attrs["units"] != "m":
            note(f"{options.output} is in {grid.attrs['units']}, which a GTX cannot record; a .tif can")
        return
    columns = {"lat": DEGREES, "lon": DEGREES} | styles
    with output.opened(), contextlib.closing(output.writer([], columns, Dialect())) as writer:
        no_cells = Batch([[]] * lon.size, range(lon.size))
        for row, parallel in enumerate(lat):
            writer.write(no_cells, [parallel, lon, *(grid.values[row] for grid in grids.values())])
        writer.finish()
