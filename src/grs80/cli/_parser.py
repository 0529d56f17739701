"""The commands and their options."""

import argparse
import importlib
import os
import re
import textwrap
from collections.abc import Sequence
from typing import Any, NoReturn

from grs80._version import __version__
from grs80.cli import _catalogue
from grs80.cli import _options as shared
from grs80.cli._console import note

_QUANTITY_HELP = (
    "what to compute: one or more of height_anomaly, geoid_height (from an .egm file only), gravity_anomaly, "
    "gravity_disturbance, deflection_north, deflection_east, gravity, gravitation, potential, gravitational_potential, "
    "disturbing_potential, second_r_derivative, and in the spherical approximation gravity_anomaly_sa, "
    "gravity_disturbance_sa"
)
_GRID_ENDINGS = ".tif, .gtx or .nc"


class _Help(argparse.RawDescriptionHelpFormatter):
    """Help that starts with what a command needs, and not with a list of all its options."""

    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: Any = None) -> None:
        if usage is None and prefix is None:
            needed = [action for action in actions if not action.option_strings]
            words = [self._format_args(action, "") for action in needed]
            needed = [action for action in actions if action.option_strings and action.required]
            words += [f"{action.option_strings[0]} {action.metavar}" for action in needed]
            usage = " ".join(["%(prog)s", *words, "[options]"])
        super().add_usage(usage, actions, groups, prefix)

    def _format_args(self, action: argparse.Action, default_metavar: str) -> str:
        # Such values may be separated by commas or by spaces.
        is_list = action.nargs == argparse.PARSER or (action.nargs == "+" and action.option_strings)
        return str(action.metavar) if is_list else super()._format_args(action, default_metavar)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=_Help, allow_abbrev=False, **options)
        # Otherwise -33.9,18.4 and -,lat,lon are taken for options.
        self._negative_number_matcher = re.compile(r"-\.?\d|-,")

    def error(self, message: str) -> NoReturn:
        note(f"{message} (see {self.prog} --help)", "error")
        self.exit(2)


def _runner(target: str) -> Any:
    # A command's module is imported only when it runs.
    module, function = target.split(".")
    return lambda options: getattr(importlib.import_module(f"grs80.cli.{module}"), function)(options)


def _command(commands: Any, target: str, summary: str, description: str, *examples: str) -> argparse.ArgumentParser:
    name = target.partition(".")[2]
    epilog = "example:\n" + "\n".join(f"  grs80 {name} {example}".rstrip() for example in examples)
    description = textwrap.fill(description or f"{summary[0].upper()}{summary[1:]}.", 78)
    parser: argparse.ArgumentParser = commands.add_parser(name, help=summary, description=description, epilog=epilog)
    parser.set_defaults(run=_runner(target))
    if not target.startswith("_catalogue"):
        # It is accepted everywhere, but listed only where it has an effect.
        shared.add_ellipsoid(parser, argparse.SUPPRESS, listed=name not in ("fit", "plot", "info"))
    return parser


def _add_conversions(commands: Any) -> None:
    parser = _command(
        commands,
        "_points.heights",
        "convert between GNSS heights and heights above sea level",
        "Convert between heights above the ellipsoid (h, which GNSS gives) and heights above sea level (elevation). "
        "A table gets two new columns: the geoid's height, and whichever of the two heights it lacks. A terrain model "
        "or a point cloud is written anew with the other kind of height.",
        "stations.csv",
        "stations.xlsx --geoid national.tif -o levelled.xlsx",
        "dem.tif --to elevation -o dem_above_sea.tif",
        "cloud.laz --to h -o cloud_above_ellipsoid.laz",
    )
    shared.add_table(parser, "LAT,LON or LAT,LON,H", "a raster (GeoTIFF), a point cloud (LAS or LAZ), ")
    shared.add_geoid(parser, "the geoid to use", has_default=True)
    text = "the height to compute: above sea level (elevation), or above the ellipsoid (h)"
    parser.add_argument("--to", choices=["elevation", "h"], help=text)
    add = parser.add_argument_group(
        "rasters and point clouds",
        "These need --to, and -o to name a .tif, .las or .laz file. They also take\n--crs, --unit and --keep-going.",
    ).add_argument
    add("--band", type=int, metavar="N", help="the band that holds the heights, if a raster has several")
    add("--round", action="store_true", help="keep a raster's whole numbers, rounding the new heights to them")

    parser = _command(
        commands,
        "_points.ecef",
        "convert latitude, longitude and height to geocentric x, y, z",
        "Add Earth-centred, Earth-fixed x, y, z in metres to a table of latitude, longitude and height above the "
        "ellipsoid. Without a height, the points lie on the ellipsoid.",
        "stations.csv",
        "--point -33.95,18.47,40",
    )
    shared.add_table(parser, "LAT,LON or LAT,LON,H")
    shared.add_geoid(parser, "the geoid that the table's elevations are measured from")

    parser = _command(
        commands,
        "_points.geodetic",
        "convert geocentric or projected coordinates to latitude and longitude",
        "Add latitude, longitude and height above the ellipsoid to a table of Earth-centred, Earth-fixed x, y, z. "
        "With --crs, add latitude and longitude to a table of eastings and northings.",
        "--point 4e6,1e6,4.85e6",
        "utm.csv --crs EPSG:32632",
    )
    shared.add_table(parser, "X,Y,Z")

    parser = _command(
        commands,
        "_fit.fit",
        "fit a geoid to benchmarks",
        "Fit a geoid to benchmarks, of which both the GNSS height (h) and the levelled elevation are known. This "
        "prints each benchmark's misfit (h - elevation - geoid height), its residual after the fit, and the "
        "leave-one-out error, which is the error to expect at a new point.",
        "benchmarks.csv",
        "benchmarks.csv --geoid national.tif --surface plane -o fitted.tif",
    )
    shared.add_input_table(parser, "a table of lat, lon, h and elevation", "BENCHMARKS")
    text = "what to add to the geoid: a constant (bias, the default), a tilted plane, or a datum shift (four-parameter)"
    parser.add_argument("--surface", choices=["bias", "plane", "four-parameter"], default="bias", help=text)
    parser.add_argument("-o", "--output", metavar="GRID", help=f"write the fitted geoid as a {_GRID_ENDINGS} file")
    shared.add_region(parser, "what that grid covers in place of half a degree around the benchmarks")
    shared.add_geoid(parser, "the geoid to fit", has_default=True)
    shared.add_reading(parser)
    shared.add_writing(parser, "--residuals", what="the benchmarks with their residuals")


