"""The two conversions beside pyerfa's, to compare platforms and compilers: python benchmarks/beside_pyerfa.py"""

from harness import best_times, describe_machine, table

# isort: split
import erfa
import numpy as np

import grs80


def row(points: int) -> list[object]:
    rng = np.random.default_rng(1980)
    lat, lon, h = rng.uniform(-1.57, 1.57, points), rng.uniform(-3.14, 3.14, points), rng.uniform(0, 9000, points)
    x, y, z = grs80.geodetic_to_ecef(lat, lon, h, deg=False)
    xyz = np.stack([x, y, z], axis=1)
    candidates = {
        "forward": lambda: grs80.geodetic_to_ecef(lat, lon, h, deg=False, threads=1),
        "gd2gc": lambda: erfa.gd2gc(2, lon, lat, h),
        "inverse": lambda: grs80.ecef_to_geodetic(x, y, z, deg=False, threads=1),
        "gc2gd": lambda: erfa.gc2gd(2, xyz),
    }
    times = best_times(candidates, rounds=7, calls=max(1, 20_000 // (points + 20)))
    return [points] + [
        f"{times[ours] / points * 1e9:.1f}, {times[theirs] / times[ours]:.1f}"
        for ours, theirs in (("forward", "gd2gc"), ("inverse", "gc2gd"))
    ]


if __name__ == "__main__":
    describe_machine()
    header = ["points", "to ECEF: ns a point, times as fast", "from ECEF: ns a point, times as fast"]
    table(header, [row(points) for points in (1, 1000, 1_000_000)])
