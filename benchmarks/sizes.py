"""Speed against the number of points, and of one point in each of its forms: python benchmarks/sizes.py

Each peer gets its native units and layout. Times include allocating the results.
"""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from harness import best_times, describe_machine, table

# isort: split
import boule
import chart
import erfa
import numpy as np
import pyproj
from transforms84.transforms import ECEF2geodetic, geodetic2ECEF

import grs80
from grs80 import WGS84, ecef_to_geodetic, geodetic_to_ecef, geoid_height, normal_gravity

to_ecef = pyproj.Transformer.from_crs(4979, 4978).transform
from_ecef = pyproj.Transformer.from_crs(4978, 4979).transform
Contenders = dict[str, Callable[[], Any]]


def contenders(size: int) -> dict[str, Contenders]:
    """pymap3d's and Boule's conversions are slower than these peers' at every size: see core.py."""
    rng = np.random.default_rng(1980)
    lat, lon, h = rng.uniform(-90, 90, size), rng.uniform(-180, 180, size), rng.uniform(0, 9000, size)
    x, y, z = geodetic_to_ecef(lat, lon, h, ellipsoid=WGS84)
    phi, lam, a, b = np.radians(lat), np.radians(lon), WGS84.a, WGS84.b
    geodetic, rows, out = (
        np.stack([phi, lam, h], axis=1)[:, :, None],
        np.stack([x, y, z], axis=1),
        tuple(np.ones((3, size))),
    )
    cartesian = rows[:, :, None]
    return {
        "geodetic → ECEF": {
            "grs80": lambda: geodetic_to_ecef(lat, lon, h, ellipsoid=WGS84, threads=1),
            "out=": lambda: geodetic_to_ecef(lat, lon, h, ellipsoid=WGS84, threads=1, out=out),
            chart.LIMIT: lambda: (lat.copy(), lon.copy(), h.copy()),
            "pyerfa": lambda: erfa.gd2gc(1, lam, phi, h),
            "pyproj": lambda: to_ecef(lat, lon, h),
            "transforms84": lambda: geodetic2ECEF(geodetic, a, b),
        },
        "ECEF → geodetic": {
            "grs80": lambda: ecef_to_geodetic(x, y, z, ellipsoid=WGS84, threads=1),
            "out=": lambda: ecef_to_geodetic(x, y, z, ellipsoid=WGS84, threads=1, out=out),
            chart.LIMIT: lambda: (x.copy(), y.copy(), z.copy()),
            "pyerfa": lambda: erfa.gc2gd(1, rows),
            "pyproj": lambda: from_ecef(x, y, z),
            "transforms84": lambda: ECEF2geodetic(cartesian, a, b),
        },
        "gravity at a height": {
            "grs80": lambda: normal_gravity(lat, h, ellipsoid=WGS84, threads=1),
            "out=": lambda: normal_gravity(lat, h, ellipsoid=WGS84, threads=1, out=out[0]),
            chart.LIMIT: lambda: lat + h,
            "Boule": lambda: boule.WGS84.normal_gravity((lon, lat, h)),
        },
    }


def across_sizes(sizes: list[int]) -> dict[str, dict[int, dict[str, float]]]:
    measured: dict[str, dict[int, dict[str, float]]] = {}
    for size in sizes:
        for title, calls in contenders(size).items():
            rounds = 40 if size < 1e5 else 9 if size < 5e6 else 3
            measured.setdefault(title, {})[size] = best_times(calls, rounds, max(1, 4000 // (size + 20)))
    for title, by_size in measured.items():
        rows = []
        for size, times in by_size.items():
            peer = min(times.keys() - {"grs80", "out=", chart.LIMIT}, key=times.__getitem__)
            ratios = [f"{times[name] / times['grs80']:.2f}" for name in ("out=", chart.LIMIT)]
            beside = f"{times[peer] / times['grs80']:.1f} ({peer})"
            rows.append([size, f"{times['grs80'] / size * 1e9:.1f}", beside, *ratios])
        table([title, "ns a point", "times the fastest peer", "out=, of the time", chart.LIMIT], rows)
    return measured


def one_point(folder: Path) -> None:
    grid = grs80.egm96("bilinear")
    grid.write(path := folder / "geoid.gtx")
    shift = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=1').transform
    single, whole, name = np.float32([48.1, 11.2, 500]), np.int64([48, 11, 500]), str(path)
    (a, b, c), (i, j, k), out = single, whole, (np.empty(()), np.empty(()), np.empty(()))
    lats, lons, heights = [48.1, 48.2, 48.3], [11.2, 11.3, 11.4], [500.0, 510.0, 520.0]
    forms = {
        "floats": (lambda: geodetic_to_ecef(48.1, 11.2, 500.0), lambda: to_ecef(48.1, 11.2, 500.0)),
        "ECEF → geodetic": (lambda: ecef_to_geodetic(4e6, 1e6, 4.85e6), lambda: from_ecef(4e6, 1e6, 4.85e6)),
        "keywords": (
            lambda: geodetic_to_ecef(lat=48.1, lon=11.2, h=500.0),
            lambda: to_ecef(xx=48.1, yy=11.2, zz=500.0),
        ),
        "ellipsoid=WGS84": (
            lambda: geodetic_to_ecef(48.1, 11.2, 500.0, ellipsoid=WGS84),
            lambda: to_ecef(48.1, 11.2, 500.0),
        ),
        'ellipsoid="WGS84"': (
            lambda: geodetic_to_ecef(48.1, 11.2, 500.0, ellipsoid="WGS84"),
            lambda: to_ecef(48.1, 11.2, 500.0),
        ),
        "float32": (lambda: geodetic_to_ecef(a, b, c), lambda: to_ecef(a, b, c)),
        "int64": (lambda: geodetic_to_ecef(i, j, k), lambda: to_ecef(i, j, k)),
        "lists of three": (lambda: geodetic_to_ecef(lats, lons, heights), lambda: to_ecef(lats, lons, heights)),
        "out=": (lambda: geodetic_to_ecef(48.1, 11.2, 500.0, out=out), lambda: to_ecef(48.1, 11.2, 500.0)),
        "geoid height, built in": (lambda: geoid_height(48.1, 11.2), lambda: shift(11.2, 48.1, 0.0)),
        "from a Grid": (lambda: geoid_height(48.1, 11.2, geoid=grid), lambda: shift(11.2, 48.1, 0.0)),
        "from a path": (lambda: geoid_height(48.1, 11.2, geoid=name), lambda: shift(11.2, 48.1, 0.0)),
        "Grid.interpolate": (lambda: grid.interpolate(48.1, 11.2), lambda: shift(11.2, 48.1, 0.0)),
    }
    rows = []
    for form, (ours, theirs) in forms.items():
        times = best_times({"grs80": ours, "pyproj": theirs}, 60, 300)
        rows.append([form, f"{times['grs80'] * 1e9:.0f}", f"{times['pyproj'] / times['grs80']:.1f}"])
    table(["one point", "ns", "times pyproj's speed"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chart", type=Path, help="draw the ratio against the number of points into this file")
    parser.add_argument("--largest", type=float, default=1e7, help="the most points")
    options = parser.parse_args()
    describe_machine()
    sizes = [size for power in range(8) for size in (10**power, 3 * 10**power) if size <= options.largest]
    times = across_sizes(sizes)
    with tempfile.TemporaryDirectory() as folder:
        one_point(Path(folder))
    if options.chart:
        chart.draw_sizes(times, options.chart)
