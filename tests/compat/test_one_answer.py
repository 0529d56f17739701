"""Every served call, with and without accelerate(), over sizes, dtypes, containers and missing values.

The result must have the original's type, labels and missing values, and its numbers within the original's own error.
Those numbers must also have the same bits as for the same points in plain arrays.
"""

import array
import inspect
from typing import NamedTuple

import numpy as np
import pytest
from differential import as_numbers, assert_alike, assert_faithful, outcome
from support import as_tuple

from grs80.compat import accelerate
from grs80.compat import pymap3d as stand_in

boule, erfa, pymap3d, pyproj = map(pytest.importorskip, ["boule", "erfa", "pymap3d", "pyproj"])
pd, pl, xr, da, dd = map(pytest.importorskip, ["pandas", "polars", "xarray", "dask.array", "dask.dataframe"])
Masked = pytest.importorskip("astropy.utils.masked").Masked

# High above the Earth, where the originals' errors show which of the two did the work.
LAT, LON, HIGH, OFFSET = (-80, 80), (1, 179), (3e5, 5e5), (1e3, 1e5)
GEODETIC, SPHERICAL, ECEF = [LAT, LON, HIGH], [LAT, LON, (6.7e6, 6.9e6)], [(3.8e6, 4e6)] * 3


class Case(NamedTuple):
    name: str
    call: object
    ranges: list
    tolerances: list

    def points(self, size, seed=1980):
        rng = np.random.default_rng(seed)
        return [rng.uniform(*span, size) for span in self.ranges]


def pymap3d_case(name):
    source, _, target = name.partition("2")
    first = {"geodetic": GEODETIC, "spherical": SPHERICAL, "ecef": ECEF, "aer": [LON, LAT, OFFSET]}
    ranges = [*first.get(source, [OFFSET] * 3), *GEODETIC] if target else [LAT]
    count = len(set(inspect.signature(getattr(pymap3d, name)).parameters) - {"ell", "deg"})
    tolerances = [1e-7, 1e-7, 1e-5] if target in ("geodetic", "spherical", "aer") else [1e-7] * 3
    return Case(f"pymap3d.{name}", getattr(pymap3d, name), ranges[:count], tolerances)


def boule_case(name, ranges, tolerances, **options):
    def call(first, second, third):
        return getattr(boule.WGS84, name)(
            (first, second, third) if ranges is ECEF else (second, first, third), **options
        )

    return Case(".".join(["boule", name, *options.values()]), call, ranges, tolerances)


def transformer_case(name, ranges, tolerances, **options):
    transformer = pyproj.Transformer.from_crs(4979, 4978)
    return Case(f"pyproj.{name}", lambda *given: transformer.transform(*given, **options), ranges, tolerances)


def gc2gd(*columns):
    return erfa.gc2gd(1, np.stack(np.broadcast_arrays(*columns), axis=-1))


CASES = [
    *(pymap3d_case(name) for name in stand_in.__all__ if name != "Ellipsoid"),
    boule_case("normal_gravity", GEODETIC, [0.3]),
    boule_case("normal_gravity", SPHERICAL, [0.4], coordinate_system="spherical"),
    boule_case("normal_gravity", SPHERICAL, [0.4], coordinate_system="ellipsoidal harmonic"),
    boule_case("normal_gravity", ECEF, [0.4], coordinate_system="cartesian"),
    boule_case("normal_gravity_potential", GEODETIC, [1e-4]),
    boule_case("normal_gravitational_potential", GEODETIC, [1e-4]),
    boule_case("centrifugal_potential", GEODETIC, [1e-8]),
    boule_case("geodetic_to_spherical", GEODETIC, [0, 1e-11, 1e-7]),
    boule_case("spherical_to_geodetic", SPHERICAL, [0, 1e-11, 1e-7]),
    boule_case("geodetic_to_cartesian", GEODETIC, [1e-8] * 3),
    boule_case("spherical_to_cartesian", SPHERICAL, [1e-8] * 3),
    boule_case("cartesian_to_geodetic", ECEF, [1e-8, 1e-8, 1e-4]),
    boule_case("cartesian_to_spherical", ECEF, [1e-11, 1e-11, 1e-8]),
    transformer_case("forward", GEODETIC, [1e-8] * 3),
    transformer_case("flat", GEODETIC[:2], [1e-8] * 2),
    transformer_case("timed", [*GEODETIC, (2000, 2030)], [1e-8] * 3 + [0]),
    transformer_case("inverse", ECEF, [1e-7, 1e-7, 1e-2], direction="INVERSE"),
    Case("erfa.gd2gc", lambda *given: erfa.gd2gc(1, *given), [(-3, 3), (-1.5, 1.5), HIGH], [1e-8]),
    Case("erfa.gc2gd", gc2gd, ECEF, [1e-12, 1e-12, 1e-7]),
]
every_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)


def accelerated(case, inputs):
    with accelerate():
        return outcome(case.call, inputs)[0]


def assert_same_numbers(results, expected):
    for mine, other in zip(as_tuple(results), as_tuple(expected), strict=True):
        np.testing.assert_array_equal(as_numbers(mine), as_numbers(other))


