"""Natural Resources Canada's BYN: an 80-byte header in arcseconds, then scaled integer rows from the north."""

import struct
from typing import IO

from grs80._files import ContentError
from grs80.grids.formats._common import Content, raster_from_corner, read_header, read_nodes
from grs80.grids.raster import Coding

_NOT_HEIGHTS = {2: "deflections of the vertical", 3: "deflections of the vertical", 4: "gravity", 8: "ocean currents"}
# By the header's Type, and by its Data, which tells whether these are the values themselves.
_QUANTITIES = {5: "elevation", 6: "sea_surface_height", 7: "sea_surface_topography"}
_DERIVED = {1: "error_estimate", 2: "velocity", 3: "velocity_error_estimate"}


def read(file: IO[bytes]) -> Content:
    header = read_header(file, 80, "BYN")
    # The header's byte order need not be that of the data; the size of a value, 2 or 4, gives it away.
    order = "<" if header[33] == 0 else ">"
    south, north, west, east, lat_step, lon_step, _, kind, factor, size = struct.unpack_from(order + "4i4hdh", header)
    little_endian, scaled = struct.unpack_from(order + "2h", header, 48)
    if size not in (2, 4) or min(lat_step, lon_step) <= 0 or not factor > 0 or {little_endian, scaled} - {0, 1}:
        raise ContentError("not a BYN header")
    if kind in _NOT_HEIGHTS:
        raise ContentError(f"it holds {_NOT_HEIGHTS[kind]}, not heights")
    shape = (north - south) // lat_step + 1, (east - west) // lon_step + 1
    stored = read_nodes(file, f"{'<' if little_endian else '>'}i{size}", shape)
    per_degree = 3600.0
    if scaled:
        # Readers disagree on which way the factor of 1000 goes. Only one way can give a real place.
        per_degree *= 1000 if max(map(abs, (south, north, west, east))) > 1296 else 0.001
    coding = Coding(32767 if size == 2 else round(9999 * factor, 0), scale=1 / factor)
    first, steps = (north / per_degree, west / per_degree), (-lat_step / per_degree, lon_step / per_degree)
    quantity = _DERIVED.get(struct.unpack_from(order + "h", header, 40)[0]) or _QUANTITIES.get(kind)
    return [raster_from_corner(stored, first, steps, coding)], {"units": "m"} | (
        {"quantity": quantity} if quantity else {}
    )
