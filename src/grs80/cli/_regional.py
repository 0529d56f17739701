"""The commands that compute a regional geoid."""

from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

import grs80
from grs80._files import extension
from grs80.cli import _options as shared
from grs80.cli._console import in_shell_words
from grs80.cli._ellipsoids import ellipsoid_named
from grs80.cli._files import file_options, open_table
from grs80.cli._gravity import add_dem, add_reduction, check_has_elevations, dem_files, reduction_settings
from grs80.cli._models import add_model, model_named
from grs80.cli._regions import region_from
from grs80.files.meaning import HEIGHTS
from grs80.files.report import Report
from grs80.files.tables.columns import Needs
from grs80.files.tables.headers import UNITS
from grs80.files.tables.jobs import read_all
from grs80.files.tables.output import TABLE_ENDINGS
from grs80.files.words import unit_named
from grs80.grids.formats import check_writable
from grs80.regional._reduction import Reduction
from grs80.regional.gridding import grid_anomalies

_INTEGRATION = ("max_degree", "cap", "kernel", "degree")


def add_integration(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("Stokes' integral").add_argument
    kernels = ["heck-gruninger", "meissl", "wong-gore", "stokes"]
    add(
        "--kernel",
        choices=kernels,
        default=kernels[0],
        help=f"the modification of Stokes' kernel (default {kernels[0]})",
    )
    add("--cap", type=float, metavar="DEGREES", help="integrate this far from each node (default: to suit the model)")
    add(
        "--degree",
        type=int,
        metavar="N",
        help="remove the degrees up to this one from the kernel (default: to suit the cap)",
    )


def add_stokes_options(parser: ArgumentParser) -> None:
    shared.describe(
        parser,
        "Compute a regional geoid from a grid of free-air anomalies, by Stokes' integral. A global model supplies the "
        "long wavelengths.",
        "anomalies.tif EGM96.gfc -o geoid.tif",
    )
    parser.add_argument("anomalies", metavar="ANOMALY_GRID", help="a grid file of free-air anomalies")
    add_model(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="GRID", help=f"the {shared.GRID_ENDINGS} file to write"
    )
    parser.add_argument("--unit", help="the anomalies' unit, mGal or m/s2, if their file does not state it")
    shared.add_grid_format(parser)
    add_integration(parser)
    shared.add_reporting(parser)


def stokes(options: Namespace, report: Report) -> None:
    check_writable(options.output)
    try:
        anomalies = grs80.read_grid(options.anomalies, format=options.grid_format)
    except grs80.FormatError as error:
        if extension(options.anomalies) not in TABLE_ENDINGS:
            raise
        raise ValueError(f"{in_shell_words(error)}. For scattered stations, use grs80 geoid") from None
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
    unit = options.unit or stated or "m/s2, assumed"
    report.say(f"read {anomalies.lat.size:,} by {anomalies.lon.size:,} free-air anomalies ({unit})")
    settings = {name: getattr(options, name) for name in _INTEGRATION}
    field, ellipsoid = model_named(options), ellipsoid_named(options.ellipsoid)
    if not options.dry_run:
        surface = grs80.regional_geoid(
            anomalies, field, ellipsoid=ellipsoid, progress=report.shows_progress, **settings
        )
        surface.write(options.output)


def add_geoid_options(parser: ArgumentParser) -> None:
    shared.describe(
        parser,
        "Compute a regional geoid on the nodes of a DEM. The stations' free-air anomalies, with the atmospheric "
        "correction, are gridded with the help of the DEM and go through Stokes' integral. A global model supplies the "
        "long wavelengths.",
        "stations.csv EGM2008.gfc --dem dem.tif -o geoid.tif",
    )
    shared.add_input_table(parser, "a table of lat, lon, elevation and observed gravity", "STATIONS")
    add_model(parser)
    add_dem(parser, "with nodes about 1 to 2 km apart", required=True)
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="GRID", help=f"the {shared.GRID_ENDINGS} file to write")
    text = "the quasigeoid, for normal heights (the default), or the geoid, for orthometric heights"
    add("--surface", choices=["quasigeoid", "geoid"], default="quasigeoid", help=text)
    shared.add_region(parser, "the part of the DEM to use")
    text = "farther than this from every station, use the model's anomalies (default 20000)"
    add("--max-distance", type=float, default=20e3, metavar="METRES", help=text)
    add("--anomalies", metavar="GRID", help="also write the gridded free-air anomalies to this file")
    add_reduction(parser)
    parser.set_defaults(atmosphere=True)
    add_integration(parser)
    shared.add_geoid(parser, "the geoid with which to convert the stations' heights, if they are from GNSS")
    shared.add_reading(parser)


def geoid(options: Namespace, report: Report) -> None:
    for path in filter(None, (options.output, options.anomalies)):
        check_writable(path)
    reducing, field = reduction_settings(options), model_named(options)
    dem = dem_files(options, report).read(region_from(options.region) if options.region else None)
    with open_table(options, Needs(("lat", "lon", "gravity"), HEIGHTS, reducing.ellipsoid.gamma_e), report) as reader:
        check_has_elevations(options, reader.columns)
        meaning = reader.settle(unused={"h"} if "elevation" in reader.columns else ())
        reduction, stations = Reduction(reducing, meaning, file_options(options), report), read_all(reader)
        heights = reduction.heights(stations)
        free_air = reduction.free_air_anomaly(stations, heights)
        reader.conclude()
    report.release()
    if options.dry_run:
        return
    settings: dict[str, Any] = {"density": options.density, "water_density": reducing.water_density}
    settings |= {"ellipsoid": reducing.ellipsoid, "progress": report.shows_progress}
    position = stations["lat"], stations["lon"], heights["elevation"]
    anomalies = grid_anomalies(*position, free_air, dem, max_distance=options.max_distance, **settings)
    settings |= {name: getattr(options, name) for name in _INTEGRATION}
    surface = grs80.regional_geoid(anomalies, field, dem=dem, surface=options.surface, **settings)
    if options.anomalies:
        anomalies.write(options.anomalies)
    surface.write(options.output)
    kind = {"quasigeoid": "normal", "geoid": "orthometric"}[options.surface]
    report.note(
        f"{options.output} is the {options.surface}, which goes with {kind} heights, from "
        f"{anomalies.attrs['stations']:,} stations. At {np.isnan(anomalies.values).mean():.0%} of its nodes no station "
        f"is within {options.max_distance:g} m, and the model's anomalies are used"
    )
