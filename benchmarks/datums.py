"""shift_datum beside pyproj, on one thread: python benchmarks/datums.py"""

from harness import best_times, describe_machine, table

# isort: split
import numpy as np
import pyproj

import grs80

# The frames, a place in their area, and whether each point has an epoch of its own.
CASES = [
    ("ITRF2014", "NAD83(2011)", (40, -105), False),
    ("ITRF2014", "NAD83(2011)", (40, -105), True),
    ("GDA2020", "ITRF2020", (-25, 135), True),
]
SIZES = (1, 1000, 1_000_000)


def cell(source: str, target: str, place: tuple[float, float], each_epoch: bool, points: int) -> str:
    rng = np.random.default_rng(1980)
    lat, lon, h = (rng.uniform(middle - 5, middle + 5, points) for middle in (*place, 1000))
    epochs = rng.uniform(2000, 2030, points) if each_epoch else np.full(points, 2024.5)
    if points == 1:
        lat, lon, h, epochs = (each.item() for each in (lat, lon, h, epochs))
    epoch = epochs if each_epoch else 2024.5
    transformer = pyproj.Transformer.from_crs(pyproj.CRS(source).to_3d(), pyproj.CRS(target).to_3d())
    calls = {
        "ours": lambda: grs80.shift_datum(lat, lon, h, source, target, epoch=epoch, threads=1),
        "pyproj": lambda: transformer.transform(lat, lon, h, epochs)[:3],
    }
    np.testing.assert_allclose(*(grs80.geodetic_to_ecef(*call()) for call in calls.values()), rtol=0, atol=1e-5)
    ours, theirs = best_times(calls, rounds=3 if points > 1000 else 9, calls=max(1, 2000 // points)).values()
    return f"{ours / points * 1e9:.0f} ns, {theirs / ours:.1f}×"


if __name__ == "__main__":
    describe_machine()
    rows = [
        [f"{case[0]} to {case[1]}, {'an epoch each' if case[3] else 'one epoch'}", *(cell(*case, n) for n in SIZES)]
        for case in CASES
    ]
    table(["time a point, and times as fast as pyproj", *(f"{n} points" for n in SIZES)], rows)
