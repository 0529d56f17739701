"""The options that several commands share."""

import argparse
import contextlib
import math
import textwrap
from decimal import Decimal, InvalidOperation
from typing import Any

DEFINING_VALUES = {
    "a": "the semi-major axis, or equatorial radius",
    "gm": "the gravitational constant times the mass",
    "omega": "the rate of rotation, in radians a second",
    "j2": "the dynamic form factor",
    "c20": "the normalised coefficient of degree 2 and order 0",
    "b": "the semi-minor axis, or polar radius",
    "f": "the flattening",
    "inverse_flattening": "one divided by the flattening",
    "e2": "the first eccentricity, squared",
    "ep2": "the second eccentricity, squared",
    "linear_eccentricity": "the distance from the centre to a focus",
}
UNITS = ("m", "ft", "usft")
GRID_ENDINGS = ".tif, .gtx or .nc"

_COLUMNS_HELP = (
    "say which column is which. Give a column's role by its name or number (h=Height,lat=3), or list all the columns "
    "of a table without a header in order (name,lon,lat,-,h, where - skips one). The roles are lat, lon, h (above the "
    "ellipsoid), elevation (above sea level), depth (below sea level), gravity, x, y, z, easting and northing. A unit "
    "may follow in brackets, as in h[ft] or lat[dd.mmss]. ROLE=- says that no column has that role"
)


class _Joined(argparse.Action):
    def __call__(self, _parser: Any, options: argparse.Namespace, value: Any, _flag: Any = None) -> None:
        earlier = getattr(options, self.dest)
        setattr(options, self.dest, value if earlier is None else f"{earlier},{value}")


def decimal(text: str) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise ValueError(text) from None


def positive(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"it must be a number above zero, not {text!r}")


def describe(parser: argparse.ArgumentParser, description: str, *examples: str) -> None:
    """An empty description leaves the command's summary."""
    parser.description = textwrap.fill(description or str(parser.description), 78)
    parser.epilog = "example:\n" + "\n".join(f"  {parser.prog} {example}".rstrip() for example in examples)


def add_reporting(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("messages").add_argument
    add("--dry-run", action="store_true", help="say what is understood of the input, and write nothing")
    add("--quiet", action="store_true", help="show only warnings and errors")


def add_ellipsoid(parser: argparse.ArgumentParser, default: Any, *, listed: bool = True) -> None:
    text = "the ellipsoid's name, PROJ id or EPSG code (default GRS80), or its defining values, such as a=1738000,f=0"
    parser.add_argument("--ellipsoid", metavar="NAME", default=default, help=text if listed else argparse.SUPPRESS)


def add_reading(parser: argparse.ArgumentParser, *, with_unit: bool = True) -> None:
    add = parser.add_argument_group("reading the table (most tables need none of these)").add_argument
    add("--columns", action=_Joined, metavar="ROLES", help=_COLUMNS_HELP)
    text = (
        "the coordinate system, if the file declares none or a wrong one: such as EPSG:32632 for eastings and "
        "northings, ITRF2014 for a frame, or EPSG:25832+7837 with a height system"
    )
    add("--crs", metavar="CODE", help=text)
    if with_unit:
        text = "the unit of heights written, and of those read unless their column has one (usft: US survey feet)"
        add("--unit", type=str.lower, choices=UNITS, help=text)
        text = "which height the file holds, if it does not say or says wrong: above the ellipsoid (h), or sea level"
        add("--height-is", choices=["h", "elevation"], help=text)
    add("--sheet", metavar="NAME", help="the sheet of an Excel workbook, by name or number")
    add("--header-line", type=int, metavar="N", help="the columns' names are on this line, counted from 1")
    add("--no-header", action="store_true", help="no line holds the columns' names")
    add("--skip-lines", type=int, default=0, metavar="N", help="leave out the file's first N lines")
    add("--delimiter", metavar="MARK", help="what separates the cells: one character, 'tab' or 'space'")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="the text's encoding, such as cp1251, if not Unicode or Windows-1252")
    add("--keep-going", action="store_true", help="do not stop at a bad value: warn, and leave its result empty")
    add_reporting(parser)


def add_writing(parser: argparse.ArgumentParser, *flags: str, what: str = "the result") -> None:
    add = parser.add_argument_group("writing the table").add_argument
    text = f"write {what} to this file, in the format that its name says: .csv, .tsv, .csv.gz, .parquet or .xlsx"
    add(*flags, metavar="FILE", help=text)
    add("--like-input", action="store_true", help="keep the input's delimiter, decimal mark, encoding and line ends")
    add(
        "--verbatim",
        action="store_true",
        help="write text such as =A1 unchanged; by default an apostrophe keeps spreadsheets from running it",
    )


def add_input_table(parser: argparse.ArgumentParser, what: str = "a table", metavar: str = "TABLE") -> None:
    text = f"{what} (text, Excel workbook or Parquet), or - for standard input"
    parser.add_argument("table", metavar=metavar, help=text)
    parser.set_defaults(point=None)


def add_table(parser: argparse.ArgumentParser, point: str, alternatives: str = "") -> None:
    """For the commands that add columns."""
    text = f"a table (text, Excel workbook or Parquet), {alternatives}or - for standard input"
    parser.add_argument("table", metavar="TABLE", nargs="?", help=text)
    parser.add_argument("--point", nargs="+", metavar="VALUES", help=f"one point in place of a table: {point}")
    add_reading(parser)
    add_writing(parser, "-o", "--output")


def add_grid_format(parser: Any, flag: str = "--grid-format", whose: str = "the grid's") -> None:
    text = (
        f"how to read {whose} file, if the command cannot tell: a format such as gtx, the columns of a text file "
        "such as lon,lat,value, or netcdf:NAME for one variable of a netCDF file"
    )
    parser.add_argument(flag, metavar="FORMAT", help=text)


def add_geoid(parser: argparse.ArgumentParser, purpose: str, *, has_default: bool = False) -> Any:
    group = parser.add_argument_group("the geoid")
    text = f"{purpose}: a grid file, the name of a fetched geoid such as EGM2008, or the built-in egm96"
    text += " (the default)" * has_default
    group.add_argument("--geoid", metavar="GEOID", help=text)
    add_grid_format(group, "--geoid-format", "the geoid's")
    text = "how to interpolate between the grid's nodes (default: bilinear, as in PROJ; for egm96: spline)"
    group.add_argument("--method", choices=["bilinear", "cubic", "spline"], help=text)
    text = "next to a node without a value, give no result (strict, the default) or use the other nodes (reweight)"
    group.add_argument("--nodata", choices=["strict", "reweight"], default="strict", help=text)
    return group


def add_epoch(group: Any, more: str = "") -> None:
    text = "when the positions were measured, such as 2024-07-02 or 2024.5, if their frame moves against the geoid's"
    group.add_argument("--epoch", metavar="DATE", help=text + more)


def add_region(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument("--region", nargs="+", metavar="SOUTH,NORTH,WEST,EAST", help=f"{purpose}, in degrees")
