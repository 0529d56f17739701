"""NGA's WW15MGH.DAC: EGM96 at 15′ with no header, as 16-bit centimetres from 90°N and 0°E."""

from typing import IO

from grs80._files import ContentError
from grs80.grids.formats._common import Content, raster_from_corner, read_nodes
from grs80.grids.raster import Coding

_HIGHEST_CENTIMETRES = 15000


def read(file: IO[bytes]) -> Content:
    published = read_nodes(file, ">i2", (721, 1440))
    # Copies with the bytes swapped are about too.
    for stored in (published, published.view("<i2")):
        if stored.min() > -_HIGHEST_CENTIMETRES and stored.max() < _HIGHEST_CENTIMETRES:
            return [raster_from_corner(stored, (90, 0), (-0.25, 0.25), Coding(scale=0.01))], {"units": "m"}
    raise ContentError("its values are not geoid heights in centimetres (damaged, or the wrong format?)")
