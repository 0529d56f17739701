"""A program that knows nothing of grs80: python -m grs80.compat examples/with_pymap3d.py"""

import pymap3d

print(*(f"{value:.3f}" for value in pymap3d.geodetic2aer(45.01, 7.01, 900, 45, 7, 100)))
