"""The .bin files of the US National Geodetic Survey: a GTX header and a 1 that tells the byte order."""

import struct
from typing import IO

from grs80._files import ContentError
from grs80.grids.formats._common import Content, from_south_west, read_header, read_nodes
from grs80.grids.raster import Coding


def read(file: IO[bytes]) -> Content:
    header = read_header(file, 44, "NGS")
    order = {b"\0\0\0\1": ">", b"\1\0\0\0": "<"}.get(header[40:])
    if order is None:
        raise ContentError("not an NGS geoid grid: its header does not end in the kind 1")
    stored = read_nodes(file, order + "f4", struct.unpack_from(order + "2i", header, 32))
    # Some models mark holes with ±999 or ±9999, far beyond any geoid height.
    return from_south_west(stored, header, order, Coding(limit=998.0))
