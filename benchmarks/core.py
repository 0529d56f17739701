"""Speed and worst error of the conversions and normal gravity, beside the peers: python benchmarks/core.py

Each peer gets its native units and layout. Times include allocating the results.
"""

import argparse
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from harness import PEAK_MEGABYTES, best_times, describe_machine, in_new_process, table

# isort: split
import boule
import chart
import erfa
import numpy as np
import oracle
import pymap3d
import pyproj
from transforms84.transforms import ECEF2geodetic, geodetic2ECEF

import grs80
from grs80 import WGS84

POINTS = 1_000_000
CHECKED = 3000
rng = np.random.default_rng(1980)
lat, lon, h = rng.uniform(-90, 90, POINTS), rng.uniform(-180, 180, POINTS), rng.uniform(0, 9000, POINTS)
phi, lam = np.radians(lat), np.radians(lon)
to_ecef = pyproj.Transformer.from_crs(4979, 4978)
from_ecef = pyproj.Transformer.from_crs(4978, 4979)
measured: dict[str, chart.Comparison] = {}

# A contender is the timed call, and the error of point i of its result.
Contender = tuple[Callable[[], Any], Callable[[Any, int], float]]


def compare(title: str, unit: str, contenders: dict[str, Contender], limit: Callable[[], Any]) -> None:
    """`limit` only moves as much memory as the contenders must."""
    times = best_times({name: call for name, (call, _) in contenders.items()} | {chart.LIMIT: limit})
    errors = {}
    for name, (call, error) in contenders.items():
        result = call()
        errors[name] = max(float(error(result, i)) for i in range(CHECKED))
    measured[title] = chart.Comparison({name: time / POINTS * 1e9 for name, time in times.items()}, errors, unit)
    table(
        [title, "ns a point", "times grs80's", f"worst error, {unit}"],
        [
            [name, f"{ns:.1f}", f"{times[name] / times['grs80']:.1f}", f"{errors[name]:.2g}" if name in errors else ""]
            for name, ns in measured[title].times.items()
        ],
    )


def nanometres(geodetic: Any, ecef: Any, deg: bool = True) -> float:
    return oracle.WGS84.position_error(geodetic, ecef, deg) * max(np.linalg.norm(ecef), WGS84.a) * 1e9


def at(columns: Any, i: int) -> list[float]:
    return [column[i] for column in columns]


def forward() -> None:
    def by_columns(result: Any, i: int) -> float:
        return nanometres(at((lat, lon, h), i), at(result, i))

    def by_rows(result: Any, i: int) -> float:
        return nanometres(at((phi, lam, h), i), result[i].ravel(), deg=False)

    stacked = np.stack([phi, lam, h], axis=1)[:, :, None]
    contenders: dict[str, Contender] = {
        "grs80": (lambda: grs80.geodetic_to_ecef(lat, lon, h, ellipsoid=WGS84, threads=1), by_columns),
        "pyerfa": (lambda: erfa.gd2gc(1, lam, phi, h), by_rows),
        "transforms84": (lambda: geodetic2ECEF(stacked, WGS84.a, WGS84.b), by_rows),
        "pyproj": (lambda: to_ecef.transform(lat, lon, h), by_columns),
        "pymap3d": (lambda: pymap3d.geodetic2ecef(lat, lon, h), by_columns),
        "Boule": (lambda: boule.WGS84.geodetic_to_cartesian((lon, lat, h)), by_columns),
    }
    compare("geodetic → ECEF", "nm", contenders, lambda: (lat.copy(), lon.copy(), h.copy()))


def inverse(title: str, heights: Any) -> None:
    x, y, z = grs80.geodetic_to_ecef(lat, lon, heights, ellipsoid=WGS84)
    rows = np.stack([x, y, z], axis=1)

    def error(order: tuple[int, ...], deg: bool = True) -> Callable[[Any, int], float]:
        return lambda result, i: nanometres([result[k][i] for k in order], rows[i], deg)

    contenders: dict[str, Contender] = {
        "grs80": (lambda: grs80.ecef_to_geodetic(x, y, z, ellipsoid=WGS84, threads=1), error((0, 1, 2))),
        "pyerfa": (lambda: erfa.gc2gd(1, rows), error((1, 0, 2), False)),
        "transforms84": (lambda: ECEF2geodetic(rows[:, :, None], WGS84.a, WGS84.b)[:, :, 0].T, error((0, 1, 2), False)),
        "pyproj": (lambda: from_ecef.transform(x, y, z), error((0, 1, 2))),
        "pymap3d": (lambda: pymap3d.ecef2geodetic(x, y, z), error((0, 1, 2))),
        "Boule": (lambda: boule.WGS84.cartesian_to_geodetic((x, y, z)), error((1, 0, 2))),
    }
    compare(title, "nm", contenders, lambda: (x.copy(), y.copy(), z.copy()))


