"""`deg` and `ellipsoid` in every function that has them, and the keywords that no other test varies."""

import inspect

import numpy as np
import pytest
from model_files import GM, RADIUS, kaula
from point_functions import ALL
from regional.made_up import normal_model

import grs80
from grs80 import GRS80, MGAL, Grid
from grs80._dispatch.functions import signature_of

ANGLES = {"lat", "lon", "above", "psi"}
# With twice the size and the same density and rotation, every length and acceleration doubles.
DOUBLED = grs80.LevelEllipsoid(2 * GRS80.a, gm=8 * GRS80.gm, omega=GRS80.omega, f=GRS80.f)
GROWTH = {"angle": 1, "s-2": 1, "m": 2, "m s-2": 2, "m2 s-2": 4}


def having(keyword, but=""):
    found = [each for each in ALL if keyword in inspect.signature(each.function).parameters]
    return [pytest.param(each, id=each.name) for each in found if each.name not in but.split()]


def units_of(case):
    return signature_of(getattr(case.function, "func", case.function)).units


def assert_scaled(found, plain, factors):
    for mine, other, factor in zip(np.atleast_2d(found), np.atleast_2d(plain), factors, strict=True):
        assert np.isfinite(other).all()
        np.testing.assert_allclose(mine, other * factor, rtol=0, atol=1e-9 * factor * abs(other).max())


@pytest.mark.parametrize("case", having("deg"))
def test_radians_in_and_out(case):
    inputs = case.inputs(5)
    radians = [np.radians(each) if kind in ANGLES else each for each, kind in zip(inputs, case.kinds, strict=True)]
    factors = [np.pi / 180 if unit == "angle" else 1 for unit in units_of(case)]
    assert_scaled(case(*radians, deg=False), case(*inputs), factors)


@pytest.mark.parametrize(
    "case", having("ellipsoid", but="convert_latitude terrain_correction gravity_anomaly geopotential_to_elevation")
)
def test_an_earth_of_twice_the_size(case):
    inputs = case.inputs(5)
    doubled = [each if kind in ANGLES else 2 * each for each, kind in zip(inputs, case.kinds, strict=True)]
    # A geopotential height is a potential over a fixed gravity.
    factors = [4] if case.name == "geopotential_height" else [GROWTH[unit] for unit in units_of(case)]
    assert_scaled(case(*doubled, ellipsoid=DOUBLED), case(*inputs), factors)


def test_the_other_point_functions_on_that_earth():
    found = grs80.geopotential_to_elevation(40, 4 * 3000, ellipsoid=DOUBLED)
    assert found == pytest.approx(2 * grs80.geopotential_to_elevation(40, 3000), rel=1e-12)
    small, large = (grs80.GravityModel(*kaula(9), gm=GM * k**3, radius=RADIUS * k) for k in (1, 2))
    found = large.evaluate("gravity_anomaly", 40, 20, 600, ellipsoid=DOUBLED)
    assert found == pytest.approx(2 * small.evaluate("gravity_anomaly", 40, 20, 300), rel=1e-9)
    found = large.grid("height_anomaly", [40, 41], [20, 21], 600, ellipsoid=DOUBLED).values
    assert found == pytest.approx(2 * small.grid("height_anomaly", [40, 41], [20, 21], 300).values, rel=1e-9)
    found, plain = grs80.moments_of_inertia(DOUBLED, G=1e-10), grs80.moments_of_inertia(G=2e-10)
    assert found == pytest.approx(np.multiply(plain, [64, 64, 64, 1]), rel=1e-12)


LAT, LON = np.linspace(44.5, 45.5, 21), np.linspace(6.5, 7.5, 21)
RELIEF = 700 * np.sin(9 * LAT[:, None]) ** 2 + 1500 * (LON - 6.8)


def test_terrain_on_that_earth():
    def complete_anomaly(k, **options):
        dem = Grid(k * RELIEF, LAT, LON)
        return grs80.bouguer_anomaly(k * 9.805, 45, k * 700, lon=7, dem=dem, radius=k * 3e4, **options)

    def correction(k, **options):
        return grs80.terrain_correction(45, 7, k * 700, Grid(k * RELIEF, LAT, LON), radius=k * 3e4, **options)

    assert correction(2, ellipsoid=DOUBLED) == pytest.approx(2 * correction(1), rel=1e-4)
    # The Bouguer cap keeps its radius in metres.
    cap = 2 * grs80.curvature_correction(700) - grs80.curvature_correction(1400)
    assert complete_anomaly(2, ellipsoid=DOUBLED) == pytest.approx(2 * complete_anomaly(1) + cap, abs=1e-3 * MGAL)
    dry, wet = (correction(1, water_density=water) for water in (0, 1030))
    assert complete_anomaly(1, water_density=0) - complete_anomaly(1) == pytest.approx(dry - wet, rel=1e-6, abs=0)


