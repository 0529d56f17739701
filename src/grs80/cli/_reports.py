"""The commands that read no table."""

import importlib.util
import json
import math
import os
import platform
from argparse import Namespace

import numpy as np

import grs80
from grs80._atomic import write_atomically
from grs80._extras import require
from grs80._files import check_path
from grs80.cli._ellipsoids import defined_by, ellipsoid_named
from grs80.cli._parser import DEFINING_VALUES
from grs80.ellipsoid import table_of_constants

_EXTRAS = {"digits": "mpmath", "geotiff": "tifffile", "plot": "matplotlib", "progress": "tqdm", "xarray": "xarray"}


def constants(options: Namespace) -> None:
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


def plot(options: Namespace) -> None:
    figure = require("matplotlib.figure", "plot", "plotting").Figure(figsize=(9, 6), layout="constrained")
    path, kinds = check_path("-o", options.output), figure.canvas.get_supported_filetypes()
    if (kind := os.path.splitext(path)[1][1:].lower()) not in kinds:
        raise ValueError(f"cannot write {path}: the name must end in one of .{' .'.join(kinds)}")
    grid = grs80.egm96("bilinear") if options.grid.lower() == "egm96" else grs80.read_grid(options.grid)
    grid.plot(figure.subplots())
    with write_atomically(path) as file:
        figure.savefig(file, format=kind, dpi=150, bbox_inches="tight")


def info(_options: Namespace) -> None:
    facts = grs80.build_info() | {"python": platform.python_version(), "numpy": np.__version__}
    for extra, module in _EXTRAS.items():
        facts[f"grs80[{extra}]"] = "installed" if importlib.util.find_spec(module) else f"missing ({module})"
    for name, value in facts.items():
        print(f"{name:<17}{', '.join(value) if isinstance(value, list) else value}")
