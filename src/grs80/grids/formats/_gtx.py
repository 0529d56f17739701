"""NOAA's GTX: a big-endian header, then float32 rows from the south."""

import struct
from collections.abc import Mapping, Sequence
from typing import IO, Any

import numpy as np

from grs80.grids.formats._common import Content, read_from_south_west, read_header, repeated_columns
from grs80.grids.raster import Coding, Raster

_HOLE = np.float32(-88.8888)
# PROJ takes larger values for holes too.
_LIMIT = 1000.0


def read(file: IO[bytes]) -> Content:
    return read_from_south_west(file, read_header(file, 40, "GTX"), ">", Coding(float(_HOLE), _LIMIT))


def write(file: IO[bytes], rasters: Sequence[Raster], _attrs: Mapping[str, Any]) -> None:
    raster, *subgrids = rasters
    if subgrids:
        raise ValueError("GTX cannot hold subgrids: write a .tif")
    values = raster.values[:, : raster.lon.size - repeated_columns(raster)]
    file.write(struct.pack(">4d2i", raster.lat[0], raster.lon[0], *raster.steps, *values.shape))
    for row in values:
        if (abs(row) > _LIMIT).any():
            raise ValueError(f"GTX takes values beyond ±{_LIMIT:g} for holes: write a .tif")
        nodes = row.astype(">f4")
        nodes[nodes == _HOLE] = np.nextafter(_HOLE, np.float32(0))
        nodes[np.isnan(nodes)] = _HOLE
        file.write(nodes.tobytes())
