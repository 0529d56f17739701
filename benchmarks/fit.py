"""The time to fit a collocation, and a fit's look-ups beside its grid's: python benchmarks/fit.py [BENCHMARKS...]"""

import sys
import time
import warnings

from harness import PEAK_MEGABYTES, best_times, describe_machine, table

# isort: split
import numpy as np

import grs80

SOUTH_WEST, NORTH_EAST = (44, 4), (52, 16)


def benchmarks(count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """On 900 km square: a geoid 40 cm off EGM96, with a correlation length of 25 km, and 2 cm of noise."""
    rng = np.random.default_rng(1980)
    lat, lon = rng.uniform(SOUTH_WEST, NORTH_EAST, (count, 2)).T
    # The wave numbers of the second-order Markov model follow Student's distribution.
    waves = rng.normal(size=(500, 2)) / np.sqrt(rng.chisquare(3, (500, 1))) * (111 / 25, 74 / 25)
    signal = sum(np.cos(north * lat + east * lon + rng.uniform(0, 2 * np.pi)) for north, east in waves) / np.sqrt(250)
    return lat, lon, grs80.geoid_height(lat, lon) + 0.4 * signal + rng.normal(0, 0.02, count)


def look_ups(fits: dict[str, grs80.GeoidFit]) -> None:
    lat, lon = np.random.default_rng(84).uniform(SOUTH_WEST, NORTH_EAST, (500_000, 2)).T.copy()
    geoids = {"the bilinear grid": grs80.egm96("bilinear")} | fits
    candidates = {
        name: lambda geoid=geoid: grs80.geoid_height(lat, lon, geoid=geoid, threads=1) for name, geoid in geoids.items()
    }
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        times = best_times(candidates, rounds=7)
    grid = times["the bilinear grid"]
    rows = [[name, f"{each / lat.size * 1e9:.1f}", f"{grid / each:.2f}"] for name, each in times.items()]
    table(["scattered look-ups", "ns a point", "speed beside the grid"], rows)


def main() -> None:
    describe_machine()
    grid, fits, rows = grs80.egm96("bilinear"), {}, []
    for count in map(int, sys.argv[1:] or (300, 3000)):
        lat, lon, n = benchmarks(count)
        start = time.process_time()
        fit = grs80.fit_geoid(lat, lon, geoid_height=n, geoid=grid, surface="collocation")
        seconds, fits[f"collocation on {count}"] = time.process_time() - start, fit
        rows.append([count, f"{seconds:.1f}", f"{eval(PEAK_MEGABYTES):.0f}", f"{fit.leave_one_out_rms * 100:.1f}"])
    table(["benchmarks", "CPU seconds", "peak MB", "leave-one-out, cm"], rows)
    look_ups(fits | {"plane": grs80.fit_geoid(lat, lon, geoid_height=n, geoid=grid, surface="plane")})


if __name__ == "__main__":
    main()
