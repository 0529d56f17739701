"""The commands and their options."""

import argparse
import importlib
import os
import re
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from typing import Any, NoReturn

from grs80._derivation import SHAPES
from grs80._version import __version__
from grs80.cli._console import note

DEFINING_VALUES = ("a", "gm", "omega", "j2", "c20", *SHAPES)

_COLUMNS_HELP = (
    "name the columns of a table without a header (lat,lon,elevation,gravity; - skips one), pick among a header's, "
    "or say which is which (h=Height). A unit may follow in brackets: h[ft], lat[dd.mmss], lat[ddmm.mm]"
)
_QUANTITY_HELP = (
    "one or more of height_anomaly, geoid_height (.egm only), gravity_anomaly, gravity_disturbance, "
    "gravity_anomaly_sa, gravity_disturbance_sa, deflection_north, deflection_east, gravity, gravitation, potential, "
    "gravitational_potential, disturbing_potential, second_r_derivative"
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options)
        # Otherwise -33.9,18.4 is taken for an option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        note(f"{message} (see {self.prog} --help)", "error")
        self.exit(2)


class _Joined(argparse.Action):
    def __call__(self, _parser: Any, options: argparse.Namespace, value: Any, _flag: Any = None) -> None:
        earlier = getattr(options, self.dest)
        setattr(options, self.dest, value if earlier is None else f"{earlier},{value}")


