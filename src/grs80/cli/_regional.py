"""The commands that compute a regional geoid."""

from argparse import Namespace
from typing import Any

import numpy as np

import grs80
from grs80._files import extension
from grs80.cli._console import holding_notes, note, shell_message, wanting_progress
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._gravity import Reduction, check_has_elevations
from grs80.cli._models import model_named
from grs80.cli._regions import region_from
from grs80.cli.tables.columns import Needs
from grs80.cli.tables.headers import HEIGHTS, UNITS, unit_named
from grs80.cli.tables.output import TABLE_ENDINGS
from grs80.cli.tables.reading import read_table
from grs80.grids.formats import check_writable
from grs80.regional.gridding import grid_anomalies

_INTEGRATION = ("max_degree", "cap", "kernel", "degree")


def stokes(options: Namespace) -> None:
    check_writable(options.output)
    try:
        anomalies = grs80.read_grid(options.anomalies, format=options.grid_format)
    except grs80.FormatError as error:
        if extension(options.anomalies) not in TABLE_ENDINGS:
            raise
        raise ValueError(f"{shell_message(error)}. For scattered stations, use grs80 geoid") from None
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
    settings = {name: getattr(options, name) for name in _INTEGRATION}
    with wanting_progress() as progress:
        field, ellipsoid = model_named(options), ellipsoid_named(options.ellipsoid)
        geoid = grs80.regional_geoid(anomalies, field, ellipsoid=ellipsoid, progress=progress, **settings)
    geoid.write(options.output)


def geoid(options: Namespace) -> None:
    for path in filter(None, (options.output, options.anomalies)):
        check_writable(path)
    reduction, field = Reduction(options), model_named(options)
    assert reduction.dem is not None
    dem = reduction.dem.crop(*region_from(options.region)) if options.region else reduction.dem
    needs = Needs(("lat", "lon", "gravity"), HEIGHTS, reduction.ellipsoid.gamma_e)
    with holding_notes(), read_table(options, needs) as reader:
        check_has_elevations(options, reader.columns)
        stations = reader.everything({"h"} if "elevation" in reader.columns else set())
        heights = reduction.heights(stations)
        free_air = reduction.free_air_anomaly(stations, heights)
        reduction.check_size(free_air)
    with wanting_progress() as progress:
        settings: dict[str, Any] = {"density": options.density, "water_density": reduction.water_density}
        settings |= {"ellipsoid": reduction.ellipsoid, "progress": progress}
        position = stations["lat"], stations["lon"], heights["elevation"]
        anomalies = grid_anomalies(*position, free_air, dem, max_distance=options.max_distance, **settings)
        settings |= {name: getattr(options, name) for name in _INTEGRATION}
        surface = grs80.regional_geoid(anomalies, field, dem=dem, surface=options.surface, **settings)
    if options.anomalies:
        anomalies.write(options.anomalies)
    surface.write(options.output)
    kind = {"quasigeoid": "normal", "geoid": "orthometric"}[options.surface]
    note(
        f"{options.output} is the {options.surface}, which goes with {kind} heights, from "
        f"{anomalies.attrs['stations']:,} stations. At {np.isnan(anomalies.values).mean():.0%} of its nodes no station "
        f"is within {options.max_distance:g} m, and the model's anomalies are used"
    )
