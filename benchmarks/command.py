"""The command beside PROJ's cct and GDAL's gdalwarp, and its memory.

python benchmarks/command.py [tables] [geographic] [utm] [memory]
"""

import math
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
# A raster's coordinate system, the size of its cells, and its west and north edges.
GEOGRAPHIC, UTM = ("EPSG:4326", 1 / 3600, 8, 47.5), ("EPSG:32632", 30, 400e3, 5300e3)
run = partial(subprocess.run, stdout=subprocess.DEVNULL, check=True)


def compare(title: str, times: dict[str, float]) -> None:
    peer = next(iter(times.values()))
    table([title, "s", "times faster"], [[name, f"{t:.2f}", f"{peer / t:.1f}"] for name, t in times.items()])
    print()


def random_points(count: int) -> np.ndarray:
    return np.random.default_rng(1980).uniform((-180, -90, 0), (180, 90, 9000), (count, 3))


def tables(folder: Path) -> None:
    spaced, commas = folder / "points.txt", folder / "points.csv"
    np.savetxt(spaced, random_points(10**6), "%.9f %.9f %.4f")
    commas.write_text("lon,lat,h\n" + spaced.read_text().replace(" ", ","))
    commands = {
        "`cct +proj=cart`": ["cct", "-d", "4", "-t", "0", "+proj=cart", "+ellps=GRS80", spaced],
        "`grs80 ecef`, the same file": [*GRS80, "ecef", spaced, "--columns", "lon,lat,h", "--quiet"],
        "`grs80 ecef`, CSV": [*GRS80, "ecef", commas, "--quiet"],
    }
    compare("10⁶ rows", best_times({name: partial(run, words) for name, words in commands.items()}, 3))


def write_dem(path: Path, side: int, crs: str, cell: float, west: float, north: float) -> None:
    import rasterio

    place = {"crs": crs, "transform": rasterio.Affine(cell, 0, west, 0, -cell, north)}
    with rasterio.open(path, "w", width=side, height=side, count=1, dtype="float32", **place) as file:
        file.write(np.random.default_rng(1980).random((side, side), np.float32) * 2000, 1)


def raster(folder: Path, proj: str, place: tuple[str, float, float, float]) -> None:
    import rasterio

    dem, ours, theirs = (folder / name for name in ("dem.tif", "ours.tif", "theirs.tif"))
    write_dem(dem, 6000, *place)
    systems = "-s_srs", f"{proj} +datum=WGS84", "-t_srs", f"{proj} +datum=WGS84 +geoidgrids={EGM96} +vunits=m"
    warp = ["gdalwarp", "-q", "-overwrite", "-vshift", *systems, dem, theirs]
    words = ["heights", dem, "--to", "elevation", "-o", ours]
    commands = {"`grs80 heights`, built-in geoid": words, "`grs80 heights`, the same grid": [*words, "--geoid", EGM96]}
    quiet = partial(run, stderr=subprocess.DEVNULL)
    times = best_times({"`gdalwarp`": partial(run, warp)}, 1)
    times |= best_times({name: partial(quiet, [*GRS80, *each]) for name, each in commands.items()}, 2)
    compare(f"6,000 × 6,000 cells, {place[0]}", times)
    with rasterio.open(ours) as first, rasterio.open(theirs) as second:
        print(f"Largest difference from gdalwarp: {1e3 * abs(first.read() - second.read()).max():.2f} mm")


def write_text(path: Path, rows: int) -> None:
    lines = "".join(f"{lon:.9f},{lat:.9f},{h:.4f}\n" for lon, lat, h in random_points(10**5))
    path.write_text("lon,lat,h\n" + lines * (rows // 10**5))


def write_parquet(path: Path, rows: int) -> None:
    import pyarrow.parquet

    columns = dict(zip(("lon", "lat", "h"), random_points(rows).T, strict=True))
    pyarrow.parquet.write_table(pyarrow.table(columns), path, row_group_size=rows)


def write_cloud(path: Path, count: int) -> None:
    import laspy
    import pyproj

    header = laspy.LasHeader(version="1.4", point_format=6)
    header.add_crs(pyproj.CRS("EPSG:32632"))
    points = laspy.LasData(header)
    points.x, points.y, points.z = (
        np.random.default_rng(1980).uniform((460e3, 5240e3, 0), (461e3, 5241e3, 50), (10**6, 3)).T
    )
    with laspy.open(path, "w", header=header) as writer:
        for _ in range(count // 10**6):
            writer.write_points(points.points)


def memory(folder: Path) -> None:
    """The peak of `grs80 heights`, on a file and on a much larger one."""
    cases = {
        ".csv": ("rows", (10**6, 10**7), write_text),
        ".parquet": ("rows", (10**6, 10**7), write_parquet),
        ".tif": ("cells", (6000**2, 12000**2), lambda path, cells: write_dem(path, math.isqrt(cells), *UTM)),
        ".laz": ("points", (2 * 10**6, 10**7), write_cloud),
    }
    rows = []
    for ending, (things, sizes, write) in cases.items():
        for size in sizes:
            write(path := folder / f"heights{ending}", size)
            words = ["heights", str(path), "--to", "elevation", "-o", str(path), "--quiet"]
            code = f"import grs80.cli; assert grs80.cli.main({words}) == 0; print({PEAK_MEGABYTES})"
            rows.append([ending, f"{size:,} {things}", f"{in_new_process(code, 1)[0]:.0f}"])
            path.unlink()
    table(["file", "size", "peak MB"], rows)


PARTS = {
    "tables": tables,
    "geographic": partial(raster, proj="+proj=longlat", place=GEOGRAPHIC),
    "utm": partial(raster, proj="+proj=utm +zone=32", place=UTM),
    "memory": memory,
}

describe_machine()
for part in sys.argv[1:] or PARTS:
    with tempfile.TemporaryDirectory() as folder:
        PARTS[part](Path(folder))
