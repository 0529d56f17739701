"""Geoid heights beside PROJ's vgridshift, and the cost of opening grids: python benchmarks/grids.py [egm96_15.gtx]"""

import struct
import sys
import tempfile
from pathlib import Path

from harness import PEAK_MEGABYTES, best_times, describe_machine, in_new_process, table

# isort: split
import numpy as np
import pyproj

import grs80

GTX = sys.argv[1] if len(sys.argv) > 1 else "/usr/share/proj/egm96_15.gtx"


def interpolation() -> None:
    rng = np.random.default_rng(1980)
    lat, lon, h = (rng.uniform(low, high, 1_000_000) for low, high in ((-90, 90), (-180, 180), (0, 9000)))
    proj = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={GTX}")
    candidates = {"pyproj `vgridshift`": lambda: proj.transform(lon, lat, h)}
    geoids = {method: grs80.egm96(method) for method in ("bilinear", "cubic", "spline")} | {
        "bilinear, from the GTX": GTX
    }
    for name, geoid in geoids.items():
        candidates[name] = lambda geoid=geoid: grs80.orthometric_height(lat, lon, h, geoid=geoid, threads=1)
    times = best_times(candidates)
    peer = times["pyproj `vgridshift`"]
    table(
        ["EGM96 15′", "ns a point", "times faster"],
        [[name, f"{t * 1e3:.1f}", f"{peer / t:.1f}"] for name, t in times.items()],
    )


def first_call() -> None:
    numpy_time, call_time = in_new_process(
        "from time import perf_counter as t; a = t(); import numpy; b = t(); import grs80; c = t();"
        "grs80.geoid_height(1, 2); print(b - a, t() - c)"
    )
    print(f"\nFirst call in a process: {call_time * 1e3:.0f} ms; importing NumPy: {numpy_time * 1e3:.0f} ms")


def large_grid() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "one_minute.gtx")
        with path.open("wb") as file:
            file.write(struct.pack(">4d2i", -90, -180, 1 / 60, 1 / 60, 10801, 21600))
            for row in range(10801):
                np.full(21600, row / 200, ">f4").tofile(file)
        opening, resident, reading = in_new_process(
            f"from time import perf_counter as t; import grs80, numpy; a = t();"
            f"grs80.geoid_height(1, 2, geoid={str(path)!r});"
            f"b = t(); peak = {PEAK_MEGABYTES}; numpy.fromfile({str(path)!r}, 'u1'); print(b - a, peak, t() - b)",
            rounds=3,
        )
    print(
        f"A global 1′ GTX: first point in {opening * 1e3:.0f} ms with {resident:.0f} MB resident; "
        f"reading it from the page cache takes {reading * 1e3:.0f} ms"
    )


if __name__ == "__main__":
    describe_machine()
    interpolation()
    first_call()
    large_grid()