def gravity() -> None:
    def expression() -> Any:
        s2 = np.sin(phi) ** 2
        return WGS84.gamma_e * (1 + WGS84.k * s2) / np.sqrt(1 - WGS84.e2 * s2)

    def error(heights: Any, unit: float = 1) -> Callable[[Any, int], float]:
        return lambda result, i: abs(result[i] * unit - oracle.WGS84.gravity(lat[i], heights[i])) if i < 500 else 0

    on_surface = error(np.zeros(POINTS))
    compare(
        "Somigliana",
        "m/s²",
        {
            "grs80": (lambda: grs80.normal_gravity(lat, ellipsoid=WGS84, threads=1), on_surface),
            "NumPy": (expression, on_surface),
        },
        lat.copy,
    )
    compare(
        "gravity at a height",
        "m/s²",
        {
            "grs80": (lambda: grs80.normal_gravity(lat, h, ellipsoid=WGS84, threads=1), error(h)),
            "Boule": (lambda: boule.WGS84.normal_gravity((lon, lat, h)), error(h, grs80.MGAL)),
        },
        lambda: lat + h,
    )


def ratios() -> None:
    rows = []

    def add(title: str, first: Callable[[], Any], second: Callable[[], Any], **options: int) -> None:
        times = best_times({"first": first, "second": second}, **options)
        rows.append([title, f"{times['first'] / times['second']:.2f}"])

    origin = (48.0, 11.0, 500.0)
    ours = {"ellipsoid": WGS84, "threads": 1}
    enu = grs80.geodetic_to_enu(lat, lon, h, *origin, **ours)
    add(
        "pymap3d over `geodetic_to_enu`",
        lambda: pymap3d.geodetic2enu(lat, lon, h, *origin),
        lambda: grs80.geodetic_to_enu(lat, lon, h, *origin, **ours),
    )
    add(
        "pymap3d over `enu_to_geodetic`",
        lambda: pymap3d.enu2geodetic(*enu, *origin),
        lambda: grs80.enu_to_geodetic(*enu, *origin, **ours),
    )
    for function, inputs in (
        (grs80.geodetic_to_ecef, (lat, lon, h)),
        (grs80.ecef_to_geodetic, grs80.geodetic_to_ecef(lat, lon, h)),
    ):

        def call(arrays: Any, threads: int = 1, function: Any = function) -> Callable[[], Any]:
            return lambda: function(*arrays, threads=threads)

        name = f"`{function.__name__}`"
        add(f"{name}: columns of an (N, 3) array over contiguous", call(np.stack(inputs, axis=1).T), call(inputs))
        add(f"{name}: float32 over float64", call([each.astype("f4") for each in inputs]), call(inputs))
        many = [np.tile(each, 10) for each in inputs]
        add(f"{name}: one thread over two, 10⁷ points", call(many), call(many, 2))
    add(
        "one point: pyproj over `geodetic_to_ecef`",
        lambda: to_ecef.transform(48.0, 11.0, 500.0),
        lambda: grs80.geodetic_to_ecef(48.0, 11.0, 500.0),
        calls=20000,
    )
    add(
        "one point: pyproj over `ecef_to_geodetic`",
        lambda: from_ecef.transform(4e6, 1e6, 4.85e6),
        lambda: grs80.ecef_to_geodetic(4e6, 1e6, 4.85e6),
        calls=20000,
    )
    numpy_time, our_time = in_new_process(
        "from time import perf_counter as t; a = t(); import numpy; b = t(); import grs80; print(b - a, t() - b)"
    )
    rows.append(["`import grs80` after NumPy, over `import numpy`", f"{our_time / numpy_time:.2f}"])
    table(["time of", "ratio"], rows)


def memory() -> None:
    code = f"""
import numpy as np, grs80
table, out = np.ones((10**8, 3), '>f4'), np.ones((3, 10**8))
before = {PEAK_MEGABYTES}
grs80.geodetic_to_ecef(*table.T, out=tuple(out), threads=2)
print({PEAK_MEGABYTES} - before)"""
    print(f"\nMemory beyond inputs and results, 10⁸ big-endian float32 rows: {in_new_process(code, 1)[0]:.1f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--conversions", action="store_true", help="only the two conversions")
    parser.add_argument("--chart", type=Path, help="also draw the times and errors here")
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    describe_machine()
    forward()
    inverse("ECEF → geodetic", h)
    if not options.conversions:
        inverse("ECEF → geodetic, 20,200 km up", h + 20_200e3)
        gravity()
        ratios()
        memory()
    if options.chart:
        chart.draw({title: each for title, each in measured.items() if title != "Somigliana"}, options.chart)
