"""The command beside PROJ's cct and GDAL's gdalwarp, and its memory.

python benchmarks/command.py [tables] [geographic] [utm] [clouds]
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import PEAK_MEGABYTES, best_times, describe_machine, in_new_process, table

# isort: split
import numpy as np

GRS80 = [sys.executable, "-m", "grs80"]
# From Debian's proj-data.
EGM96 = "/usr/share/proj/egm96_15.gtx"
run = partial(subprocess.run, stdout=subprocess.DEVNULL, check=True)


def peak_megabytes(*words: object) -> str:
    code = f"import grs80.cli; assert grs80.cli.main({list(map(str, words))}) == 0; print({PEAK_MEGABYTES})"
    return f"{in_new_process(code, 1)[0]:.0f} MB"


def compare(title: str, times: dict[str, float]) -> None:
    peer = next(iter(times.values()))
    table([title, "s", "times faster"], [[name, f"{t:.2f}", f"{peer / t:.1f}"] for name, t in times.items()])
    print()


def tables(folder: Path) -> None:
    spaced, commas, long = (folder / name for name in ("points.txt", "points.csv", "long.csv"))
    points = np.random.default_rng(1980).uniform((-180, -90, 0), (180, 90, 9000), (1_000_000, 3))
    np.savetxt(spaced, points, "%.9f %.9f %.4f")
    rows = spaced.read_text().replace(" ", ",")
    commas.write_text("lon,lat,h\n" + rows)
    long.write_text("lon,lat,h\n" + rows * 10)
    commands = {
        "`cct +proj=cart`": ["cct", "-d", "4", "-t", "0", "+proj=cart", "+ellps=GRS80", spaced],
        "`grs80 ecef`, the same file": [*GRS80, "ecef", spaced, "--columns", "lon,lat,h"],
        "`grs80 ecef`, CSV": [*GRS80, "ecef", commas],
    }
    compare("10⁶ rows", best_times({name: partial(run, words) for name, words in commands.items()}, 3))
    for name, path in (("10⁶", commas), ("10⁷", long)):
        print(f"Peak memory on {name} rows: {peak_megabytes('ecef', path, '-o', '/dev/null')}")


def raster(folder: Path, crs: str, proj: str, cell: float, west: float, north: float) -> None:
    import rasterio

    dem, ours, theirs = (folder / name for name in ("dem.tif", "ours.tif", "theirs.tif"))
    place = {"crs": crs, "transform": rasterio.Affine(cell, 0, west, 0, -cell, north)}
    with rasterio.open(dem, "w", width=6000, height=6000, count=1, dtype="float32", **place) as file:
        file.write(np.random.default_rng(1980).random((6000, 6000), np.float32) * 2000, 1)
    systems = "-s_srs", f"{proj} +datum=WGS84", "-t_srs", f"{proj} +datum=WGS84 +geoidgrids={EGM96} +vunits=m"
    warp = ["gdalwarp", "-q", "-overwrite", "-vshift", *systems, dem, theirs]
    words = ["heights", dem, "--to", "elevation", "-o", ours]
    commands = {"`grs80 heights`, built-in geoid": words, "`grs80 heights`, the same grid": [*words, "--geoid", EGM96]}
    quiet = partial(run, stderr=subprocess.DEVNULL)
    times = best_times({"`gdalwarp`": partial(run, warp)}, 1)
    times |= best_times({name: partial(quiet, [*GRS80, *each]) for name, each in commands.items()}, 2)
    compare(f"6,000 × 6,000 cells, {crs}", times)
    with rasterio.open(ours) as first, rasterio.open(theirs) as second:
        print(f"Largest difference from gdalwarp: {1e3 * abs(first.read() - second.read()).max():.2f} mm")
    print(f"Peak memory: {peak_megabytes(*words)}")


def clouds(folder: Path) -> None:
    import laspy
    import pyproj

    header = laspy.LasHeader(version="1.4", point_format=6)
    header.add_crs(pyproj.CRS("EPSG:32632"))
    points = laspy.LasData(header)
    points.x, points.y, points.z = (
        np.random.default_rng(1980).uniform((460e3, 5240e3, 0), (461e3, 5241e3, 50), (10**6, 3)).T
    )
    for millions in (2, 10):
        with laspy.open(folder / "cloud.laz", "w", header=header) as writer:
            for _ in range(millions):
                writer.write_points(points.points)
        peak = peak_megabytes("heights", folder / "cloud.laz", "--to", "elevation", "-o", folder / "out.laz")
        print(f"Peak memory on {millions} million points: {peak}")


PARTS = {
    "tables": tables,
    "geographic": partial(raster, crs="EPSG:4326", proj="+proj=longlat", cell=1 / 3600, west=8, north=47.5),
    "utm": partial(raster, crs="EPSG:32632", proj="+proj=utm +zone=32", cell=30, west=400e3, north=5300e3),
    "clouds": clouds,
}

describe_machine()
for part in sys.argv[1:] or PARTS:
    with tempfile.TemporaryDirectory() as folder:
        PARTS[part](Path(folder))
