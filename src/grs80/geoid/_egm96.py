"""The built-in copy of NGA's EGM96 15′ geoid, which tools/pack_egm96.py writes."""

import functools
import os
import zlib

import numpy as np

from grs80.grids.compiled import empty_table
from grs80.grids.raster import Coding, Raster

PATH = os.path.join(os.path.dirname(__file__), "data", "egm96_15.deflate")
ROWS, COLUMNS = 721, 1440
ATTRS = {"name": "EGM96", "quantity": "geoid_height", "units": "m", "ellipsoid": "WGS84", "tide_system": "tide_free"}


@functools.cache
def egm96_raster() -> Raster:
    # Millimetres from 90°S and 180°W, differenced along both axes, as int16 plus 128: low bytes, then high bytes.
    with open(PATH, "rb") as file:
        packed = zlib.decompress(file.read(), bufsize=2 * ROWS * COLUMNS)
    low, high = np.frombuffer(packed, np.int8).reshape(2, ROWS, COLUMNS)
    nodes = empty_table((ROWS, COLUMNS), np.int32)
    nodes[...] = high
    nodes <<= 8
    nodes += low.view(np.uint8)
    nodes -= 128
    np.cumsum(nodes, axis=1, out=nodes)
    for row in range(1, ROWS):
        nodes[row] += nodes[row - 1]
    raster = Raster(nodes, np.linspace(-90, 90, ROWS), np.arange(COLUMNS) / 4 - 180, Coding(scale=1e-3))
    # Stored pickles name this function.
    raster.loader = egm96_raster
    return raster