def _add_gravity_field(commands: Any) -> None:
    parser = _command(
        commands,
        "_gravity.gravity",
        "compute normal gravity and gravity anomalies",
        "Add normal gravity in mGal to a table. If the table has observed gravity, also add the free-air and Bouguer "
        "anomalies, which need the elevation, and the gravity disturbance, which needs the height above the "
        "ellipsoid. With --geoid, either height is enough for all three.",
        "survey.txt --columns lat,lon,elevation,gravity",
        "gnss_survey.csv --geoid egm96",
        "survey.csv --dem dem.tif --radius 22000",
        "--point 45",
    )
    shared.add_table(parser, "LAT or LAT,LON,H")
    shared.add_reduction(parser)
    parser.add_argument("--atmosphere", action="store_true", help="add the atmospheric correction to the anomalies")
    shared.add_dem(parser, "from which to compute the terrain correction and the complete Bouguer anomaly")
    text = "how far from each station the terrain counts (default 166735); the DEM must reach that far"
    parser.add_argument("--radius", type=float, default=166_735, metavar="METRES", help=text)
    shared.add_geoid(parser, "the geoid with which to compute the height that the table lacks")

    parser = _command(
        commands,
        "_models.model",
        "evaluate a global gravity model at points or on a grid",
        "Evaluate a global gravity model, such as EGM2008, at the points of a table. With --region and --step, "
        "evaluate it on a grid instead. Tables have gravity in mGal, and grid files in m/s^2.",
        "EGM96.gfc stations.csv --quantity height_anomaly,gravity_anomaly",
        "EGM96.gfc --quantity height_anomaly --region -35,-22,16,33 --step 5m -o zeta.tif",
    )
    shared.add_model(parser)
    shared.add_table(parser, "LAT,LON or LAT,LON,H")
    shared.add_geoid(parser, "the geoid that the table's elevations are measured from")
    add = parser.add_argument
    add("--quantity", nargs="+", action="extend", required=True, metavar="NAMES", help=_QUANTITY_HELP)
    add("--min-degree", type=int, default=0, metavar="N", help="the lowest degree to use")
    text = "accept an error of this size, in each result's unit, which makes long tables much faster"
    add("--tolerance", type=shared.positive, metavar="ERROR", help=text)
    shared.add_region(parser, f"the limits of a grid to print, or to write with -o as {_GRID_ENDINGS}")
    add("--step", help="the grid's spacing in degrees, or in minutes (5m) or seconds (30s) of arc")
    add("--height", type=float, default=0, metavar="H", help="the grid's height above the ellipsoid (default 0)")


