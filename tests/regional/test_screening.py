"""Blunders, and the mistakes that a whole survey shares."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from regional.made_up import averaged
from support import assert_same_bits

import grs80
from grs80 import MGAL, Grid, grid_anomalies, regional_geoid, screen_stations, terrain_correction

interpolate = pytest.importorskip("scipy.interpolate")
# So that sound data, and the other steps after a mistake, are seen not to warn.
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PLATE, FOOT = 0.111969 * MGAL, 0.3048
PLAIN = Grid(np.zeros((11, 11)), np.linspace(45, 46, 11), np.linspace(7, 8, 11))


def noisy_survey(rng, count=400):
    lat, lon = rng.uniform([45, 7], [46, 8], (count, 2)).T
    return np.array([lat, lon, 0 * lat, (20 * np.sin(3 * lat) + rng.normal(0, 2, count)) * MGAL])


def blunders(*stations, **options):
    return np.flatnonzero(abs(screen_stations(*stations, **options)) > 8).tolist()


def test_the_scores_of_noise_are_standard_normal(rng):
    scores = screen_stations(*noisy_survey(rng, 3000))
    assert abs(scores.mean()) < 0.02 and 0.85 < scores.std() < 1.05


def test_the_misfit_is_that_of_scipys_radial_basis_functions(rng):
    # In so smooth a field the standard deviation is the least one, 0.5 mGal.
    lat, lon, _, anomaly = noisy_survey(rng, 40)
    anomaly, points = anomaly / 100, np.stack(grs80.geodetic_to_ecef(lat, lon), axis=-1)
    for k, score in enumerate(screen_stations(lat, lon, 0, anomaly)):
        others = np.delete(points, k, 0), np.delete(anomaly, k)
        (predicted,) = interpolate.RBFInterpolator(*others, neighbors=12, kernel="linear", smoothing=900)(points[[k]])
        assert score == pytest.approx((anomaly[k] - predicted) / (0.5 * MGAL), abs=1e-9)


def test_a_station_far_from_its_neighbours_may_differ_more(rng):
    # Where the field is a random walk, a station's deviation grows as the root of its distance from the others.
    lon = np.r_[np.arange(300) / 20, 17]
    anomaly = np.cumsum(rng.normal(0, 5, 301)) * MGAL
    scores = []
    for lon[-1] in (17, 23.15):
        raised = screen_stations(0, lon, 0, anomaly + 10 * MGAL * (lon > 15))
        scores.append(raised[-1] - screen_stations(0, lon, 0, anomaly)[-1])
    assert scores[0] / scores[1] == pytest.approx(2, rel=0.1)


def test_the_blunders_of_south_africa(south_africa):
    assert south_africa.scores.argmin() + 1 == 9673
    assert 15 <= np.count_nonzero(abs(south_africa.scores) > 8) <= 25


def test_planted_blunders_are_found_and_their_neighbours_spared(south_africa, rng):
    lat, lon, elevation, anomaly = south_africa.bushveld.copy()
    planted = rng.choice(lat.size, 60, replace=False)
    anomaly[planted] += rng.choice([-50, 50], 60) * MGAL
    found = blunders(lat, lon, elevation, anomaly)
    # The others are where stations are few and the field is rough.
    assert len(set(found) & set(planted)) >= 55 and set(found) - set(planted) <= set(blunders(*south_africa.bushveld))


def test_blunders_do_not_vouch_for_each_other(rng):
    stations = noisy_survey(rng)
    stations[3, 5] += 60 * MGAL
    assert blunders(*np.c_[stations, stations[:, 5]]) == [5, 400]
    marked = stations[0] < 45.2
    stations[3, marked] = -999 * MGAL
    assert blunders(*stations) == sorted({5, *np.flatnonzero(marked)})


def test_shapes_missing_values_and_options(rng):
    stations = noisy_survey(rng)
    stations[2:, 9] = 400, stations[3, 9] + 400 * PLATE
    expected = screen_stations(*stations, threads=1)
    assert blunders(*stations) == [] and blunders(*stations, density=0) == [9]
    assert_same_bits(screen_stations(*stations.reshape(4, 20, 20), threads=2), expected.reshape(20, 20))
    np.testing.assert_allclose(
        screen_stations(*np.radians(stations[:2]), *stations[2:], deg=False), expected, atol=1e-6
    )
    assert_same_bits(screen_stations(*np.insert(stations, 3, np.nan, axis=1)), np.insert(expected, 3, np.nan))
    assert np.isnan(screen_stations(*stations[:, :5])).all()


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.sampled_from([0, 1, 90])), min_size=1, max_size=40))
def test_any_small_network_is_scored(rows):
    north, east, mgal = np.array(rows).T
    scores = screen_stations(45 + north / 50, 7 + east / 50, 0, mgal * MGAL)
    assert np.isfinite(scores).all() if len(set(rows)) >= 6 else np.isnan(scores).all()
    assert not (abs(scores) > 8).all()


def test_a_blunder_is_warned_of_or_left_out(rng):
    stations = noisy_survey(rng)
    stations[3, 0], stations[3, 17] = np.nan, stations[3, 17] - 100 * MGAL
    with pytest.warns(
        UserWarning, match=r"1 station is a likely blunder.* -(9\d|10\d) mGal off, at index 17 "
    ) as caught:
        assert grid_anomalies(*stations, PLAIN).attrs["stations"] == 399
    assert caught[0].filename == __file__
    found = grid_anomalies(*stations, PLAIN, reject=True)
    assert_same_bits(found.values, grid_anomalies(*np.delete(stations, 17, axis=1), PLAIN).values)
    assert (found.attrs["stations"], found.attrs["rejected"]) == (398, 1)


@pytest.fixture(scope="module")
def dem(bushveld):
    return averaged(bushveld, 3)


@pytest.fixture(scope="module")
def whole_country(data):
    return grs80.read_grid(data("terrain/south-africa-topography-0.1deg.nc"))


def test_sound_data_does_not_warn(south_africa, bushveld, dem, whole_country, egm2008):
    for each, stations in ((dem, south_africa.bushveld), (whole_country, south_africa.sound)):
        anomalies = grid_anomalies(*stations, each)
        regional_geoid(anomalies, egm2008, dem=each)
        terrain_correction(*south_africa.bushveld[:3, ::5], each, radius=5e3 if each is dem else 2e4)
    # Nor does a survey that is smaller than the model's waves, though it is tens of mGal off the model.
    for lat, lon in south_africa.bushveld[:2, ::300].T:
        part = bushveld.crop(lat - 0.15, lat + 0.15, lon - 0.15, lon + 0.15)
        near = (abs(south_africa.bushveld[:2].T - [lat, lon]) < 0.3).all(axis=1)
        regional_geoid(grid_anomalies(*south_africa.bushveld[:, near], part, reject=True), egm2008, dem=part)


def scaled(dem, factor=1, offset=0):
    return Grid(dem.values * factor + offset, dem.lat, dem.lon)


@pytest.mark.parametrize(
    ("stations_in", "dem_in", "raised", "dem_raised", "message"),
    [
        (1, FOOT, 0, 0, "Is the DEM in feet"),
        (FOOT, 1, 0, 0, "Are their elevations in feet"),
        (1, 1, 20, 0, r"lie 1\d m above the DEM, as the geoid is 20 m there. Are their heights above the ellipsoid"),
        (1, 1, 0, 20, r"lie 2\d m below the DEM.* Are the DEM's heights above the ellipsoid"),
        (1, 1, 47, 0, r"lie 4\d m above the DEM.* GNSS"),
        (1, 1, -47, 0, r"lie [45]\d m below the DEM.* GNSS"),
    ],
)
def test_heights_that_do_not_fit_the_dem(stations_in, dem_in, raised, dem_raised, message, south_africa, bushveld):
    lat, lon, elevation, anomaly = south_africa.bushveld[:, ::4]
    wrong, dem = elevation / stations_in + raised, scaled(bushveld, 1 / dem_in, dem_raised)
    for call in (
        lambda: grid_anomalies(lat, lon, wrong, anomaly, dem, reject=True, max_distance=2e3),
        lambda: terrain_correction(np.radians(lat), np.radians(lon), wrong, dem, radius=3e3, deg=False),
        lambda: grs80.bouguer_anomaly(9.786, lat, wrong, lon=lon, dem=dem, radius=3e3),
    ):
        with pytest.warns(UserWarning, match=message) as caught:
            call()
        assert len(caught) == 1


def test_a_few_stations_are_checked_by_the_quick_path_too(rng):
    lat, lon = rng.uniform([45.3, 7.3], [45.7, 7.7], (12, 2)).T
    dem = scaled(PLAIN, offset=300)
    for _ in range(2):
        terrain_correction(lat[0], lon[0], 347, dem, radius=1e4)
        with pytest.warns(UserWarning, match="47 m above the DEM.*Are their heights above the ellipsoid"):
            terrain_correction(lat, lon, 347, dem, radius=1e4)


def test_bouguer_anomalies_given_as_free_air(south_africa, dem, egm2008):
    lat, lon, elevation, anomaly = south_africa.bushveld
    with pytest.warns(UserWarning, match="do not rise with the hills. Are they Bouguer anomalies"):
        anomalies = grid_anomalies(lat, lon, elevation, anomaly - PLATE * elevation, dem, reject=True)
    for each in (dem, None):
        with pytest.warns(UserWarning, match=r"12\d mGal below the model's on average. Are they Bouguer anomalies"):
            regional_geoid(anomalies, egm2008, dem=each)


def test_the_potsdam_datum(south_africa, dem, egm2008):
    anomalies = grid_anomalies(*south_africa.bushveld[:3], south_africa.bushveld[3] + 14 * MGAL, dem)
    with pytest.warns(UserWarning, match="1[345] mGal above the model's on average.* Potsdam"):
        regional_geoid(anomalies, egm2008, dem=dem)


@pytest.mark.parametrize(("row", "mark"), [(2, -999), (3, -999 * MGAL)])
def test_one_mark_for_missing_data(row, mark, south_africa, dem):
    stations = south_africa.bushveld.copy()
    stations[row, 2000] = mark
    with pytest.warns(UserWarning, match="1 with a value such as -999.* at index 2000 "):
        grid_anomalies(*stations, dem)


@pytest.mark.parametrize("sign", [-1, 1])
def test_depths_as_elevations(sign, south_africa, whole_country):
    south = south_africa.whole[0] < -33.5
    lat, lon, elevation, anomaly = south_africa.whole[:, south]
    with pytest.warns(UserWarning, match="stations at sea are not at sea level.*depths.*Give 0 for a ship"):
        grid_anomalies(lat, lon, elevation + sign * south_africa.depths[south], anomaly, whole_country, reject=True)


def test_dry_land_below_sea_level_is_no_mistake_once_it_is_declared(rng):
    lat, lon, _, anomaly = noisy_survey(rng)
    grid_anomalies(lat, lon, -80, anomaly, scaled(PLAIN, offset=-80), water_density=0)
    with pytest.warns(UserWarning, match="400 stations at sea.*water_density=0"):
        grid_anomalies(lat, lon, -80, anomaly, scaled(PLAIN, offset=-80))
