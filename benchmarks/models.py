"""Geopotential models beside ducc0 and pyharm, which are run and never shipped: python benchmarks/models.py [PART ...]

The parts are the functions at the end. `picture` redraws docs/models.png.
"""

import sys
import tempfile
from functools import cache, partial
from pathlib import Path

from harness import PEAK_MEGABYTES, best_times, describe_machine, in_new_process, table

# isort: split
import ducc0
import numpy as np
import pyharm
from matplotlib.figure import Figure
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


def ducc_coefficients(degree: int) -> np.ndarray:
    """Their normalisation does not matter to the time."""
    model = models(degree)[0]
    return (by_order(model.c) - 1j * by_order(model.s))[None]


def global_grids(degree: int, rows: int) -> tuple[partial, partial]:
    """Ours on the ellipsoid, and ducc0's on a sphere."""
    lat, lon = np.linspace(-90, 90, rows + 1), np.arange(2 * rows) * 180 / rows
    options = {"spin": 0, "lmax": degree, "ntheta": lat.size, "nphi": lon.size, "geometry": "CC", "nthreads": 1}
    theirs = partial(ducc0.sht.synthesis_2d, alm=ducc_coefficients(degree), **options)
    return partial(models(degree)[0].grid, POTENTIAL, lat, lon, threads=1), theirs


def scattered(degree: int, lat: np.ndarray, lon: np.ndarray, h: np.ndarray) -> tuple[partial, partial, partial]:
    """Ours to 0.1 mm on the ellipsoid and at heights, and ducc0's on a sphere."""
    ours = partial(models(degree)[0].evaluate, "height_anomaly", lat, lon, tolerance=1e-4, threads=1)
    options = {"spin": 0, "lmax": degree, "loc": np.radians(np.c_[90 - lat, lon % 360]), "epsilon": 1e-7, "nthreads": 1}
    return ours, partial(ours, h), partial(ducc0.sht.synthesis_general, alm=ducc_coefficients(degree), **options)


def worst_error(call: partial, sample: int = 1000) -> float:
    """Of a call with a tolerance, against the direct sum at its first points."""
    quantity, *where = call.args
    return abs(call()[:sample] - call.func(quantity, *(each[:sample] for each in where))).max()


def beside_ducc() -> None:
    rows, where = [], points(1_000_000)
    for degree, grid_rows, rounds in ((360, 360, 7), (720, 720, 4), (2190, 2160, 2)):
        (grid, their_grid), (flat, high, general) = global_grids(degree, grid_rows), scattered(degree, *where)
        of_grids = best_times({"a global grid": grid, "ducc0": their_grid}, 2 * rounds)
        of_points = best_times({"10⁶ height anomalies": flat, "ducc0": general, "at 0 to 9 km": high}, rounds)
        for times in (of_grids, of_points):
            peer = times.pop("ducc0")
            rows += [[name, degree, f"{time:.3g}", f"{peer:.3g}", f"{time / peer:.2f}"] for name, time in times.items()]
    table(["", "degree", "grs80, s", "ducc0, s", "our time over ducc0's"], rows)


def two_threads() -> None:
    flat, high, _ = scattered(720, *points(1_000_000))
    rows = []
    for name, call in {"a global grid": global_grids(720, 720)[0], "10⁶ points": flat, "at 0 to 9 km": high}.items():
        one, two = best_times({"one": call, "two": partial(call, threads=2)}, 5).values()
        rows.append([name, f"{one / two:.2f}"])
    table(["degree 720", "speed-up on two threads"], rows)


