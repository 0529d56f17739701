"""Pack the built-in geoid from Debian's proj-data: python tools/pack_egm96.py [egm96_15.gtx]

grs80/geoid/_egm96.py describes the layout and reads it.
"""

import sys
import zlib
from pathlib import Path

import numpy as np

import grs80

grid = grs80.read_grid(sys.argv[1] if len(sys.argv) > 1 else "/usr/share/proj/egm96_15.gtx")
assert (grid.values.shape, grid.lat[0], grid.lon[0]) == ((721, 1440), -90, -180)
millimetres = np.rint(grid.values * 1000).astype(np.int32)
differences = np.diff(np.diff(millimetres, axis=0, prepend=0), axis=1, prepend=0) + 128
assert abs(differences).max() < 2**15
planes = differences.astype("<i2").view(np.uint8).reshape(-1, 2).T
packer = zlib.compressobj(9, strategy=zlib.Z_RLE)
target = Path(__file__).resolve().parent.parent / "src/grs80/geoid/data/egm96_15.deflate"
print(target.write_bytes(packer.compress(planes.tobytes()) + packer.flush()), "bytes")