def decimal(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise ValueError(text) from None


def _runner(target: str) -> Any:
    # A command's module is imported only when it runs.
    module, function = target.split(".")
    return lambda options: getattr(importlib.import_module(f"grs80.cli.{module}"), function)(options)


def _add_ellipsoid(parser: argparse.ArgumentParser, default: Any) -> None:
    text = "a name, PROJ id or EPSG code (default GRS80), or defining values such as a=1738000,f=0"
    parser.add_argument("--ellipsoid", metavar="NAME", default=default, help=text)


def _add_table(parser: argparse.ArgumentParser, point: str) -> None:
    parser.add_argument("table", metavar="TABLE", nargs="?", help="a text table, or - for standard input")
    parser.add_argument("--point", nargs="+", metavar="VALUE", help=f"one point in place of a table: {point}")
    parser.add_argument("-o", "--output", metavar="FILE", help="write here, whole or not at all; may be the input")
    parser.add_argument("--columns", action=_Joined, metavar="NAMES", help=_COLUMNS_HELP)
    parser.add_argument("--delimiter", metavar="MARK", help="a character, 'tab' or 'space', if it is not recognised")
    parser.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    parser.add_argument("--encoding", metavar="NAME", help="such as cp1251, if the table is not Unicode or cp1252")
    parser.add_argument("--keep-going", action="store_true", help="warn of bad values and leave their results empty")
    parser.add_argument(
        "--verbatim", action="store_true", help="put no apostrophe before cells that look like formulas"
    )


def _add_geoid(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument("--geoid", metavar="GRID", help=f"egm96 or a grid file, {purpose}")
    parser.add_argument("--method", choices=["bilinear", "cubic", "spline"], help="(default: bilinear; egm96: spline)")
    parser.add_argument("--nodata", choices=["strict", "reweight"], default="strict", help="beside a hole of the grid")


def _add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a .gfc, an .egm or a headerless table of coefficients")
    parser.add_argument("--max-degree", type=int, metavar="N", help="the highest degree to use")
    parser.add_argument("--epoch", metavar="DATE", help="for a time-variable model: 2010-01-01, or 2010.5")
    parser.add_argument("--gm", type=float, help="for a headerless table, in m^3/s^2")
    parser.add_argument("--radius", type=float, help="for a headerless table, in metres")


def _build_parser() -> argparse.ArgumentParser:
    root = _Parser(
        prog="grs80",
        description="The Earth's reference ellipsoid and its gravity field. Without a command: GRS80's constants.",
        epilog="example:\n  grs80 heights stations.csv -o levelled.csv",
    )
    root.add_argument("--version", action="version", version=f"grs80 {__version__}")
    _add_ellipsoid(root, None)
    root.set_defaults(run=_runner("_reports.constants"), name=None, digits=None, json=False, list=False)
    commands = root.add_subparsers(metavar="COMMAND")

    def command(target: str, summary: str, *examples: str) -> argparse.ArgumentParser:
        name = target.partition(".")[2]
        epilog = "example:\n" + "\n".join(f"  grs80 {name} {example}" for example in examples)
        parser = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", epilog=epilog
        )
        parser.set_defaults(run=_runner(target))
        _add_ellipsoid(parser, argparse.SUPPRESS)
        return parser

    custom = "--a 6378137 --gm 3986005e8 --omega 7292115e-11 --j2 108263e-8"
    parser = command("_reports.constants", "print an ellipsoid's constants", "WGS84 --json", custom)
    parser.add_argument("name", metavar="NAME", nargs="?", help="a name, PROJ id or EPSG code (default GRS80)")
    parser.add_argument("--digits", type=int, metavar="N", help="this many significant digits (needs mpmath)")
    parser.add_argument("--list", action="store_true", help="the names of the built-in ellipsoids")
    parser.add_argument("--json", action="store_true", help="as JSON; with --digits the values are strings")
    group = parser.add_argument_group(
        "your own ellipsoid, in SI: --a and one measure of shape; for gravity, --gm and --omega"
    )
    for name in DEFINING_VALUES:
        group.add_argument(f"--{name.replace('_', '-')}", type=decimal, metavar="X")

    parser = command("_points.ecef", "add x, y, z to lat, lon, h", "stations.csv", "--point -33.95,18.47,40")
    _add_table(parser, "LAT,LON[,H]")
    _add_geoid(parser, "to take elevations in place of h")

    parser = command("_points.geodetic", "add lat, lon, h to x, y, z", "--point 4e6,1e6,4.85e6")
    _add_table(parser, "X,Y,Z")

    summary = "add normal gravity, and anomalies where gravity was observed, in mGal"
    parser = command("_points.gravity", summary, "survey.txt --columns lat,lon,elevation,gravity", "--point 45")
    _add_table(parser, "LAT or LAT,LON,H")
    parser.add_argument("--density", type=float, default=2670, help="of the Bouguer plate, in kg/m^3 (default 2670)")
    parser.add_argument("--water-depth", action="store_true", help="a negative elevation is the depth under a ship")
    parser.add_argument("--atmosphere", action="store_true", help="add the atmospheric correction to the anomalies")

    summary = "add the geoid's height, and elevation to h or h to elevation"
    parser = command("_points.heights", summary, "stations.csv", "stations.csv --geoid national.tif")
    _add_table(parser, "LAT,LON[,H]")
    _add_geoid(parser, "egm96 by default")

    parser = command(
        "_models.model",
        "add a geopotential model's quantities to a table, or compute them on a grid",
        "EGM96.gfc stations.csv --quantity height_anomaly,gravity_anomaly",
        "EGM96.gfc --quantity height_anomaly --region -35,-22,16,33 --step 5m -o zeta.tif",
    )
    _add_model(parser)
    _add_table(parser, "LAT,LON[,H]")
    _add_geoid(parser, "to take elevations in place of h")
    parser.add_argument("--quantity", nargs="+", action="extend", required=True, metavar="NAME", help=_QUANTITY_HELP)
    parser.add_argument("--min-degree", type=int, default=0, metavar="N", help="the lowest degree to use")
    parser.add_argument(
        "--tolerance", type=float, help="interpolate to this, in the columns' units: fast on long tables"
    )
    parser.add_argument(
        "--region",
        nargs="+",
        metavar="LIMITS",
        help="SOUTH,NORTH,WEST,EAST: a grid, as CSV, or in SI as -o .tif or .gtx",
    )
    parser.add_argument("--step", help="of the grid, in degrees, or as 5m (minutes) or 30s")
    parser.add_argument(
        "--height", type=float, default=0, metavar="H", help="of the grid above the ellipsoid, in metres"
    )

    summary = "compute a regional geoid from a grid of free-air anomalies and a model"
    parser = command("_models.stokes", summary, "anomalies.tif EGM96.gfc -o geoid.tif")
    parser.add_argument("anomalies", metavar="ANOMALY_GRID")
    _add_model(parser)
    parser.add_argument("-o", "--output", required=True, metavar="GRID", help="a .tif or .gtx")
    parser.add_argument("--unit", help="of the anomalies, if the file does not say: mGal or m/s2")
    kernels = ["heck-gruninger", "meissl", "wong-gore", "stokes"]
    parser.add_argument("--kernel", choices=kernels, default=kernels[0], help=f"(default {kernels[0]})")
    parser.add_argument("--cap", type=float, metavar="DEGREES", help="the radius of integration")
    parser.add_argument("--degree", type=int, metavar="N", help="the highest degree taken out of the kernel")

    parser = command("_reports.plot", "draw a map of a grid", "egm96 -o map.png")
    parser.add_argument("grid", metavar="GRID", help="a grid file, or egm96")
    parser.add_argument("-o", "--output", required=True, metavar="IMAGE", help="a .png, .pdf or .svg")

    command("_reports.info", "print the version, the kernels in use and the extras installed", "")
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
