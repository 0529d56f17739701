"""The commands that read a geopotential model."""

import math
import re
from argparse import Namespace
from typing import Any

import numpy as np

import grs80
from grs80._dispatch.arguments import Array
from grs80._dispatch.call import ANGLE
from grs80._files import extension
from grs80.cli._console import note, open_output, wanting_progress
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._points import POSITION, Inputs, height_above_ellipsoid
from grs80.cli.tables.extending import Job, extend_table
from grs80.cli.tables.headers import UNITS, unit_named
from grs80.cli.tables.writing import DEGREES, METRES, MILLIGALS, Style, TableWriter
from grs80.geopotential._quantities import QUANTITIES, check_quantities
from grs80.grids.formats import check_writable

_STYLES = {
    "m": METRES,
    "m s-2": MILLIGALS,
    "m2 s-2": Style(4),
    "s-2": Style(6, 1e-9, "_eotvos"),
    ANGLE: Style(5, 1 / 3600, "_arcsec"),
}
# Rows at a time with --tolerance, whose grids serve them all.
_LONG_BATCH = 500_000
_MOST_NODES = 2e9


def _read_model(options: Namespace) -> grs80.GravityModel:
    return grs80.read_model(
        options.model, max_degree=options.max_degree, epoch=options.epoch, gm=options.gm, radius=options.radius
    )


def model(options: Namespace) -> None:
    names = check_quantities(",".join(options.quantity).replace("-", "_").lower().replace(",", " ").split())
    styles = {name: _STYLES[QUANTITIES[name].unit] for name in names}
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
    field = _read_model(options)
    if options.tolerance is not None:
        settings["tolerance"] = {name: options.tolerance * style.unit for name, style in styles.items()}

    def plan(roles: set[str]) -> Job:
        on_surface = names == ("geoid_height",)
        h = (lambda _: 0.0) if on_surface else height_above_ellipsoid(options, roles)

        def compute(inputs: Inputs) -> list[Any]:
            return list(field.evaluate(names, inputs["lat"], inputs["lon"], h(inputs), **settings).values())

        unused = {"h", "elevation"} if on_surface else {"h" if options.geoid else "elevation"}
        # A slow model takes fewer rows at a time, so that the progress bar moves.
        rows = _LONG_BATCH if "tolerance" in settings else min(max(2**33 // (field.max_degree + 1) ** 2, 512), 16384)
        return Job(styles, compute, unused, rows)

    extend_table(options, POSITION, plan)


def _axes(options: Namespace) -> list[Array]:
    if not (options.region and options.step) or options.table or options.point:
        raise ValueError("a grid needs both --region and --step, and no table")
    try:
        south, north, west, east = map(float, " ".join(options.region).replace(",", " ").split())
        amount, mark = re.split("(?=[ms'\"]?$)", options.step, maxsplit=1)
        step = float(amount) / {"": 1, "m": 60, "'": 60, "s": 3600, '"': 3600}[mark]
    except ValueError:
        raise ValueError("--region must be SOUTH,NORTH,WEST,EAST in degrees, and --step like 0.25, 5m or 30s") from None
    east += 360 * (east < west)
    if not (-90 <= south <= north <= 90 and -360 <= west <= east <= west + 360 <= 720 and 0 < step <= 360):
        raise ValueError("--region must be SOUTH,NORTH,WEST,EAST, with latitudes within ±90°, and --step positive")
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
    as_grid = options.output not in (None, "-") and extension(options.output) not in (".csv", ".txt")
    if as_grid and check_writable(options.output) and len(styles) > 1:
        raise ValueError("a grid file holds one --quantity; several can go to a .csv")
    with wanting_progress() as progress:
        grids = _read_model(options).grid(list(styles), lat, lon, options.height, progress=progress, **settings)
    if as_grid:
        (grid,) = grids.values()
        grid.write(options.output)
        if extension(options.output) == ".gtx" and grid.attrs["units"] != "m":
            note(f"{options.output} is in {grid.attrs['units']}, which a GTX cannot record; a .tif can")
        return
    with open_output(options.output) as file:
        writer = TableWriter(file, [], {"lat": DEGREES, "lon": DEGREES} | styles)
        for row, parallel in enumerate(lat):
            writer.write([[]] * lon.size, [parallel, lon, *(grid.values[row] for grid in grids.values())])


def stokes(options: Namespace) -> None:
    check_writable(options.output)
    if extension(options.anomalies) in (".csv", ".txt"):
        raise ValueError(
            f"{options.anomalies} must be a grid: grid the stations first, as examples/regional_geoid.py does"
        )
    anomalies = grs80.read_grid(options.anomalies)
    stated = anomalies.attrs.get("units")
    if options.unit:
        if (unit := unit_named(options.unit)) not in UNITS["gravity"]:
            raise ValueError(f"--unit must be a unit of gravity, such as mGal or m/s2, not {options.unit!r}")
        if stated:
            raise ValueError(f"{options.anomalies} states its own unit: leave out --unit")
        if unit != "m/s2" and not (abs(anomalies.values) > 0.01).any():
            raise ValueError(f"{options.anomalies} is too small for {options.unit}: if in m/s^2, leave out --unit")
        anomalies = grs80.Grid(anomalies.values * UNITS["gravity"][unit], anomalies.lat, anomalies.lon)
    elif not stated and (abs(anomalies.values) > 0.01).any():
        raise ValueError(f"{options.anomalies} states no unit, and is too large for m/s^2: if in mGal, add --unit mGal")
    settings = {name: getattr(options, name) for name in ("max_degree", "cap", "kernel", "degree")}
    with wanting_progress() as progress:
        field, ellipsoid = _read_model(options), ellipsoid_named(options.ellipsoid)
        geoid = grs80.regional_geoid(anomalies, field, ellipsoid=ellipsoid, progress=progress, **settings)
    geoid.write(options.output)