def check(case, inputs, plain):
    """Where the original fails, so may we."""
    theirs, ours = outcome(case.call, inputs)[0], accelerated(case, inputs)
    if not isinstance(theirs, Exception):
        assert_alike(ours, theirs, case.tolerances)
    if plain is not None and not isinstance(ours, Exception):
        assert_same_numbers(ours, accelerated(case, plain))


@every_case
def test_sizes(case):
    points = case.points(140_000)
    whole = as_tuple(accelerated(case, points))
    for size in (0, 1, 2, 3, 17, 300, 5000):
        some = [each[:size] for each in points]
        check(case, some, None)
        assert_same_numbers(accelerated(case, some), tuple(each[:size] for each in whole))
    for number in (float, np.float64, np.array):
        one = [number(each[0]) for each in points]
        check(case, one, None)
        assert_same_numbers(accelerated(case, one), tuple(each[0] for each in whole))


@every_case
def test_dtypes_and_layouts(case):
    for size in (6, 5000):
        for dtype in ("f4", "i4", ">f8"):
            points = [each.astype(dtype) for each in case.points(size)]
            assert_same_numbers(accelerated(case, points), accelerated(case, [each.astype(float) for each in points]))
        for view in (lambda a: a[::-2], lambda a: a.reshape(2, -1).T, lambda a: a.reshape(2, -1)[:, 1:]):
            points = [view(each) for each in case.points(size)]
            check(case, points, [each.copy() for each in points])


@every_case
@pytest.mark.parametrize("side", [3, 80])
def test_broadcasting(case, side):
    rng = np.random.default_rng(side)
    for _ in range(6):
        shapes = [[(), (side,), (side, 1), (1,)][rng.integers(4)] for _ in case.ranges]
        inputs = [rng.uniform(*span, shape) for span, shape in zip(case.ranges, shapes, strict=True)]
        check(case, inputs, None)
        # pyproj pairs points by their order, whatever the shapes.
        if "pyproj" not in case.name and not isinstance(ours := accelerated(case, inputs), Exception):
            full = as_tuple(accelerated(case, [each.copy() for each in np.broadcast_arrays(*inputs)]))
            assert_same_numbers(
                tuple(np.broadcast_to(a, np.shape(b)) for a, b in zip(as_tuple(ours), full, strict=True)), full
            )


@pytest.mark.parametrize("case", [case for case in CASES if "pyproj" not in case.name], ids=lambda case: case.name)
@pytest.mark.parametrize("right_angles", [False, True])
def test_one_input_varies(case, right_angles):
    """As along a radar beam, or about one origin: what the others give is kept from one block of points to the next."""
    points = case.points(300)
    fixed = [
        90.0 if right_angles and span is LAT else float(each[0]) for span, each in zip(case.ranges, points, strict=True)
    ]
    for k, varied in enumerate(points):
        varied[[0, 150]] = np.nan
        inputs = [*fixed[:k], varied, *fixed[k + 1 :]]
        if not isinstance(ours := accelerated(case, inputs), Exception):
            full = as_tuple(accelerated(case, [each.copy() for each in np.broadcast_arrays(*inputs)]))
            assert_same_numbers(
                tuple(np.broadcast_to(a, np.shape(b)) for a, b in zip(as_tuple(ours), full, strict=True)), full
            )


def holed(case, size):
    """Each input is missing at a point of its own, and all of them at the next."""
    points = case.points(size)
    for k, each in enumerate(points):
        each[[k, len(points)]] = np.nan
    return points


@every_case
@pytest.mark.parametrize("size", [9, 5000])
def test_missing_and_impossible_points_spoil_no_others(case, size):
    clean, points = as_tuple(accelerated(case, case.points(size))), holed(case, size)
    if case.name != "erfa.gc2gd":  # which has the north pole for NaN
        check(case, points, None)
    results = as_tuple(accelerated(case, points))
    for k in range(len(points) + 1):
        assert_same_numbers(accelerated(case, [float(each[k]) for each in points]), tuple(a[k] for a in results))
    assert_same_numbers(tuple(a[7:] for a in results), tuple(a[7:] for a in clean))
    for k in range(len(points)):
        for wild in (np.inf, -np.inf, 113.2, -9999.0)[: 4 if size < 100 else 1]:
            points = case.points(size)
            points[k][1] = wild
            theirs, ours = outcome(case.call, points)[0], accelerated(case, points)
            if np.isinf(wild) or case.ranges[k] is LAT or isinstance(theirs, Exception):
                assert_alike(ours, theirs, case.tolerances)
            if not isinstance(ours, Exception):
                assert_same_numbers(tuple(a[2:] for a in as_tuple(ours)), tuple(a[2:] for a in clean))


