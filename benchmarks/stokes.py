"""Stokes' integral beside plain NumPy, and closed loops: python benchmarks/stokes.py [speed] [closed_loops] [relief]

The closed loops read EGM96 and the Bushveld's DEM from the folder that GRS80_TEST_DATA names.
"""

import os
import sys
from functools import partial
from pathlib import Path

from harness import best_times, describe_machine, table

# isort: split
import numpy as np

import grs80

# South, north, west and east, and the margin left out of the interior.
REGIONS = {"South Africa": (-36, -20, 14, 35, 4), "the Alps": (38, 54, 0, 22, 4), "Tibet": (22, 42, 75, 100, 5)}


def plain_stokes(grid: grs80.Grid, length: int) -> np.ndarray:
    """The same FFT along parallels, with the same subtraction of the point's own anomaly over the grid."""
    lat, (lat_step, lon_step) = np.radians(grid.lat), np.radians([grid.lat[1] - grid.lat[0], grid.lon[1] - grid.lon[0]])
    areas = lon_step * np.diff(np.sin(np.clip(np.r_[lat, lat[-1] + lat_step] - lat_step / 2, -np.pi / 2, np.pi / 2)))
    spectra = np.fft.rfft(grid.values * areas[:, None], length)
    zonal = np.sin(np.fft.fftfreq(length, 1 / length) * lon_step / 2) ** 2
    heights = np.empty(grid.values.shape)
    for row, phi in enumerate(lat):
        haversine = np.sin((lat - phi) / 2)[:, None] ** 2 + (np.cos(phi) * np.cos(lat))[:, None] * zonal
        at_point = haversine < 1e-24
        haversine[at_point] = 1
        s, cosine = np.sqrt(haversine), 1 - 2 * haversine
        kernel = 1 / s - 6 * s + 1 - cosine * (5 + 3 * np.log(s + haversine))
        kernel[at_point] = 0
        kernels = np.fft.rfft(kernel).real
        others = np.fft.irfft((kernels * spectra).sum(axis=0), length)[: grid.lon.size]
        heights[row] = others - (kernels[:, 0] @ areas) * grid.values[row]
    return heights * grs80.GRS80.mean_radius / (4 * np.pi * grs80.normal_gravity(grid.lat)[:, None])


def speed() -> None:
    rng, rows = np.random.default_rng(1849), []
    for name, lat, lon, length in (
        ("600 × 600 at 2′", np.arange(600) / 30 - 40, np.arange(600) / 30, 1200),
        ("global at 15′", np.linspace(-90, 90, 721), np.arange(1440) / 4, 1440),
    ):
        grid = grs80.Grid(rng.normal(0, 20 * grs80.MGAL, (lat.size, lon.size)), lat, lon)
        candidates = {threads: partial(grs80.stokes, grid, threads=threads) for threads in (1, 2)}
        one, two, plain = best_times(candidates | {"plain": partial(plain_stokes, grid, length)}, 3).values()
        rows.append([name, f"{one:.2f}", f"{plain:.1f}", f"{plain / one:.1f}", f"{one / two:.2f}"])
    table(["grid", "grs80, s", "NumPy, s", "times faster", "two threads"], rows)
    print(
        f"\nOn the global grid they differ by {abs(plain_stokes(grid, length) - grs80.stokes(grid).values).max():.0e} m"
    )


def closed_loops() -> None:
    model = grs80.read_model(Path(os.environ["GRS80_TEST_DATA"], "models/EGM96.gfc.gz"))
    settings = [("stokes", None, None), ("stokes", 3, None), ("wong-gore", None, 40), ("wong-gore", None, 120)]
    settings += [("meissl", 3, None), *(("heck-gruninger", 3, degree) for degree in (20, 40, 60, 120))]
    settings += [("heck-gruninger", 2, 60), ("heck-gruninger", 4, 30)]
    rows = [[kernel, f"{cap}°" if cap else "none", degree or ""] for kernel, cap, degree in settings]
    for south, north, west, east, margin in REGIONS.values():
        axes = np.arange(south * 12, north * 12 + 1) / 12, np.arange(west * 12, east * 12 + 1) / 12
        anomalies, truth = model.grid(["gravity_anomaly_sa", "height_anomaly"], *axes).values()
        inside = slice(12 * margin, -12 * margin)
        for row, (kernel, cap, degree) in zip(rows, settings, strict=True):
            geoid = grs80.regional_geoid(anomalies, model, max_degree=120, kernel=kernel, cap=cap, degree=degree)
            row.append(f"{1e3 * np.sqrt(np.mean((geoid.values - truth.values)[inside, inside] ** 2)):.0f}")
    table(["kernel", "cap", "degree", *(f"{name}, mm" for name in REGIONS)], rows)


def relief() -> None:
    """Islands of real relief on a sphere. Newton's integral gives their anomalies, their model and the truth."""
    from regional import newton

    bushveld = grs80.read_grid(Path(os.environ["GRS80_TEST_DATA"], "terrain/bushveld_topography.nc"))
    rows, inland = [], (slice(60, -60),) * 2
    for name, south, west in (("the escarpment", -25.2, 29.7), ("the Waterberg", -25, 27.2)):
        dem = newton.island(bushveld, south, south + 1.4, west, west + 1.4, shore=15, margin=45)
        anomalies, quasigeoid, geoid = newton.truth(dem)
        compute = partial(grs80.regional_geoid, anomalies, newton.model_of(dem, 360), ellipsoid=newton.SPHERE)
        errors = [compute().values - quasigeoid, compute(dem=dem).values - quasigeoid]
        errors.append(compute(dem=dem, surface="geoid").values - geoid)
        rows.append([name, *(f"{1e3 * error[inland].std():.1f}" for error in errors)])
    table(["relief", "quasigeoid without a DEM, mm", "quasigeoid, mm", "geoid, mm"], rows)


if __name__ == "__main__":
    describe_machine()
    for part in (speed, closed_loops, relief):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
