import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from regional.made_up import alps, averaged
from support import assert_same_bits

import grs80
from grs80 import MGAL, Grid, grid_anomalies

interpolate = pytest.importorskip("scipy.interpolate")

PLATE = 0.111969 * MGAL
LAT, LON = np.linspace(45, 46, 51), np.linspace(7, 8.2, 61)


def relief(lat, lon):
    return 900 + 600 * np.sin(40 * lat) * np.cos(33 * lon)


def free_air(lat, lon):
    return (-80 + 30 * np.sin(3 * lat) + 20 * np.cos(4 * lon)) * MGAL + PLATE * relief(lat, lon)


DEM = Grid(relief(LAT[:, None], LON), LAT, LON)


def survey(rng, count=600):
    lat, lon = rng.uniform(44.9, 46.1, count), rng.uniform(6.9, 8.3, count)
    return lat, lon, relief(lat, lon), free_air(lat, lon)


def ecef(lat, lon):
    return np.stack(grs80.geodetic_to_ecef(lat, lon), axis=-1).reshape(-1, 3)


def test_stations_in_valleys_give_the_anomalies_on_the_peaks(rng):
    stations = np.array(survey(rng, 3000))
    anomalies = grid_anomalies(*stations[:, stations[2] < 800], DEM)
    assert abs(anomalies.values - free_air(LAT[:, None], LON)).max() < 2.5 * MGAL
    assert anomalies.attrs["units"] == "m s-2"
    assert_same_bits((anomalies.lat, anomalies.lon), (LAT, LON))


def test_in_high_mountains_it_takes_the_terrain_correction(rng):
    # The complete Bouguer anomaly is smooth, and the stations keep to the valleys.
    mountains = alps(200, 1 / 1200)
    part = mountains.crop(46.06, 46.105, 7.06, 7.105)
    lat, lon = np.meshgrid(part.lat, part.lon, indexing="ij")
    correction = grs80.terrain_correction(lat, lon, part.values, mountains, radius=4e3)
    truth = (20 * (lat - 46) - 150) * MGAL + PLATE * part.values - correction
    chosen = (part.values < np.quantile(part.values, 0.6)) & (rng.random(lat.shape) < 0.1)

    def error(dem, **options):
        stations = lat[chosen], lon[chosen], part.values[chosen], truth[chosen]
        found = grid_anomalies(*stations, dem, reject=True, max_distance=3e3, **options)
        return np.sqrt(np.mean((found.interpolate(lat, lon) - truth) ** 2)) / MGAL

    assert error(part) > 2
    assert error([part, mountains], radius=4e3) < 0.2
    assert error([part, averaged(mountains, 3)], radius=4e3) < 0.7


def test_with_a_radius_holes_and_edges_lose_no_more_nodes(rng):
    values = DEM.values.copy()
    values[20:24, 30] = np.nan
    lat, lon, *rest = survey(rng)
    found = grid_anomalies(lat, lon, *rest, Grid(values, LAT, LON), radius=3e4)
    assert (np.isnan(found.values) == np.isnan(values)).all()
    assert found.attrs["stations"] == np.count_nonzero((abs(lat - 45.5) < 0.51) & (abs(lon - 7.6) < 0.61))


@pytest.mark.filterwarnings("ignore:.*below the DEM")
def test_it_is_scipys_radial_basis_interpolation(rng):
    rows, columns = np.divmod(rng.choice(LAT.size * LON.size, 200, replace=False), LON.size)
    lat, lon = LAT[rows] + rng.uniform(-0.009, 0.009, 200), LON[columns] + rng.uniform(-0.009, 0.009, 200)
    values, half_cell = rng.normal(0, 20 * MGAL, 200), grs80.GRS80.mean_radius * np.radians(0.01)
    peer = interpolate.RBFInterpolator(ecef(lat, lon), values, neighbors=12, kernel="linear", smoothing=half_cell)
    mine = grid_anomalies(lat, lon, 0, values, DEM, density=0, max_distance=np.inf)
    np.testing.assert_allclose(mine.values.ravel(), peer(ecef(LAT[:, None], LON)), rtol=0, atol=1e-9 * MGAL)


def test_repeated_stations_are_averaged_and_missing_ones_left_out(rng):
    lat, lon, elevation, anomaly = survey(rng)
    expected = grid_anomalies(lat, lon, elevation, anomaly, DEM)
    readings = np.ma.masked_greater(anomaly + np.array([[3], [-3], [np.nan], [1e9]]) * MGAL, 1)
    found = grid_anomalies(lat, lon, elevation, readings, DEM)
    np.testing.assert_allclose(found.values, expected.values, rtol=0, atol=1e-8 * MGAL)
    assert found.attrs["stations"] == 1200


