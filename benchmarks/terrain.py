"""Terrain corrections beside Harmonica's prisms, and gridding: python benchmarks/terrain.py [PART...]

The parts are prisms, large, nested and gridding. It reads the Bushveld's DEM from the folder that
GRS80_TEST_DATA names.
"""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import PEAK_MEGABYTES, best_times, describe_machine, in_new_process, table

# isort: split
import numpy as np
import rasterio
from regional.made_up import alps, averaged
from regional.prisms import nodes_inside, prisms_around, upward_attraction

import grs80
from grs80 import MGAL
from grs80.regional.terrain import STANDARD_RADIUS


def bushveld() -> grs80.Grid:
    return grs80.read_grid(Path(os.environ["GRS80_TEST_DATA"], "terrain/bushveld_topography.nc"))


def prisms() -> None:
    """Harmonica is timed on prisms that are already built, and grs80 on a DEM that it has not seen before."""
    rng, rows, real, made_up = np.random.default_rng(18), [], bushveld(), alps(900)
    for name, dem, radius, margin in (
        ("Bushveld, 1′", real, 30e3, 0.25),
        ("Bushveld, 1′", real, 100e3, 0.25),
        ("Bushveld, 1′", real, STANDARD_RADIUS, 0.4),
        ("Alpine, 1″", made_up, 1.5e3, 0.2),
        ("Alpine, 1″", made_up, 7e3, 0.38),
    ):
        few, many = nodes_inside(dem, 12, margin, rng), nodes_inside(dem, 1000, margin, rng)
        built = [prisms_around(*station, dem, radius) for station in zip(*few, strict=True)]
        expected = np.array([upward_attraction(*each) for each in built])
        error = abs(grs80.terrain_correction(*few, dem, radius=radius) - expected).max()

        def ours(dem: grs80.Grid = dem, radius: float = radius, many: tuple = many) -> None:
            grs80.terrain_correction(*many, grs80.Grid(dem.values, dem.lat, dem.lon), radius=radius, threads=1)

        mine, theirs = best_times({"ours": ours, "theirs": partial(upward_attraction, *built[-1])}, 4).values()
        sizes = [f"{radius / 1e3:.3g} km", len(built[-1][1]), f"{expected.max() / MGAL:.1f}", f"{error / MGAL:.3f}"]
        rows.append([name, *sizes, f"{mine * 1e3:.0f}", f"{theirs * 1e6:.0f}", f"{theirs / mine * 1e3:.0f}"])
    header = ["DEM", "radius", "cells", "largest, mGal", "error, mGal", "grs80, µs", "Harmonica, µs", "times faster"]
    table(header, rows)


LARGE = f"""
import time, numpy as np, tifffile, grs80.regional._terrain_calls, grs80
lat, lon = np.random.default_rng(18).uniform([46.8, 7.85], [47.2, 8.15], (10000, 2)).T
before, start = {PEAK_MEGABYTES}, time.perf_counter()
dem = grs80.read_grid(PATH)
corrections = grs80.terrain_correction(lat, lon, dem.interpolate(lat, lon), dem, radius=RADIUS, threads=THREADS)
assert np.isfinite(corrections).all()
print(time.perf_counter() - start, {PEAK_MEGABYTES} - before)
"""


def large() -> None:
    """10,000 stations on a 1″ DEM of 2° by 2°, from reading its file on."""
    cells = np.tile(alps(1200).values.astype(np.int16), (6, 6))
    where = {"crs": "EPSG:4326", "transform": rasterio.Affine(1 / 3600, 0, 7, 0, -1 / 3600, 48)}
    with tempfile.TemporaryDirectory() as folder:
        path, rows = str(Path(folder, "dem.tif")), []
        with rasterio.open(path, "w", "GTiff", *cells.shape, 1, dtype="int16", **where) as file:
            file.write(cells, 1)
        for radius, threads in ((6e3, 1), (60e3, 1), (60e3, 2)):
            seconds, memory = in_new_process(f"PATH, RADIUS, THREADS = {path!r}, {radius}, {threads}\n{LARGE}", 1)
            within = np.pi * radius**2 / (30.9 * 21.1)
            rows.append([f"{within:.2g}", threads, f"{seconds:.1f}", f"{memory * 1e6 / cells.nbytes:.2f}"])
    table(["cells within the radius", "threads", "s", "memory over the DEM's own"], rows)


def nested() -> None:
    """A part of a DEM with an averaged one beyond it, beside the whole DEM. The stations lie well within that part."""
    rng, rows = np.random.default_rng(18), []
    for name, dem, side, (lat, lon), margin, radius in (
        ("Bushveld, 1′ and 5′", bushveld(), 5, (-24.8, 30.3), 0.2, 100e3),
        ("Alpine, 15″ and 2′", alps(1200, 1 / 240, relief=6000), 8, (48.5, 9.5), 0.2, 150e3),
        ("Alpine, 1″ and 15″", alps(1500), 15, (46.21, 7.21), 0.02, 11e3),
    ):
        fine = dem.crop(lat - 2 * margin, lat + 2 * margin, lon - 2 * margin, lon + 2 * margin)
        lat, lon = (rng.uniform(middle - margin, middle + margin, 500) for middle in (lat, lon))
        correct = partial(grs80.terrain_correction, lat, lon, dem.interpolate(lat, lon), radius=radius, threads=1)
        coarse, expected = averaged(dem, side), correct(dem)
        errors = (f"{abs(correct(each) - expected).max() / MGAL:.2f}" for each in ([fine, coarse], coarse))
        one, two = best_times({"one": partial(correct, dem), "two": partial(correct, [fine, coarse])}, 3).values()
        rows.append([name, f"{radius / 1e3:g} km", *errors, f"{two / one:.1f}"])
    table(["DEMs", "radius", "error, mGal", "of the coarse one alone", "time over the whole DEM's"], rows)


def gridding() -> None:
    rng, rows = np.random.default_rng(18), []
    for dem, count in ((bushveld(), 10**6), (alps(1000, 1 / 240), 10**4)):
        lat, lon = (rng.uniform(axis[0], axis[-1], count) for axis in (dem.lat, dem.lon))
        elevation = dem.interpolate(lat, lon)
        stations = lat, lon, elevation, grs80.bouguer_correction(elevation) + rng.normal(0, 20 * MGAL, lat.size)
        (seconds,) = best_times({"ours": partial(grs80.grid_anomalies, *stations, dem, threads=1)}, 1).values()
        rows.append([lat.size, dem.values.size, f"{seconds:.1f}"])
    table(["stations", "nodes", "s on one thread"], rows)


if __name__ == "__main__":
    describe_machine()
    for part in (prisms, large, nested, gridding):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
