"""Stored pickles look for `Grid` here, and may name the built-in geoid in place of its nodes."""

from grs80.geoid._egm96 import egm96_raster
from grs80.grids.grid import RASTERS_BY_STORED_NAME, Grid

__all__ = ["Grid"]

RASTERS_BY_STORED_NAME["egm96"] = egm96_raster
