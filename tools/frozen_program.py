"""What check_frozen.sh freezes. It uses the parts of grs80 that PyInstaller cannot find by reading this file."""

import sys

import numpy as np

import grs80
from grs80.cli import main

print(grs80.build_info())
print([name for name in grs80.__all__ if getattr(grs80, name) is None])
print(grs80.geodetic_to_ecef(45, 7, 100), grs80.geoid_height(45, 7), grs80.stokes_function(10))
print(grs80.GravityModel(np.tri(3), np.zeros((3, 3)), gm=4e14, radius=6e6).acceleration(7e6, 0, 0))
print(len(grs80.find_geoids(45, 7)))
for name in ("geoid.gtx", "geoid.tif"):
    grs80.egm96().crop(40, 50, 0, 10).write(name)
    print(grs80.geoid_height(45, 7, geoid=name))
print(grs80.compat.accelerate().changed, grs80.compat.pymap3d.geodetic2ecef(45, 7, 100))
sys.stdout.flush()
sys.exit(main(["heights", "--point", "45,7,100"]))
