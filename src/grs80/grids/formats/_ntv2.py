"""Geoids in NTv2, as AUSGeoid is published: N takes the place of the latitude shift."""

import re
import struct
from typing import IO

from grs80._files import ContentError, decode
from grs80.grids.formats._common import Content, raster_from_corner, read_header, read_nodes
from grs80.grids.raster import Coding, Raster

_PER_DEGREE = {b"SEC": 3600, b"MIN": 60, b"DEG": 1}


def _records(file: IO[bytes], first_key: bytes) -> list[bytes]:
    """The values of 11 records, each an 8-byte key and an 8-byte value."""
    header = read_header(file, 176, "NTv2")
    if not header.startswith(first_key):
        raise ContentError(f"not NTv2: {first_key.decode()} is missing")
    return [header[start : start + 8] for start in range(8, 176, 16)]


def read(file: IO[bytes]) -> Content:
    overview = _records(file, b"NUM_OREC")
    order = "<" if overview[0][0] == 11 else ">"
    (count,) = struct.unpack_from(order + "i", overview[2])
    per_degree = _PER_DEGREE.get(overview[3][:3].upper())
    if not per_degree or count < 1:
        raise ContentError("the NTv2 header has no known unit, or no grids")
    rasters: list[Raster] = []
    for _ in range(count):
        records = _records(file, b"SUB_NAME")
        # Only the names tell a geoid from a horizontal shift, which has the same layout.
        if not rasters and not re.search(rb"(?i)AHD|AVWS|AGQG|GEOID", overview[6] + b" " + records[0]):
            source, target = (decode(name).strip(" \0") for name in overview[5:7])
            raise ContentError(f"a horizontal shift grid, from {source} to {target}, not a geoid")
        # Longitudes are positive to the west.
        south, north, east, west, lat_step, lon_step = (
            struct.unpack(order + "d", each)[0] / per_degree for each in records[4:10]
        )
        if not (
            lat_step > 0
            and lon_step > 0
            and 0 <= (north - south) / lat_step < 1e9
            and 0 <= (west - east) / lon_step < 1e9
        ):
            raise ContentError("a grid's limits and steps are impossible")
        shape = round((north - south) / lat_step) + 1, round((west - east) / lon_step) + 1
        if struct.unpack_from(order + "i", records[10])[0] != shape[0] * shape[1]:
            raise ContentError(f"GS_COUNT does not match {shape[0]} rows and {shape[1]} columns")
        stored = read_nodes(file, order + "f4", (*shape, 4), last=False)[:, :, 0]
        rasters.append(raster_from_corner(stored, (south, -east), (lat_step, -lon_step), Coding(limit=998.0)))
    return sorted(rasters, key=lambda raster: -raster.steps[0] * raster.steps[1]), {"units": "m"}