@pytest.mark.filterwarnings("ignore:.* the DEM, ")
@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=20), st.floats(2e3, 30e3))
def test_any_layout_keeps_a_constant_and_leaves_holes_far_away(layout, max_distance):
    lat, lon = (np.array([45.4, 7.5]) + np.array(layout) * [0.007, 0.03]).T
    dem = DEM.crop(45.2, 45.7, 7.3, 7.9)
    found = grid_anomalies(lat, lon, 500, 7 * MGAL + PLATE * 500, dem, max_distance=max_distance).values.ravel()
    distance = np.linalg.norm(ecef(dem.lat[:, None], dem.lon)[:, None] - ecef(lat, lon), axis=-1).min(axis=1)
    expected = np.where(distance < max_distance, 7 * MGAL + PLATE * dem.values.ravel(), np.nan)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-3 * MGAL)


def test_the_sea_dry_land_below_it_and_holes():
    dem = Grid([[-400, 0], [100, np.nan]], [31, 31.01], [35, 35.01])
    wet, dry = (grid_anomalies(31, 35.01, 0, 0, dem, water_density=water).values / PLATE for water in (1030, 0))
    np.testing.assert_allclose(wet, [[0, 0], [100, np.nan]], atol=0.01)
    np.testing.assert_allclose(dry, dem.values, atol=0.01)


def test_radians_threads_other_turns_and_a_path(rng, tmp_path):
    pytest.importorskip("tifffile")
    lat, lon, *rest = survey(rng)
    expected = grid_anomalies(lat, lon, *rest, DEM, threads=1).values
    assert_same_bits(grid_anomalies(lat, lon, *rest, DEM, threads=2).values, expected)
    DEM.write(tmp_path / "dem.tif")
    found = grid_anomalies(np.radians(lat), np.radians(lon - 360), *rest, tmp_path / "dem.tif", deg=False)
    np.testing.assert_allclose(found.values, expected, rtol=0, atol=1e-4 * MGAL)


def test_impossible_stations_are_left_out_with_a_warning():
    with pytest.warns(grs80.DomainWarning, match="2 of 4 points"):
        assert grid_anomalies([45, 95, 45, np.nan], 7, [0, 0, np.inf, 0], 0, DEM).attrs["stations"] == 1
    with pytest.warns(grs80.DomainWarning, match="swapped"), pytest.raises(ValueError, match="no station has"):
        grid_anomalies(100, 7, 0, 0, DEM)


def test_labelled_stations_are_paired_by_their_labels(rng):
    pd, xr, dask_array = map(pytest.importorskip, ("pandas", "xarray", "dask.array"))
    stations = np.array(survey(rng, 16))
    stations[3, 5] = np.nan
    expected = grid_anomalies(*stations, DEM).values
    squares = [xr.DataArray(column.reshape(4, 4), dims=("line", "station")) for column in stations]
    series = [pd.Series(column, dtype="Float64") for column in stations]
    for columns in ([*squares[:3], squares[3].T], series, dask_array.from_array(stations, (1, 7))):
        assert_same_bits(grid_anomalies(*columns, DEM).values, expected)
    with pytest.raises(ValueError, match="lat and anomaly have different indexes"):
        grid_anomalies(*series[:3], series[3].sort_values(), DEM)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"anomaly": 12}, "mGal"),
        ({"anomaly": np.array([12, -9999, 5]) * MGAL}, "holds -9999 mGal.*marks missing data"),
        ({"anomaly": np.nan}, "no station has"),
        ({"lat": []}, "no station has"),
        ({"lat": 7, "lon": 45}, "swapped"),
        ({"elevation": [300, -9999]}, "elevation holds -9999"),
        ({"lat": [45, 45], "lon": [7, 7, 7]}, "broadcast"),
        ({"density": 2.67}, "kg/m³"),
        ({"max_distance": 0}, "positive"),
        ({"radius": -1}, "radius must be in metres"),
        ({"radius": 20}, "radius must be in metres"),
        ({"radius": 2e4, "lat": 7, "lon": 45}, "swapped"),
        ({"dem": Grid(DEM.values, LAT, LON, attrs={"units": "ft"})}, "metres"),
        ({"dem": Grid(np.where(DEM.values > 1400, -32768, DEM.values), LAT, LON)}, "-32768"),
    ],
)
def test_bad_calls(change, message):
    with pytest.raises(ValueError, match=message):
        grid_anomalies(**{"lat": 45, "lon": 7, "elevation": 0, "anomaly": 0, "dem": DEM} | change)
