"""NOAA's GTX: a big-endian header, then float32 rows from the south."""

import struct
from collections.abc import Mapping, Sequence
from typing import IO, Any

import numpy as np

from grs80._dispatch.domain import warn_caller
from grs80._files import size_of
from grs80.grids.formats._common import Content, from_south_west, read_header, read_nodes, repeated_columns
from grs80.grids.formats.meaning import to_si
from grs80.grids.raster import Coding, Raster

_HOLE = np.float32(-88.8888)
# PROJ takes larger values for holes too.
_LIMIT = 1000.0
_MOST_PADDING = 1 << 16
# What follows the same header in an NGS .bin file, which is otherwise like a GTX with four bytes to spare.
_NGS_KIND = b"\0\0\0\1"


def read(file: IO[bytes]) -> Content:
    header = read_header(file, 40, "GTX")
    rows, columns = struct.unpack_from(">2i", header, 32)
    spare = size_of(file) - 40 - 4 * rows * columns
    if spare == 4 * rows * columns:
        # Early GTX files hold float64.
        stored = read_nodes(file, ">f8", (rows, columns))
        with np.errstate(over="ignore", invalid="ignore"):
            stored = np.where(stored.astype(np.float32) == _HOLE, np.nan, stored)
    else:
        stored = read_nodes(file, ">f4", (rows, columns), last=not _is_padded(file, spare))
    return from_south_west(stored, header, ">", Coding(float(_HOLE), _LIMIT))


def _is_padded(file: IO[bytes], spare: int) -> bool:
    """Whether the spare bytes are blank. Any others mean that the header does not describe the file."""
    if not 0 < spare <= min(_MOST_PADDING, size_of(file)):
        return False
    start = file.read(4)
    file.seek(-spare, 2)
    padding = file.read()
    file.seek(40)
    return start != _NGS_KIND and not padding.strip(b"\0 \r\n\x1a")


def write(file: IO[bytes], rasters: Sequence[Raster], attrs: Mapping[str, Any]) -> None:
    raster, *subgrids = rasters
    if subgrids:
        raise ValueError("GTX cannot hold subgrids: write a .tif")
    if to_si(unit := str(attrs.get("units") or "m")) != (1.0, "m"):
        warn_caller(f"GTX cannot state the unit {unit}, and will be taken for metres: a .tif or .nc can", UserWarning)
    values = raster.values[:, : raster.lon.size - repeated_columns(raster)]
    file.write(struct.pack(">4d2i", raster.lat[0], raster.lon[0], *raster.steps, *values.shape))
    for row in values:
        if (abs(row) > _LIMIT).any():
            raise ValueError(f"GTX takes values beyond ±{_LIMIT:g} for holes: write a .tif")
        nodes = row.astype(">f4")
        nodes[nodes == _HOLE] = np.nextafter(_HOLE, np.float32(0))
        nodes[np.isnan(nodes)] = _HOLE
        file.write(nodes.tobytes())