def one_point() -> None:
    rows = []
    for degree in (20, 30, 70, 150, 360):
        acceleration = models(degree)[0].acceleration
        batch = grs80.geodetic_to_ecef(*points(128 * (10**5 // (degree + 20) ** 2 + 1))[:2], 400e3)
        each = np.transpose(batch).tolist()

        def one_by_one(acceleration: partial = acceleration, each: list[list[float]] = each) -> None:
            for x, y, z in each:
                acceleration(x, y, z)

        times = best_times({"one": one_by_one, "batch": partial(acceleration, *batch, threads=1)}, 40)
        one, together = (1e6 * time / len(each) for time in times.values())
        rows.append([degree, f"{one:.3g}", f"{together:.3g}", f"{one / together:.1f}"])
    table(["acceleration: degree", "one point, µs", "in a batch, µs a point", "ratio"], rows)


def limits(degrees: tuple[int, ...], lat: np.ndarray, lon: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least seconds for a global grid by recurrences, and for the points from one."""
    square = np.ones((1000, 1000))
    product, addition = best_times({"product": lambda: square @ square, "addition": lambda: lat + lon}, 5).values()
    # Ishioka's recurrence takes three multiply-adds a term for a pair of rows. Of the terms, 2/π have not died away.
    n = np.array(degrees, float)
    grid = 3 * (n**2 / 2) * (2 / np.pi) * (n / 2) * product / 1000**3
    return grid, grid + addition


def picture() -> None:
    degrees, where, times, errors = (45, 90, 180, 360, 720, 1440, 2160), points(1_000_000), [], []
    for degree in degrees:
        (ours, theirs), (flat, high, general) = global_grids(degree, degree), scattered(degree, *where)
        direct = partial(flat.func, "height_anomaly", *(each[:512] for each in where), threads=1)
        quick = best_times({"grid": ours, "ducc0's": theirs, "direct": direct}, 4)
        slow = best_times({"flat": flat, "high": high, "general": general}, 2 if degree < 1000 else 1)
        times.append([quick["direct"] * 1e6 / 512, *slow.values(), quick["grid"], quick["ducc0's"]])
        errors.append([worst_error(high), worst_error(flat), rounding_error(degree)])
    figure = Figure(figsize=(11, 5), layout="constrained")
    left, right = figure.subplots(1, 2)
    lines = {
        "10⁶ points, summed directly": "ko-",
        "10⁶ points to 0.1 mm": "C0o-",
        "the same at 0 to 9 km": "C2o-",
        "ducc0, 10⁶ points on a sphere": "C0x:",
        "global grid, a row for each degree": "C1o-",
        "ducc0, that grid on a sphere": "C1x:",
    }
    for (label, style), seconds in zip(lines.items(), np.transpose(times), strict=True):
        left.loglog(degrees, seconds, style, label=label)
    for label, colour, seconds in zip(("a grid", "10⁶ points"), ("C1", "C0"), limits(degrees, *where[:2]), strict=True):
        left.loglog(degrees, seconds, f"{colour}--", linewidth=1, label=f"the limit for {label}")
    left.set_ylim(bottom=1e-4)
    lines = {"to 0.1 mm, at 0 to 9 km": "C2o-", "to 0.1 mm": "C0o-", "summed directly, against long double": "ko-"}
    for (label, style), metres in zip(lines.items(), np.transpose(errors), strict=True):
        right.loglog(degrees, metres, style, label=label)
    right.axhline(1e-4, color="grey", linestyle="--", label="the tolerance")
    for ax, title in ((left, "Time on one thread, s"), (right, "Worst error of the height anomaly, m")):
        ax.set(title=title, xlabel="degree")
        ax.set_xticks(degrees, map(str, degrees))
        ax.minorticks_off()
        ax.legend(fontsize=9, ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.14), frameon=False)
    figure.savefig(Path(__file__).parent.parent / "docs" / "models.png", dpi=100)


def rounding_error(degree: int) -> float:
    """Of the direct sum from degree 3, as a height, against the plain recurrence in x86's 80-bit numbers."""
    model, sphere = models(degree)[0], grs80.Ellipsoid(RADIUS, f=0)
    lat, lon = np.array([[90, 89.9, 68, 30, 0, -45], [0, 10, 100, 200, 300, 45]])
    psi, lam = np.radians(np.longdouble([lat, lon]))[:, :, None]
    m = np.arange(degree + 1, dtype=np.longdouble)
    cosines, sines, total = np.cos(m * lam), np.sin(m * lam), 0
    before, now = np.zeros((2, lat.size, m.size), np.longdouble)
    now[:, 0] = 1
    for n in range(1, degree + 1):
        fall = np.sqrt(((n - 1) ** 2 - m[:n] ** 2) / (4 * (n - 1) ** 2 - 1))
        rise = np.sqrt((4 * n**2 - 1) / (n**2 - m[:n] ** 2))
        before[:, :n] = rise * (np.sin(psi) * now[:, :n] - fall * before[:, :n])
        before[:, n] = np.sqrt((1 + 0.5 / m[n]) * (1 + (n == 1))) * np.cos(psi[:, 0]) * now[:, n - 1]
        before, now = now, before * (abs(before) > np.longdouble("1e-4800"))
        total += (n > 2) * (now * (model.c[n] * cosines + model.s[n] * sines)).sum(axis=1)
    found = model.evaluate(POTENTIAL, lat, lon, min_degree=3, ellipsoid=sphere)
    return float(abs(found * RADIUS / np.longdouble(GM) - total).max() * RADIUS)


def compare(name: str, ours: partial, theirs: partial, rounds: int) -> list[str]:
    candidates = {"one": partial(ours, threads=1), "two": partial(ours, threads=2), "pyharm": theirs}
    one, two, peer = best_times(candidates, rounds).values()
    return [name, f"{one:.3g}", f"{peer:.3g}", f"{peer / one:.1f}", f"{one / two:.2f}"]


def beside_pyharm() -> None:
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


def memory() -> None:
    (peak,) = in_new_process(
        f"import sys; sys.path[:0] = {[str(Path(__file__).parent.parent / 'tests')]}; import grs80, model_files as f;"
        "model = grs80.GravityModel(*f.kaula(2190), gm=f.GM, radius=f.RADIUS);"
        "where = f.np.random.default_rng(1).uniform([[-90], [0], [0]], [[90], [360], [9000]], (3, 10**6));"
        f"model.evaluate('height_anomaly', *where, tolerance=1e-4); print({PEAK_MEGABYTES})",
        rounds=1,
    )
    print(f"\nPeak memory of 10⁶ height anomalies to 0.1 mm, at 0 to 9 km and degree 2190: {peak:.0f} MB")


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
    for part in (beside_ducc, two_threads, memory, one_point, beside_pyharm, reading, agreement, picture):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