def _add_regional_geoids(commands: Any) -> None:
    parser = _command(
        commands,
        "_regional.geoid",
        "compute a regional geoid from gravity stations and a DEM",
        "Compute a regional geoid on the nodes of a DEM. The stations' free-air anomalies, with the atmospheric "
        "correction, are gridded with the help of the DEM and go through Stokes' integral. A global model supplies the "
        "long wavelengths.",
        "stations.csv EGM2008.gfc --dem dem.tif -o geoid.tif",
    )
    shared.add_input_table(parser, "a table of lat, lon, elevation and observed gravity", "STATIONS")
    shared.add_model(parser)
    shared.add_dem(parser, "with nodes about 1 to 2 km apart", required=True)
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="GRID", help=f"the {_GRID_ENDINGS} file to write")
    text = "the quasigeoid, for normal heights (the default), or the geoid, for orthometric heights"
    add("--surface", choices=["quasigeoid", "geoid"], default="quasigeoid", help=text)
    shared.add_region(parser, "the part of the DEM to use")
    text = "farther than this from every station, use the model's anomalies (default 20000)"
    add("--max-distance", type=float, default=20e3, metavar="METRES", help=text)
    add("--anomalies", metavar="GRID", help="also write the gridded free-air anomalies to this file")
    shared.add_reduction(parser)
    parser.set_defaults(atmosphere=True)
    shared.add_integration(parser)
    shared.add_geoid(parser, "the geoid with which to convert the stations' heights, if they are from GNSS")
    shared.add_reading(parser)

    parser = _command(
        commands,
        "_regional.stokes",
        "compute a regional geoid from a grid of free-air anomalies",
        "Compute a regional geoid from a grid of free-air anomalies, by Stokes' integral. A global model supplies the "
        "long wavelengths.",
        "anomalies.tif EGM96.gfc -o geoid.tif",
    )
    parser.add_argument("anomalies", metavar="ANOMALY_GRID", help="a grid file of free-air anomalies")
    shared.add_model(parser)
    parser.add_argument("-o", "--output", required=True, metavar="GRID", help=f"the {_GRID_ENDINGS} file to write")
    parser.add_argument("--unit", help="the anomalies' unit, mGal or m/s2, if their file does not state it")
    shared.add_grid_format(parser)
    shared.add_integration(parser)


def _add_catalogue(commands: Any) -> None:
    summary = "list the published geoids, and which of them are on this machine"
    parser = _command(commands, "_catalogue.geoids", summary, "", "--point 47.4,8.5")
    _catalogue.add_arguments_of_geoids(parser)

    parser = _command(
        commands,
        "_catalogue.fetch",
        "download a published geoid or gravity model",
        "Download a published geoid or gravity model, so that the other commands can use it by its name. This is the "
        "only command that uses the network.",
        "EGM2008",
    )
    _catalogue.add_arguments_of_fetch(parser)


def _add_reports(commands: Any) -> None:
    parser = _command(
        commands,
        "_maps.plot",
        "draw a map of a grid or of a table's column",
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

    custom = "--a 6378137 --gm 3986005e8 --omega 7292115e-11 --j2 108263e-8"
    parser = _command(commands, "_reports.constants", "print an ellipsoid's constants", "", "WGS84 --json", custom)
    add = parser.add_argument
    add("name", metavar="NAME", nargs="?", help="the ellipsoid's name, PROJ id or EPSG code (default GRS80)")
    add("--digits", type=int, metavar="N", help="print this many significant digits (needs mpmath)")
    add("--list", action="store_true", help="print the names of the built-in ellipsoids")
    add("--json", action="store_true", help="print JSON; with --digits the values are strings")
    group = parser.add_argument_group(
        "your own ellipsoid",
        "Give --a and one measure of shape, such as --f, in SI units.\nFor gravity, also give --gm and --omega.",
    )
    for name, meaning in shared.DEFINING_VALUES.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=shared.decimal, metavar="X", help=meaning)

    _command(commands, "_reports.info", "print the version, and which optional libraries are installed", "", "")


def _build_parser() -> argparse.ArgumentParser:
    root = _Parser(
        prog="grs80",
        description="Convert positions and heights, reduce gravity surveys, and compute geoids.\n"
        "Each command has its own --help. Without a command, this prints GRS80's constants.",
        epilog="example:\n  grs80 heights stations.csv -o levelled.csv",
    )
    root.add_argument("--version", action="version", version=f"grs80 {__version__}")
    shared.add_ellipsoid(root, None)
    root.set_defaults(run=_runner("_reports.constants"), name=None, digits=None, json=False, list=False)
    commands = root.add_subparsers(title="commands", metavar="COMMAND", prog="grs80")
    _add_conversions(commands)
    _add_gravity_field(commands)
    _add_regional_geoids(commands)
    _add_catalogue(commands)
    _add_reports(commands)
    return root


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = _build_parser()
    options, rest = parser.parse_known_args(arguments)
    # The table may also come last, where argparse no longer looks for it or takes it for a quantity.
    if getattr(options, "table", "") is None:
        quantities = getattr(options, "quantity", [])
        if len(rest) == 1 and not rest[0].startswith("--"):
            options.table = rest.pop()
        elif len(quantities) > 1 and (quantities[-1] == "-" or os.path.exists(quantities[-1])):
            options.table = quantities.pop()
    if rest:
        parser.error(f"unrecognised arguments: {' '.join(rest)}")
    return options