def test_stokes_on_that_earth():
    plain, doubled = (Grid(k * 0.1 * MGAL * RELIEF, LAT, LON) for k in (1, 2))
    assert grs80.stokes(doubled, ellipsoid=DOUBLED).values == pytest.approx(2 * grs80.stokes(plain).values, rel=1e-9)
    small = normal_model(30)
    large = grs80.GravityModel(small.c, small.s, gm=8 * small.gm, radius=2 * small.radius)
    found = grs80.regional_geoid(doubled, large, ellipsoid=DOUBLED).values
    assert found == pytest.approx(2 * grs80.regional_geoid(plain, small).values, abs=1e-6)


def test_stations_on_that_earth():
    """They lie as far apart as stations on the equator with twice the differences in latitude and longitude."""
    pytest.importorskip("scipy")
    rng, axis = np.random.default_rng(3), np.linspace(-0.1, 0.1, 11)
    (lat, lon), anomaly = rng.uniform(-0.1, 0.1, (2, 60)), rng.normal(0, 3, 60) * MGAL
    anomaly += 200 * MGAL * lat

    def results(k, **options):
        stations, dem = (k * lat, k * lon, 0, anomaly), Grid(np.zeros((11, 11)), k * axis, k * axis)
        return (
            grs80.screen_stations(*stations, **options),
            grs80.grid_anomalies(*stations, dem, max_distance=3000, **options).values / MGAL,
        )

    for found, expected, plain in zip(results(1, ellipsoid=DOUBLED), results(2), results(1), strict=True):
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-3)
        assert not np.allclose(plain, expected, rtol=0, atol=0.01, equal_nan=True)


def test_radians_for_a_rotation_and_a_fit():
    assert grs80.enu_rotation(0, np.pi / 2, deg=False) == pytest.approx(np.array([[-1, 0, 0], [0, 0, 1], [0, 1, 0]]))
    lat, lon, flat = np.array([46, 46, 47, 47.0]), np.array([7, 8, 7, 8.0]), Grid(np.zeros((2, 2)), [40, 50], [0, 10])
    fit = grs80.fit_geoid(*np.radians([lat, lon]), geoid_height=lat - 46, geoid=flat, surface="plane", deg=False)
    assert grs80.geoid_height(46.25, 7.5, geoid=fit) == pytest.approx(0.25, abs=5e-3)


def test_the_love_number():
    # IERS Conventions (2010) eq. 6.14: the permanent tide is 4.4228e-8 × -0.31460 × k.
    free = grs80.GravityModel(*kaula(2), gm=GM, radius=RADIUS, tide_system="tide_free")
    change = free.with_tide_system("zero_tide", love_number=0.5).c[2, 0] - free.c[2, 0]
    assert change == pytest.approx(4.4228e-8 * -0.31460 * 0.5, rel=1e-4, abs=0)


def test_how_a_grid_from_xarray_interpolates():
    xr, axis = pytest.importorskip("xarray"), np.arange(9.0)
    array = xr.DataArray(axis[:, None] ** 2 + 0 * axis, {"lat": axis, "lon": axis}, ("lat", "lon"))
    found = [Grid.from_xarray(array, method=method).interpolate(3.5, 4) for method in ("bilinear", "cubic")]
    assert found == pytest.approx([12.5, 12.25])
    holed = array.where(array != 16)
    assert Grid.from_xarray(holed, nodata="reweight").interpolate(3.5, 4) == 9


def test_from_one_geoid_to_another(tmp_path):
    old, new = (Grid(np.full((2, 2), n), [40, 50], [0, 10]) for n in (47.5, 45))
    (tmp_path / "a.csv").write_text("lat,lon,elevation\n46,7,500\n")
    grs80.convert_heights(tmp_path / "a.csv", tmp_path / "b.csv", from_geoid=old, geoid=new)
    assert float((tmp_path / "b.csv").read_text().split(",")[-1]) == 502.5
