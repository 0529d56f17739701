"""Convert 10⁹ points to ECEF and back with Dask, a chunk at a time: python examples/billion_points.py [POINTS]"""

import resource
import sys
import time

import dask
import dask.array as da

import grs80

points = int(float(sys.argv[1])) if len(sys.argv) > 1 else 10**9
random = da.random.default_rng(1980)
lat, lon, h = (random.uniform(low, high, points, chunks=1_000_000) for low, high in ((-90, 90), (-180, 180), (0, 9000)))

ecef = grs80.geodetic_to_ecef(lat, lon, h)
back = grs80.ecef_to_geodetic(*ecef)

start = time.perf_counter()
highest, worst = dask.compute(ecef.z.max(), abs(back.h - h).max(), num_workers=2)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(f"{points:,} points in {time.perf_counter() - start:.0f} s, peak memory {peak / 1e9:.2f} GB")
print(f"largest z {highest:.3f} m; worst height after the round trip {worst * 1e9:.1f} nm")