INDEX = pd.Index(list("abcdefghi"))
CONTAINERS = {
    "list": lambda values, _: values.tolist(),
    "tuple": lambda values, _: tuple(values),
    "array.array": lambda values, _: array.array("d", values),
    "masked": lambda values, _: np.ma.masked_invalid(values),
    "astropy": lambda values, _: Masked(values, np.isnan(values)),
    "Series": lambda values, name: pd.Series(values, INDEX, name=name),
    "nullable": lambda values, name: pd.Series(values, INDEX, name=name).astype("Float64"),
    "Arrow-backed": lambda values, _: pd.Series(values, name="same").astype("double[pyarrow]"),
    "Index": lambda values, name: pd.Index(values, name=name),
    "Polars": lambda values, name: pl.Series(name, values, nan_to_null=True),
    "xarray": lambda values, name: xr.DataArray(values, {"station": INDEX}, name=name, attrs={"survey": "A"}),
    "Dask": lambda values, _: da.from_array(values, 5),
    "Dask column": lambda values, name: dd.from_pandas(pd.Series(values, name=name), 1),
}
# pymap3d and Boule invent a position for a hidden point, and pyerfa gives a mask of the wrong shape.
SPOIL_MASKS = ("enu2geodetic", "ned2geodetic", "aer2geodetic", "n_to_geodetic", "gravity.cartesian", "gd2gc")
LAZY = ("geodetic2ecef", "ecef2geodetic", "normal_gravity", "geodetic2spherical", "forward")


@every_case
def test_containers(case):
    points = holed(case, 9) if "erfa" not in case.name else case.points(9)
    for form, wrap in CONTAINERS.items():
        if form.startswith("Dask") and not case.name.endswith(LAZY):
            continue
        inputs = [wrap(values, f"input{k}") for k, values in enumerate(points)]
        for given in (inputs, [*points[:-1], inputs[-1]]):
            try:
                if form == "masked" and case.name.endswith(SPOIL_MASKS):
                    assert_same_numbers(accelerated(case, given), accelerated(case, points))
                else:
                    check(case, given, points)
            except AssertionError as error:
                error.add_note(f"{form}: {[type(each).__name__ for each in given]}")
                raise


@every_case
def test_labels_are_aligned_as_by_arithmetic(case):
    points = case.points(2)
    check(case, [xr.DataArray(values, {f"axis{k}": [1, 2]}) for k, values in enumerate(points)], None)
    points = case.points(8)
    check(case, [xr.DataArray(values, {"n": np.arange(8) + k}) for k, values in enumerate(points)], None)
    check(case, [pd.Series(values, np.arange(8) + k) for k, values in enumerate(points)], None)
    tables = [values.reshape(4, 2) for values in points]
    check(case, [pd.DataFrame(values, list("abcd")) for values in tables], tables)


@pytest.mark.parametrize("case", [case for case in CASES if "pymap3d" in case.name], ids=lambda case: case.name)
def test_the_stand_in_gives_the_same(case):
    points = holed(case, 9)
    for form in ("list", "masked", "Series", "Polars", "xarray"):
        inputs = [CONTAINERS[form](values, "name") for values in points]
        ours, theirs = getattr(stand_in, case.call.__name__)(*inputs), accelerated(case, inputs)
        if case.name.endswith("2geodetic") and form in ("masked", "xarray"):
            # It keeps what pymap3d strips off.
            assert type(ours[0]) is type(inputs[0])
            assert_same_numbers(ours[0], theirs[0])
        else:
            assert_alike(ours, theirs, [0] * 3, rtol=0)


@pytest.mark.parametrize("case", [case for case in CASES if case.ranges[:3] == ECEF], ids=lambda case: case.name)
@pytest.mark.parametrize("size", [3, 140_000])
def test_kilometres_give_no_warning(case, size):
    points = case.points(size)
    with accelerate():
        assert outcome(case.call, [each / 1000 for each in points[:3]] + points[3:])[1] == []


ROUND_TRIPS = {
    "pymap3d": lambda *point: pymap3d.ecef2geodetic(*pymap3d.geodetic2ecef(*point))[1],
    "pymap3d, local": lambda *point: pymap3d.enu2geodetic(0.0, 0.0, 5.0, *point)[1],
    "boule": lambda lat, lon, h: boule.WGS84.cartesian_to_geodetic(boule.WGS84.geodetic_to_cartesian((lon, lat, h)))[0],
    "boule, spherical": lambda lat, lon, _: boule.WGS84.cartesian_to_spherical(
        boule.WGS84.spherical_to_cartesian((lon, lat, 7e6))
    )[0],
    "pyproj": lambda *point: CASES[-3].call(*CASES[-6].call(*point))[1],
    "erfa": lambda lat, lon, h: erfa.gc2gd(1, erfa.gd2gc(1, np.radians(lon), np.radians(lat), h))[0],
}


@pytest.mark.parametrize("name", ROUND_TRIPS)
def test_a_round_trip_keeps_its_longitude(name):
    longitudes = [-180, -135, -90, 0, 30, 90, 180, 270] + [360] * name.startswith("boule")
    lat, lon = (each.ravel() for each in np.meshgrid([-90.0, 45.0, 90.0], np.array(longitudes, float)))
    assert_faithful(ROUND_TRIPS[name], (lat, lon, lat * 0), [1e-9])
    assert_faithful(ROUND_TRIPS[name], (90.0, 30.0, 0.0), [1e-9])
