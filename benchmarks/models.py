"""Geopotential models beside pyharm and ducc0, which are run and never shipped: python benchmarks/models.py"""

import tempfile
import time
from functools import cache, partial
from pathlib import Path

from harness import PEAK_MEGABYTES, best_times, describe_machine, in_new_process, table

# isort: split
import ducc0
import numpy as np
import pyharm
from model_files import GM, RADIUS, by_order, gfc, kaula

import grs80

POTENTIAL = "gravitational_potential"


@cache
def models(degree: int) -> tuple[grs80.GravityModel, object]:
    c, s = kaula(degree)
    theirs = pyharm.shc.Shc.from_arrays(degree, by_order(c), by_order(s), GM, RADIUS)
    return grs80.GravityModel(c, s, gm=GM, radius=RADIUS), theirs


def points(count: int) -> list[np.ndarray]:
    rng = np.random.default_rng(1980)
    return [rng.uniform(low, high, count) for low, high in ((-90, 90), (-180, 180), (0, 9000))]


def pyharm_at(degree: int, lat: np.ndarray, lon: np.ndarray, h: np.ndarray) -> partial:
    psi, _, r = grs80.geodetic_to_spherical(lat, lon, h)
    where = pyharm.crd.PointSctr.from_arrays(np.radians(psi), np.radians(lon), r)
    return partial(pyharm.shs.point, where, models(degree)[1], degree)


def compare(name: str, ours: partial, theirs: partial, rounds: int) -> list[str]:
    candidates = {"one": partial(ours, threads=1), "two": partial(ours, threads=2), "pyharm": theirs}
    one, two, peer = best_times(candidates, rounds).values()
    return [name, f"{one:.3g}", f"{peer:.3g}", f"{peer / one:.1f}", f"{one / two:.2f}"]


def direct() -> None:
    rows = []
    for degree, count in ((360, 20_000), (2190, 1024)):
        where = points(count)
        ours = partial(models(degree)[0].evaluate, POTENTIAL, *where)
        rows.append(compare(f"{count} points, degree {degree}", ours, pyharm_at(degree, *where), 3))
    model, theirs = models(2190)
    lat, lon = np.linspace(-90, 90, 2161), np.arange(4320) / 12
    psi, _, r = grs80.geodetic_to_spherical(lat, 0)
    nodes = pyharm.crd.PointGrid.from_arrays(np.radians(psi), np.radians(lon), r)
    ours, peer = partial(model.grid, POTENTIAL, lat, lon), partial(pyharm.shs.point, nodes, theirs, 2190)
    rows.append(compare("global 5′ grid, degree 2190", ours, peer, 3))
    table(["the potential", "grs80, s", "pyharm, s", "times faster", "two threads"], rows)
    alm = (by_order(model.c) - 1j * by_order(model.s))[None]
    options = {"spin": 0, "lmax": 2190, "ntheta": 2161, "nphi": 4320, "geometry": "CC", "nthreads": 1}
    sphere = best_times({"ducc0": lambda: ducc0.sht.synthesis_2d(alm=alm, **options)}, 3)["ducc0"]
    print(f"\nducc0, the same grid on a sphere: {sphere:.3g} s")


def to_a_tolerance() -> None:
    rows, where = [], points(1_000_000)
    for degree, sample in ((360, 20_000), (2190, 2000)):
        evaluate = partial(models(degree)[0].evaluate, "height_anomaly")
        some = [each[:sample] for each in where]
        peer = best_times({"": pyharm_at(degree, *some)}, 1)[""] * 1e6 / sample
        start = time.perf_counter()
        found = evaluate(*where, tolerance=1e-4, threads=1)
        ours = time.perf_counter() - start
        error = abs(found[:sample] - evaluate(*some)).max()
        rows.append([degree, f"{ours:.3g}", f"{peer:.0f}", f"{peer / ours:.0f}", f"{error:.1e}"])
    table(["10⁶ height anomalies to 0.1 mm: degree", "grs80, s", "pyharm, s", "times faster", "worst error, m"], rows)


def memory() -> None:
    (peak,) = in_new_process(
        f"import sys; sys.path[:0] = {[str(Path(__file__).parent.parent / 'tests')]}; import grs80, model_files as f;"
        "model = grs80.GravityModel(*f.kaula(2190), gm=f.GM, radius=f.RADIUS);"
        "where = f.np.random.default_rng(1).uniform([[-90], [0], [0]], [[90], [360], [9000]], (3, 10**6));"
        f"model.evaluate('height_anomaly', *where, tolerance=1e-4); print({PEAK_MEGABYTES})",
        rounds=1,
    )
    print(f"\nPeak memory of that at degree 2190: {peak:.0f} MB")


def agreement() -> None:
    rows = []
    lat = np.r_[np.linspace(-90, 90, 61), 89.999, 89.9, -89.5, 68.4]
    lon = points(lat.size)[1]
    for degree in (2190, 5540):
        # From degree 3, so that the rounding of the central term does not hide the rest.
        c, s = kaula(degree)
        c[:3] = s[:3] = 0
        model = grs80.GravityModel(c, s, gm=GM, radius=RADIUS)
        peer = pyharm.shc.Shc.from_arrays(degree, by_order(c), by_order(s), GM, RADIUS)
        for surface in (grs80.Ellipsoid(RADIUS, f=0, name="sphere"), grs80.GRS80):
            psi, _, r = grs80.geodetic_to_spherical(lat, lon, ellipsoid=surface)
            theirs = pyharm.shs.point(pyharm.crd.PointSctr.from_arrays(*np.radians([psi, lon]), r), peer, degree)
            ours, signal = model.evaluate(POTENTIAL, lat, lon, ellipsoid=surface), np.sqrt(np.mean(theirs**2))
            # At the north pole the series has a closed form.
            n = np.arange(degree + 1)
            pole = GM / r[60] * np.sum(c[:, 0] * np.sqrt(2 * n + 1) * (np.longdouble(RADIUS) / r[60]) ** n)
            errors = abs(ours - theirs).max(), abs(ours[60] - pole), abs(theirs[60] - pole)
            rows.append([degree, surface.name, f"{signal:.0e}", *(f"{float(error) / signal:.1e}" for error in errors)])
    table(["degree", "on", "rms signal", "worst difference over it", "our error at the pole", "pyharm's"], rows)


def reading() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.gfc")
        path.write_text(gfc(*kaula(1000)))
        candidates = {
            "": lambda: grs80.read_model(path),
            "pyharm": lambda: pyharm.shc.Shc.from_file("gfc", str(path), 1000),
        }
        ours, peer = best_times(candidates, 5).values()
    print(f"\nReading a .gfc of degree 1000: {ours:.2f} s; pyharm {peer:.2f} s; {peer / ours:.1f} times faster")


if __name__ == "__main__":
    describe_machine()
    for benchmark in (reading, direct, to_a_tolerance, memory, agreement):
        benchmark()
