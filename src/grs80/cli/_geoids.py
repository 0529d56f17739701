"""The geoid as the command line gives it."""

import math
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import grs80
from grs80._dispatch.arguments import Array
from grs80.cli._console import note
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._projection import CoordinateSystem, stated_system
from grs80.geoid.sources import as_geoid_grid

GeoidHeight = Callable[[Array, Array], Any]


def geoid_grid(options: Namespace, system: CoordinateSystem | None = None) -> grs80.Grid:
    """`system` is that of the points, if something other than --crs tells it."""
    name = options.geoid or "egm96"
    grid = as_geoid_grid(
        grs80.read_grid(name, method=options.method, nodata=options.nodata, format=options.geoid_format)
    )
    if system := system or stated_system(options.crs):
        system.note_other_datum_of(grid)
    return grid


def geoid_height(options: Namespace, grid: grs80.Grid | None = None) -> GeoidHeight:
    """N as a function of lat and lon, above the ellipsoid that was asked for, or else the grid's own."""
    grid = grid or geoid_grid(options)
    wanted = own = ellipsoid_named(options.ellipsoid)
    if options.ellipsoid:
        try:
            own = grs80.get_ellipsoid(str(grid.attrs.get("ellipsoid")))
        except ValueError:
            note(f"{options.geoid} does not name its ellipsoid, so its heights are taken to be above {wanted.name}")
    if math.hypot(own.a - wanted.a, own.b - wanted.b) < 1e-3:
        return grid.interpolate

    note(
        f"heights are measured from {wanted.name or 'that ellipsoid'} placed at the Earth's centre; "
        "no datum shift is applied"
    )

    def above_wanted(lat: Array, lon: Array) -> Any:
        lat, lon, h = grs80.ecef_to_geodetic(*grs80.geodetic_to_ecef(lat, lon, ellipsoid=wanted), ellipsoid=own)
        return grid.interpolate(lat, lon) - h

    return above_wanted
