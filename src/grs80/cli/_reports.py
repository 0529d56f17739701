"""The commands that read no table."""

import importlib.util
import json
import math
import platform
from argparse import ArgumentParser, Namespace

import numpy as np

import grs80
from grs80._extras import LIBRARIES
from grs80.cli import _options as shared
from grs80.cli._ellipsoids import defined_by, ellipsoid_named
from grs80.cli._options import DEFINING_VALUES
from grs80.ellipsoid import table_of_constants
from grs80.files.report import Report


def add_constants_options(parser: ArgumentParser) -> None:
    shared.describe(parser, "", "WGS84 --json", "--a 6378137 --gm 3986005e8 --omega 7292115e-11 --j2 108263e-8")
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


def constants(options: Namespace, _report: Report) -> None:
    if options.list:
        print(*grs80.ELLIPSOIDS, sep="\n")
        return
    values = {name: value for name in DEFINING_VALUES if (value := getattr(options, name, None)) is not None}
    if sum(map(bool, (options.name, options.ellipsoid, values))) > 1:
        raise ValueError("give one ellipsoid: NAME, --ellipsoid, or its defining values")
    ellipsoid = defined_by(values, "--") if values else ellipsoid_named(options.name or options.ellipsoid)
    if options.json:
        # JSON has no infinity, which a sphere's 1/f is.
        values = {
            name: None if math.isinf(value) else value for name, value in ellipsoid.constants(options.digits).items()
        }
        print(json.dumps(values, indent=2, default=str))
    else:
        print(table_of_constants(ellipsoid, options.digits))


def add_info_options(parser: ArgumentParser) -> None:
    shared.describe(parser, "", "")


def info(_options: Namespace, _report: Report) -> None:
    facts = grs80.build_info() | {"python": platform.python_version(), "numpy": np.__version__}
    for extra, modules in LIBRARIES.items():
        missing = ", ".join(module for module in modules if not importlib.util.find_spec(module))
        facts[f"grs80[{extra}]"] = f"missing ({missing})" if missing else "installed"
    for name, value in facts.items():
        print(f"{name:<17}{', '.join(value) if isinstance(value, list) else value}")
