import numpy as np
import pytest
from regional.made_up import averaged, normal_model, short_waves
from support import assert_same_bits

import grs80
from grs80 import MGAL, Grid, geoid_uncertainty, grid_anomalies, regional_geoid

pytest.importorskip("scipy")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

MODEL = normal_model(360)
LAT = LON = np.arange(-60, 60) / 30
PLAIN = Grid(np.zeros((120, 120)), LAT, LON)
INNER = (slice(20, -20),) * 2


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize(
    ("count", "noise", "exponent", "max_distance"),
    [
        pytest.param(600, 0, 1.5, np.inf, id="sparse"),
        pytest.param(400, 0, 1.5, 15e3, id="with holes"),
        pytest.param(2500, 0, 2, 20e3, id="a smoother field"),
        pytest.param(8000, 8, 2, 20e3, id="dense and noisy"),
    ],
)
def test_closed_loops(count, noise, exponent, max_distance, rng):
    lat, lon, errors = *rng.uniform(LAT[0], LAT[-1], (2, count)), []
    for _ in range(2):
        truth = short_waves(LAT, LON, rng, exponent)
        stations = lat, lon, 0, truth.interpolate(lat, lon) + rng.normal(0, noise * MGAL, count)
        gridded = np.nan_to_num(grid_anomalies(*stations, PLAIN, max_distance=max_distance).values)
        errors.append(regional_geoid(Grid(gridded - truth.values, LAT, LON), MODEL).values[INNER])
    predicted = geoid_uncertainty(*stations, PLAIN, MODEL, max_distance=max_distance).values[INNER]
    assert rms(predicted) == pytest.approx(rms(errors), rel=0.25)
    assert rms(np.array(errors) / predicted) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("share", [5, 12])
def test_real_stations_thinned(share, south_africa, bushveld, egm2008, rng):
    # Only where the survey is dense can all of it stand for the truth.
    dem, stations = averaged(bushveld, 2).crop(-24.3, -23, 27.2, 29.4), south_africa.bushveld
    stations = stations[:, (stations[0] > -24.6) & (abs(stations[1] - 28.3) < 1.5)]

    def geoid(stations):
        return regional_geoid(grid_anomalies(*stations, dem, reject=True), egm2008, dem=dem).values

    truth, parts = geoid(stations), [rng.permutation(stations, axis=1)[:, ::share] for _ in range(3)]
    error = rms([geoid(part) - truth for part in parts])
    predicted = rms([geoid_uncertainty(*part, dem, egm2008, reject=True).values for part in parts])
    assert predicted == pytest.approx(error, rel=1 / 3)


@pytest.fixture(scope="module")
def small():
    rng, axis = np.random.default_rng(28), np.arange(-15, 15) / 20
    lat, lon = rng.uniform(-0.75, 0.7, (2, 300))
    hills = Grid(1000 + 5e6 * short_waves(axis, axis, rng).values.clip(-2e-4), axis, axis)
    elevation = hills.interpolate(lat, lon)
    anomaly = short_waves(axis, axis, rng).interpolate(lat, lon) + 1.12e-6 * (elevation - 1000)
    return {"lat": lat, "lon": lon, "elevation": elevation, "anomaly": anomaly, "dem": hills, "model": MODEL}


@pytest.mark.parametrize(
    "option",
    [
        {"radius": 20e3},
        {"max_distance": 5e3},
        {"density": 2000},
        {"max_degree": 90},
        {"cap": 0.3},
        {"degree": 300},
        {"kernel": "stokes"},
    ],
    ids=str,
)
def test_each_option_changes_the_map(option, small):
    assert abs(geoid_uncertainty(**small, **option).values / geoid_uncertainty(**small).values - 1).max() > 0.03


def test_a_blunder_that_is_rejected_leaves_the_map_of_the_other_stations(small):
    others = small | {name: small[name][1:] for name in ("lat", "lon", "elevation", "anomaly")}
    spoilt = small | {"anomaly": small["anomaly"] + 300 * MGAL * (np.arange(300) == 0)}
    expected = np.median(geoid_uncertainty(**others).values)
    assert np.median(geoid_uncertainty(**spoilt, reject=True).values) == pytest.approx(expected, rel=0.1)
    with pytest.warns(UserWarning, match="blunder"):
        assert geoid_uncertainty(**spoilt).values.max() > 1.5 * geoid_uncertainty(**others).values.max()


def test_the_sea_enters_through_the_terrain_corrections(small):
    dem = small["dem"]
    coast = {"elevation": (small["elevation"] - 1000).clip(0), "dem": Grid(dem.values - 1000, dem.lat, dem.lon)}
    wet, heavy = (geoid_uncertainty(**small | coast, radius=2e4, water_density=each).values for each in (1030, 2670))
    level = geoid_uncertainty(
        **small | coast | {"dem": Grid(coast["dem"].values.clip(0), dem.lat, dem.lon)}, radius=2e4
    )
    # Water as dense as the rock is land at sea level.
    assert abs(heavy / level.values - 1).max() < abs(wet / level.values - 1).max() / 5


def test_twice_the_gravity_halves_the_error(small):
    heavy = grs80.LevelEllipsoid(6378137, gm=2 * MODEL.gm, omega=2**0.5 * grs80.GRS80.omega, f=grs80.GRS80.f)
    model = grs80.GravityModel(MODEL.c, MODEL.s, gm=heavy.gm, radius=heavy.a)
    found = geoid_uncertainty(**small | {"model": model}, ellipsoid=heavy).values
    np.testing.assert_allclose(found, geoid_uncertainty(**small).values / 2, rtol=1e-6)


def test_the_same_input_gives_the_same_map_anywhere_along_the_parallel(small):
    expected = geoid_uncertainty(**small, threads=1)
    assert_same_bits(geoid_uncertainty(**small, threads=2).values, expected.values)
    dem = Grid(small["dem"].values, small["dem"].lat, small["dem"].lon + 180)
    moved = {"lat": np.radians(small["lat"]), "lon": np.radians(small["lon"] - 180), "dem": dem}
    np.testing.assert_allclose(geoid_uncertainty(**small | moved, deg=False).values, expected.values, rtol=1e-6)


def test_a_blunder_raises_the_error_until_it_is_rejected(small):
    anomaly = small["anomaly"] + 300 * MGAL * (np.arange(300) == 7)
    with pytest.warns(UserWarning, match="geoid_uncertainty: 1 station is a likely blunder"):
        kept = geoid_uncertainty(**small | {"anomaly": anomaly})
    rejected = geoid_uncertainty(**small | {"anomaly": anomaly}, reject=True)
    where = small["lat"][7], small["lon"][7]
    assert kept.interpolate(*where) > 3 * rejected.interpolate(*where)


def test_it_has_the_holes_of_the_dem_and_is_no_geoid(small):
    values = small["dem"].values.copy()
    values[3, 4] = np.nan
    found = geoid_uncertainty(**small | {"dem": Grid(values, small["dem"].lat, small["dem"].lon)})
    assert np.argwhere(np.isnan(found.values)).tolist() == [[3, 4]]
    with pytest.raises(ValueError, match="geoid"):
        grs80.geoid_height(0, 0, geoid=found)


def test_too_few_stations(small):
    with pytest.raises(ValueError, match="at least 13 cells"):
        geoid_uncertainty([0, 0.1], 0, 1000, 0, small["dem"], MODEL)
