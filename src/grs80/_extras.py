"""Libraries that only some features need."""

import importlib
import sys
from typing import Any

# What each extra in pyproject.toml installs. Each library is also imported by this name.
LIBRARIES = {
    "crs": ["pyproj"],
    "digits": ["mpmath"],
    "excel": ["openpyxl"],
    "fetch": ["pooch", "tifffile", "imagecodecs", "tqdm"],
    "geotiff": ["tifffile", "imagecodecs"],
    "gridding": ["scipy"],
    "lidar": ["laspy", "lazrs", "pyproj"],
    "netcdf": ["netCDF4"],
    "parquet": ["pyarrow"],
    "plot": ["matplotlib"],
    "progress": ["tqdm"],
    "raster": ["rasterio", "pyproj"],
    "xarray": ["xarray"],
}


def how_to_install(extra: str) -> str:
    """The end of a message, with a command for the Python that is running, whose environment need not be active.

    It names the libraries, since that works however grs80 was installed, and does not compile a clone again.
    """
    if getattr(sys, "frozen", False):
        return f"this program was frozen without grs80[{extra}]"
    python = f'"{sys.executable}"' if " " in (sys.executable or "") else sys.executable or "python"
    return f"to add the extra grs80[{extra}], run: {python} -m pip install {' '.join(LIBRARIES[extra])}"


def require(module: str, extra: str, purpose: str) -> Any:
    """Import a module, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(f"{purpose} needs {package}; {how_to_install(extra)}", name=package) from error
