"""What accelerate() gains through unchanged calls, and what containers cost: python benchmarks/backends.py"""

from collections.abc import Callable
from typing import Any

from harness import best_times, describe_machine, table

# isort: split
import astropy.units as u
import boule
import dask
import dask.array as da
import erfa
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pymap3d as pm
import pyproj
import xarray as xr
from astropy.coordinates import EarthLocation

import grs80
from grs80.compat import accelerate

rng = np.random.default_rng(1980)
POINTS = [rng.uniform(low, high, 1_000_000) for low, high in ((-90, 90), (-180, 180), (0, 9000))]
ORIGIN = (48.0, 11.0, 500.0)


def calls(lat: Any, lon: Any, h: Any) -> dict[str, Callable[[], Any]]:
    x, y, z = grs80.geodetic_to_ecef(lat, lon, h)
    phi, lam, xyz = np.radians(lat), np.radians(lon), np.stack([x, y, z], axis=-1)
    forward, back, mercator = (
        pyproj.Transformer.from_crs(*pair) for pair in ((4979, 4978), (4978, 4979), (4326, 3857))
    )
    ell = pm.Ellipsoid.from_name("grs80")
    location = EarthLocation.from_geocentric(x, y, z, u.m)
    return {
        "pymap3d `geodetic2ecef`": lambda: pm.geodetic2ecef(lat, lon, h),
        "pymap3d `ecef2geodetic`": lambda: pm.ecef2geodetic(x, y, z),
        "pymap3d `geodetic2enu`": lambda: pm.geodetic2enu(lat, lon, h, *ORIGIN),
        "pymap3d `enu2geodetic`": lambda: pm.enu2geodetic(x, y, z, *ORIGIN),
        "pymap3d `geodetic2aer`": lambda: pm.geodetic2aer(lat, lon, h, *ORIGIN),
        "pymap3d `aer2geodetic`": lambda: pm.aer2geodetic(lon, lat, h, *ORIGIN),
        "pymap3d `ecef2enu`": lambda: pm.ecef2enu(x, y, z, *ORIGIN),
        "pymap3d `enu2uvw`": lambda: pm.enu2uvw(x, y, z, *ORIGIN[:2]),
        "pymap3d `aer2enu`": lambda: pm.aer2enu(lon, lat, h),
        "pymap3d `geodetic2spherical`": lambda: pm.geodetic2spherical(lat, lon, h),
        "pymap3d `rcurve.meridian`": lambda: pm.rcurve.meridian(lat, ell=ell),
        "Boule `normal_gravity`": lambda: boule.WGS84.normal_gravity((lon, lat, h)),
        "Boule `centrifugal_potential`": lambda: boule.WGS84.centrifugal_potential((lon, lat, h)),
        "Boule `geodetic_to_cartesian`": lambda: boule.WGS84.geodetic_to_cartesian((lon, lat, h)),
        "Boule `cartesian_to_spherical`": lambda: boule.WGS84.cartesian_to_spherical((x, y, z)),
        "Boule `spherical_to_cartesian`": lambda: boule.WGS84.spherical_to_cartesian((lon, lat, h)),
        "pyproj, to geocentric": lambda: forward.transform(lat, lon, h),
        "pyproj, to geodetic": lambda: back.transform(x, y, z),
        "pyproj, left to PROJ": lambda: mercator.transform(lat, lon),
        "pyerfa `gd2gc`": lambda: erfa.gd2gc(1, lam, phi, h),
        "pyerfa `gc2gd`": lambda: erfa.gc2gd(1, xyz),
        "astropy `EarthLocation.geodetic`": lambda: location.geodetic,
    }


def gains(functions: dict[str, Callable[[], Any]], repeats: int) -> dict[str, float]:
    before, after = [], []
    for _ in range(3):
        before.append(best_times(functions, rounds=2, calls=repeats))
        with accelerate():
            after.append(best_times(functions, rounds=2, calls=repeats))
    return {name: min(each[name] for each in before) / min(each[name] for each in after) for name in functions}


def containers() -> None:
    hidden = rng.random(1_000_000) < 0.01
    stations = xr.DataArray(POINTS[0], {"station": np.arange(1_000_000)})
    wrappers: dict[str, Callable[[Any], Any]] = {
        "NumPy": np.asarray,
        "masked, none hidden": lambda values: np.ma.MaskedArray(values, np.zeros_like(hidden)),
        "masked, 1% hidden": lambda values: np.ma.MaskedArray(values, hidden),
        "pandas": pd.Series,
        "pandas, nullable": lambda values: pd.Series(values, dtype="Float64"),
        "pandas, Arrow-backed": lambda values: pd.Series(values, dtype="double[pyarrow]"),
        "xarray": lambda values: stations.copy(deep=False, data=values),
        "Polars": pl.Series,
        "Arrow": pa.array,
        "Dask array, one chunk, computed": lambda values: da.from_array(values, -1, name=False),
    }

    def timed(inputs: list[Any]) -> Callable[[], Any]:
        if isinstance(inputs[0], da.Array):
            return lambda: dask.persist(*grs80.geodetic_to_ecef(*inputs), scheduler="sync")
        return lambda: grs80.geodetic_to_ecef(*inputs, threads=1)

    times = best_times({name: timed(list(map(wrap, POINTS))) for name, wrap in wrappers.items()}, rounds=10, calls=8)
    table(
        ["`geodetic_to_ecef` on", "overhead"],
        [[name, f"{time / times['NumPy'] - 1:.0%}"] for name, time in times.items()],
    )


if __name__ == "__main__":
    describe_machine()
    many, one = gains(calls(*POINTS), 1), gains(calls(*(float(each[0]) for each in POINTS)), 1000)
    table(
        ["times faster", "10⁶ points", "one point"], [[name, f"{many[name]:.1f}", f"{one[name]:.2f}"] for name in many]
    )
    containers()
