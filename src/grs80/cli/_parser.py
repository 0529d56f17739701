"""The commands. Each has its options in the module that runs it, which is imported only when it is asked for."""

import argparse
import importlib
import os
import re
import sys
from collections.abc import Collection, Sequence
from typing import Any, NoReturn

from grs80._version import __version__
from grs80.cli._console import note
from grs80.cli._options import add_ellipsoid

# For each command NAME: the module that has `NAME(options, report)` and `add_NAME_options(parser)`, and a summary.
COMMANDS = {
    "heights": ("_points", "convert between GNSS heights and heights above sea level"),
    "ecef": ("_points", "convert latitude, longitude and height to geocentric x, y, z"),
    "geodetic": ("_points", "convert geocentric or projected coordinates to latitude and longitude"),
    "fit": ("_fit", "fit a geoid to benchmarks"),
    "gravity": ("_gravity", "compute normal gravity and gravity anomalies"),
    "model": ("_models", "evaluate a global gravity model at points or on a grid"),
    "geoid": ("_regional", "compute a regional geoid from gravity stations and a DEM"),
    "stokes": ("_regional", "compute a regional geoid from a grid of free-air anomalies"),
    "geoids": ("_published", "list the published geoids, and which of them are on this machine"),
    "fetch": ("_published", "download a published geoid or gravity model"),
    "plot": ("_maps", "draw a map of a grid or of a table's column"),
    "constants": ("_reports", "print an ellipsoid's constants"),
    "info": ("_reports", "print the version, and which optional libraries are installed"),
}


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


def build_parser(wanted: Collection[str] = COMMANDS) -> argparse.ArgumentParser:
    """With the options of the commands that are `wanted`."""
    root = _Parser(
        prog="grs80",
        description="Convert positions and heights, reduce gravity surveys, and compute geoids.\n"
        "Each command has its own --help. Without a command, this prints GRS80's constants.",
        epilog="example:\n  grs80 heights stations.csv -o levelled.csv",
    )
    root.add_argument("--version", action="version", version=f"grs80 {__version__}")
    add_ellipsoid(root, None)
    commands = root.add_subparsers(title="commands", metavar="COMMAND", prog="grs80")
    for name, (module_name, summary) in COMMANDS.items():
        parser = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if name in wanted:
            module = importlib.import_module(f"grs80.cli.{module_name}")
            parser.set_defaults(run=getattr(module, name))
            if module_name != "_published":
                # It is accepted everywhere, but listed only where it has an effect.
                add_ellipsoid(parser, argparse.SUPPRESS, listed=name not in ("fit", "plot", "info"))
            getattr(module, f"add_{name}_options")(parser)
    return root


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    words = list(sys.argv[1:] if arguments is None else arguments)
    parser = build_parser([word for word in words if word in COMMANDS][:1])
    options, rest = parser.parse_known_args(words)
    if not hasattr(options, "run") and not rest:
        return parse([*words, "constants"])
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
