"""What accelerate() gains through unchanged calls, and what containers cost.

python benchmarks/backends.py [sizes | transformers | forms | unusual | containers] [a pattern for the calls to time]
"""

import functools
import os
import re
import sys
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
SIZES = (1, 3, 30, 300, 3000, 30_000, 1_000_000)
MOST_ROWS = 30_000
FORWARD, BACK, MERCATOR = (pyproj.Transformer.from_crs(*pair) for pair in ((4979, 4978), (4978, 4979), (4326, 3857)))
CHOSEN = sys.argv[2] if len(sys.argv) > 2 else ""
SAME_IN_ANY_FORM = re.compile("itransform|gc2gd|astropy")
Calls = dict[str, Callable[[], Any]]


def calls(points: list[Any], wrap: Callable[[Any], Any]) -> Calls:
    """Among them are the originals that have the least to do."""
    ecef = grs80.geodetic_to_ecef(*points)
    lat, lon, h, x, y, z, phi, lam = map(wrap, (*points, *ecef, *np.radians(points[:2])))
    xyz = np.stack(ecef, axis=-1).squeeze() if type(lat) is float else np.stack(ecef, axis=-1)
    ell, wgs84 = pm.Ellipsoid.from_name("grs80"), boule.WGS84
    location = EarthLocation.from_geocentric(*xyz.T, u.m)
    rows = list(zip(*(each[:MOST_ROWS].tolist() for each in points), strict=True))
    functions: Calls = {
        "pymap3d `geodetic2ecef`": lambda: pm.geodetic2ecef(lat, lon, h),
        "pymap3d `ecef2geodetic`": lambda: pm.ecef2geodetic(x, y, z),
        "pymap3d `geodetic2enu`": lambda: pm.geodetic2enu(lat, lon, h, *ORIGIN),
        "pymap3d `enu2geodetic`": lambda: pm.enu2geodetic(x, y, z, *ORIGIN),
        "pymap3d `geodetic2aer`": lambda: pm.geodetic2aer(lat, lon, h, *ORIGIN),
        "pymap3d `ecef2enu`": lambda: pm.ecef2enu(x, y, z, *ORIGIN),
        "pymap3d `enu2uvw`": lambda: pm.enu2uvw(x, y, z, 0.8, 0.2, deg=False),
        "pymap3d `aer2enu`": lambda: pm.aer2enu(lon, lat, h),
        "pymap3d `geodetic2spherical`": lambda: pm.geodetic2spherical(lat, lon, h),
        "pymap3d `transverse`": lambda: pm.transverse(phi, ell, deg=False),
        "Boule `normal_gravity`": lambda: wgs84.normal_gravity((lon, lat, h)),
        "Boule `centrifugal_potential`": lambda: wgs84.centrifugal_potential((lon, lat, h)),
        "Boule `geodetic_to_cartesian`": lambda: wgs84.geodetic_to_cartesian((lon, lat, h)),
        "Boule `cartesian_to_spherical`": lambda: wgs84.cartesian_to_spherical((x, y, z)),
        "Boule `spherical_to_cartesian`": lambda: wgs84.spherical_to_cartesian((lon, lat, h)),
        "pyproj, to geocentric": lambda: FORWARD.transform(lat, lon, h),
        "pyproj, to geodetic": lambda: BACK.transform(x, y, z),
        "pyproj `itransform`": lambda: list(FORWARD.itransform(rows)),
        "pyerfa `gd2gc`": lambda: erfa.gd2gc(1, lam, phi, h),
        "pyerfa `gc2gd`": lambda: erfa.gc2gd(1, xyz),
        "astropy `EarthLocation.geodetic`": lambda: location.geodetic,
    }
    if len(rows) < len(points[0]):
        del functions["pyproj `itransform`"]
    return functions


def gains(functions: Calls, rounds: int = 5) -> dict[str, float]:
    """The time without accelerate() over the time with it. The two take turns."""
    found = {}
    for name, function in functions.items():
        if CHOSEN and not re.search(CHOSEN, name):
            continue
        try:
            once = best_times({name: function}, rounds=1)[name]
            # The first call may have had to prepare something.
            once = best_times({name: function}, rounds=1)[name] if once < 0.1 else once
        except Exception:  # the library does not take this container
            continue
        repeats, before, after = max(1, int(1e-3 / once)), [], []
        for _ in range(rounds if once < 0.02 else 2):
            before.append(best_times({name: function}, 1 + (once < 0.02), repeats)[name])
            with accelerate():
                after.append(best_times({name: function}, 2, repeats)[name])
        found[name] = min(before) / min(after)
    return found


def show(title: str, columns: dict[str, dict[str, float]]) -> None:
    names = dict.fromkeys(name for column in columns.values() for name in column)
    rows = [[name, *(f"{column[name]:.2f}" if name in column else "" for column in columns.values())] for name in names]
    table([title, *columns], rows)


def first(size: int) -> list[Any]:
    return [each[:size].copy() for each in POINTS]


def sizes() -> None:
    columns = {"floats": gains(calls(first(1), lambda values: float(values[0])))}
    show("times faster", columns | {f"{size:,}": gains(calls(first(size), np.asarray)) for size in SIZES})


