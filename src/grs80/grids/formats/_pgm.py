"""GeographicLib's PGM geoids: 16-bit rows from the north pole, columns from Greenwich."""

import re
from typing import IO

from grs80._files import ContentError
from grs80.grids.formats._common import Content, raster_from_corner, read_nodes
from grs80.grids.raster import Coding


def read(file: IO[bytes]) -> Content:
    head = file.read(8192)
    header = re.match(rb"P5\s((?:#[^\n]*\n|\s)*)(\d{1,9})\s+(\d{1,9})\s+65535\s", head)
    if not header:
        raise ContentError("not a 16-bit binary PGM file, or cut short within its header")
    notes = dict(re.findall(rb"#[ \t]*(\w+)[ \t]+([^\r\n]*)", header[1]))
    try:
        coding = Coding(scale=float(notes[b"Scale"]), offset=float(notes[b"Offset"]))
    except (KeyError, ValueError):
        raise ContentError("a picture, not a geoid: its header lacks a Scale and an Offset") from None
    columns, rows = int(header[2]), int(header[3])
    if rows < 2 or notes.get(b"Origin", b"90N 0E").strip() != b"90N 0E":
        raise ContentError("not a global grid from 90N 0E")
    file.seek(header.end())
    stored = read_nodes(file, ">u2", (rows, columns))
    return [raster_from_corner(stored, (90, 0), (-180 / (rows - 1), 360 / columns), coding)], {"units": "m"}
