"""The commands that read no table."""

import importlib.util
import json
import math
import platform
from argparse import Namespace

import numpy as np

import grs80
from grs80.cli._ellipsoids import defined_by, ellipsoid_named
from grs80.cli._options import DEFINING_VALUES
from grs80.ellipsoid import table_of_constants

_EXTRAS = {
    "crs": ["pyproj"],
    "digits": ["mpmath"],
    "excel": ["openpyxl"],
    "fetch": ["pooch"],
    "geotiff": ["tifffile"],
    "gridding": ["scipy"],
    "lidar": ["laspy", "lazrs", "pyproj"],
    "netcdf": ["xarray", "netCDF4"],
    "parquet": ["pyarrow"],
    "plot": ["matplotlib"],
    "progress": ["tqdm"],
    "raster": ["rasterio", "pyproj"],
    "xarray": ["xarray"],
}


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


def info(_options: Namespace) -> None:
    facts = grs80.build_info() | {"python": platform.python_version(), "numpy": np.__version__}
    for extra, modules in _EXTRAS.items():
        missing = ", ".join(module for module in modules if not importlib.util.find_spec(module))
        facts[f"grs80[{extra}]"] = f"missing ({missing})" if missing else "installed"
    for name, value in facts.items():
        print(f"{name:<17}{', '.join(value) if isinstance(value, list) else value}")