def transformers() -> None:
    """It needs PROJ's egm96_15.gtx, which Debian's proj-data has."""
    pyproj.datadir.append_data_dir(os.environ.get("PROJ_DATA", "/usr/share/proj"))
    from_crs, from_pipeline = pyproj.Transformer.from_crs, pyproj.Transformer.from_pipeline
    lat, lon, h = POINTS
    ecef, epochs = grs80.geodetic_to_ecef(*POINTS), 2000 + h / 300
    # A survey's points, for which PROJ finds the grid's rows in its cache.
    near = 45 + lat / 90, lon / 90 - 100, h
    helmert = from_pipeline(
        "+proj=helmert +x=1 +y=2 +z=3 +rx=0.01 +ry=0.02 +rz=0.03 +s=0.1 +dx=0.01 +drz=0.001 +t_epoch=2010 "
        "+convention=position_vector"
    )
    geoid, from_geoid = from_crs(4979, "EPSG:4326+5773"), from_crs("EPSG:4326+5773", 4978)
    cases = {
        "4979 to 4978": (FORWARD, *POINTS),
        "4978 to 4979": (BACK, *ecef),
        "4979 to 4326+5773, over the whole Earth": (geoid, *POINTS),
        "4979 to 4326+5773, within a few degrees": (geoid, *near),
        "4326+5773 to 4978, within a few degrees": (from_geoid, *near),
        "`vgridshift`, within a few degrees": (
            from_pipeline("+proj=vgridshift +grids=egm96_15.gtx"),
            near[1],
            near[0],
            h,
        ),
        "ITRF2014 to ETRF2000, with epochs": (from_crs(7912, 7931), *POINTS, epochs),
        "`helmert`, with epochs": (helmert, *ecef, epochs),
        "`helmert`, with one epoch repeated": (helmert, *ecef, np.full_like(h, 2020)),
        "`topocentric`": (from_pipeline("+proj=topocentric +lat_0=45 +lon_0=7"), *ecef),
        "4269 to 4978": (from_crs(4269, 4978), *near),
    }

    def timed(pick: Callable[[Any], Any]) -> dict[str, float]:
        return gains(
            {name: functools.partial(each.transform, *map(pick, given)) for name, (each, *given) in cases.items()}
        )

    columns = {"floats": timed(lambda values: float(values[0]))}
    show("times faster", columns | {f"{n:,}": timed(lambda values, n=n: values[:n]) for n in (3, 300, 30_000, 10**6)})

    def one_point(form: Callable[[float], Any], *others: Any, **options: Any) -> Callable[[], Any]:
        return functools.partial(FORWARD.transform, form(45.0), form(7.0), *(others or [form(100.0)]), **options)

    single = {form.__name__: one_point(form) for form in (float, int, np.float64, np.float32, np.array)}
    single |= {
        "with a height of 0": one_point(float, 0),
        "without a height": one_point(float, None),
        "with a time": one_point(float, 100.0, 2020.0),
        "with errcheck": one_point(float, errcheck=True),
        "arrays without axes and a height of 0": one_point(np.array, 0),
        "lists of one": one_point(lambda value: [value]),
        "arrays of one": one_point(lambda value: np.array([value])),
        "arrays of one, in place": functools.partial(helmert.transform, *np.zeros((3, 1)), inplace=True),
    }
    show("one point", {"times faster": gains(single, 15)})


def forms() -> None:
    def with_nan(values: Any) -> Any:
        return np.where(np.arange(values.size) % 10 == 0, np.nan, values)

    wrappers: dict[str, Callable[[Any], Any]] = {
        "NaN": with_nan,
        "float32": lambda values: values.astype(np.float32),
        "list": np.ndarray.tolist,
        "masked": lambda values: np.ma.masked_invalid(with_nan(values)),
        "pandas": pd.Series,
        "xarray": xr.DataArray,
        "Polars": pl.Series,
    }
    for size in (3, 30_000):
        columns = {}
        for form, wrap in wrappers.items():
            functions = calls(first(size), wrap).items()
            columns[form] = gains({name: call for name, call in functions if not SAME_IN_ANY_FORM.search(name)}, 3)
        show(f"times faster on {size:,} points", columns)


def unusual_calls(size: int) -> Calls:
    lat, lon, h = first(size) if size else (float(each[0]) for each in POINTS)
    side = int(size**0.5) or 1
    column, row = POINTS[0][:side, None], POINTS[1][:side]
    off_the_earth = np.where(np.arange(size) % 2, lat, np.inf) if size else np.inf
    identifiers, quantities = np.ones(size or 1, int), [lat * u.deg, lon * u.deg, h * u.m]
    return {
        "pymap3d, a column of latitudes and a row of longitudes": lambda: pm.geodetic2ecef(column, row, 0.0),
        "pymap3d, many heights at one place": lambda: pm.geodetic2ecef(45.0, 7.0, h),
        "pymap3d, many ranges along one beam": lambda: pm.aer2enu(45.0, 7.0, h),
        "pyproj, half the points infinite": lambda: FORWARD.transform(off_the_earth, lon, h),
        "left to PROJ: a projection": lambda: MERCATOR.transform(lat, lon),
        "left to Boule: Cartesian centrifugal potential": lambda: boule.WGS84.centrifugal_potential(
            (h, h, h), coordinate_system="cartesian"
        ),
        "left to pyerfa: an ellipsoid for each point": lambda: erfa.gd2gc(identifiers, 0.1, 0.2, h),
        "left to pymap3d: Quantities": lambda: pm.enu2uvw(*[quantities[2]] * 3, *quantities[:2]),
    }


def unusual() -> None:
    columns = {f"{size:,}" if size else "floats": gains(unusual_calls(size), 15) for size in (0, 4, 300, 30_000, 10**6)}
    show("times faster", columns)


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

    times = best_times({name: timed(list(map(wrap, POINTS))) for name, wrap in wrappers.items()}, rounds=40, calls=3)
    table(
        ["`geodetic_to_ecef` on", "ms", "overhead"],
        [[name, f"{time * 1e3:.1f}", f"{time / times['NumPy'] - 1:.0%}"] for name, time in times.items()],
    )


if __name__ == "__main__":
    describe_machine()
    np.seterr(invalid="ignore")
    for part in (sizes, transformers, forms, unusual, containers):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
