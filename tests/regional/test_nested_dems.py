"""A fine DEM with coarser ones beyond it."""

import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from regional.made_up import alps, averaged, normal_model
from support import assert_same_bits

import grs80
from grs80 import MGAL, DomainWarning, Grid, terrain_correction

MOUNTAINS = alps(600)
FINE, COARSE = MOUNTAINS.crop(46.0551, 46.1102, 7.0452, 7.1213), averaged(MOUNTAINS, 15)
OPTIONS = {"radius": 5e3}


def on_the_ground(dem, south, north, west, east, rng):
    lat, lon = rng.uniform([south, west], [north, east], (60, 2)).T
    return lat, lon, dem.interpolate(lat, lon)


@pytest.fixture
def stations(rng):
    return on_the_ground(MOUNTAINS, 46.075, 46.09, 7.075, 7.09, rng)


def test_the_bushveld(bushveld, rng):
    stations = on_the_ground(bushveld, -25.1, -24.5, 30, 30.7, rng)
    found = terrain_correction(*stations, [bushveld.crop(-25.3, -24.3, 29.8, 30.9), averaged(bushveld, 5)], radius=1e5)
    assert abs(found - terrain_correction(*stations, bushveld, radius=1e5)).max() < 0.03 * MGAL


def test_alpine_relief(stations):
    expected = terrain_correction(*stations, MOUNTAINS, **OPTIONS)
    found = terrain_correction(*stations, [FINE, COARSE], **OPTIONS)
    assert abs(found - expected).max() < 0.25 * MGAL
    assert abs(terrain_correction(*stations, COARSE, **OPTIONS) - expected).max() > 5 * MGAL
    assert_same_bits(terrain_correction(*stations, (COARSE, FINE), **OPTIONS), found)
    three = terrain_correction(*stations, [FINE, averaged(MOUNTAINS, 3).crop(46.04, 46.1, 7, 7.14), COARSE], **OPTIONS)
    assert abs(three - expected).mean() < abs(found - expected).mean()


def test_a_dem_that_covers_the_radius_needs_no_other(stations):
    expected = terrain_correction(*stations, FINE, radius=2e3)
    assert_same_bits(terrain_correction(*stations, [FINE, COARSE], radius=2e3), expected)


def sea(lat, lon):
    return Grid(np.full((lat.size, lon.size), -3000), lat, lon)


OCEAN = sea(np.arange(-30, 31) / 10, np.arange(-1800, 1800) / 10)


@settings(max_examples=25)
@given(st.floats(-0.3, 0.3), st.floats(-0.3, 0.3), st.integers(2, 40), st.integers(2, 40), st.sampled_from([12, 180]))
def test_no_ground_counts_twice_or_not_at_all(north, east, rows, columns, lon):
    # Under a ship every square metre counts, and the cells beside it most: 207 mGal in all.
    fine = sea(north + np.arange(rows) / 130, lon + east + np.arange(columns) / 110)
    middle = sea(np.arange(-5, 9) / 47, lon + np.arange(-9, 3) / 43)
    ship = [0, north, north + 0.1], [lon, lon + east, lon - 360.05], 0
    assert abs(terrain_correction(*ship, [fine, middle, OCEAN]) - terrain_correction(*ship, OCEAN)).max() < 0.15 * MGAL


def test_each_place_has_the_finest_dem():
    # A hill that only the fine DEM has, seen from outside that DEM; and one in the coarse DEM that it overrides.
    axis = np.arange(-300, 301) / 1000
    hill = Grid(100 + 900 * np.exp(-(axis[:, None] ** 2 + (axis - 0.1) ** 2) / 1e-4), axis, axis)
    plain, box = Grid(np.full((601, 601), 100), axis, axis), (-0.06, 0.06, 0.04, 0.16)
    expected = terrain_correction(0, 0, 100, hill, radius=3e4)
    assert terrain_correction(0, 0, 100, [hill.crop(*box), averaged(plain, 7)], radius=3e4) == pytest.approx(
        expected, rel=0.05
    )
    assert abs(terrain_correction(0, 0, 100, [plain.crop(*box), averaged(hill, 7)], radius=3e4)) < 1e-3 * expected


def with_hole(dem, south, north, west, east):
    inside = ((dem.lat > south) & (dem.lat < north))[:, None] & (dem.lon > west) & (dem.lon < east)
    return Grid(np.where(inside, np.nan, dem.values), dem.lat, dem.lon)


def test_each_fills_the_holes_of_the_other(stations):
    expected = terrain_correction(*stations, [FINE, COARSE], **OPTIONS)
    fine, coarse = with_hole(FINE, 46.1, 47, 7.1, 8), with_hole(COARSE, 46.07, 46.095, 7.07, 7.095)
    assert abs(terrain_correction(*stations, [fine, coarse], **OPTIONS) - expected).max() < 0.05 * MGAL
    higher = Grid(COARSE.values + 500, COARSE.lat, COARSE.lon)
    station = 46.09, 7.09, FINE.interpolate(46.09, 7.09)
    assert len({terrain_correction(*station, [fine, each], radius=2e3) for each in (COARSE, higher)}) == 2


def test_the_warning_names_the_radius_that_fits_them_together():
    dems = [FINE, with_hole(with_hole(COARSE, 46.07, 46.095, 7.07, 7.095), 46.13, 47, 7, 8)]
    station = 46.08, 7.08, FINE.interpolate(46.08, 7.08)
    with pytest.warns(DomainWarning, match="A radius of") as caught:
        assert np.isnan(terrain_correction(*station, dems))
    radius = float(re.search(r"A radius of (\S+) m", str(caught[0].message))[1])
    assert 5500 < radius < 6000 and np.isfinite(terrain_correction(*station, dems, radius=radius))


def test_paths_the_complete_anomaly_and_dask(stations, tmp_path):
    pytest.importorskip("tifffile")
    dask_array = pytest.importorskip("dask.array")
    lat, lon, elevation = stations
    paths = [tmp_path / "fine.tif", str(tmp_path / "coarse.tif")]
    FINE.write(paths[0]), COARSE.write(paths[1])
    found = grs80.bouguer_anomaly(9.8, lat, elevation, lon=dask_array.from_array(lon, 40), dem=paths, **OPTIONS)
    expected = grs80.bouguer_anomaly(9.8, lat, elevation) - grs80.curvature_correction(elevation)
    expected += terrain_correction(*stations, [FINE, COARSE], **OPTIONS)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(found)).compute(), expected, rtol=0, atol=1e-4 * MGAL)


def test_a_geoid_takes_the_same_list():
    pytest.importorskip("scipy")
    anomalies, model = Grid(np.zeros(COARSE.values.shape), COARSE.lat, COARSE.lon), normal_model(20)
    plateau = Grid(np.full((2, 2), 2000), [46, 46.08], [7, 7.2])
    sea = Grid(np.zeros((2, 2)), [45, 47], [6, 8])
    found = grs80.regional_geoid(anomalies, model, dem=[plateau, sea], surface="geoid").values
    assert found[:15].max() < -0.3 and abs(found[25:]).max() < 1e-3


@pytest.mark.parametrize(
    ("dems", "error", "message"),
    [
        ([], ValueError, "empty list"),
        ([FINE, COARSE.values], TypeError, "Grid or a path"),
        ([COARSE.crop(46, 46.08, 7, 8), COARSE.crop(46.08, 47, 7, 8)], ValueError, "tiles, join them with read_dem"),
        ([FINE] * 8 + [COARSE], ValueError, "1 to 8 DEMs"),
    ],
)
def test_bad_lists(dems, error, message):
    with pytest.raises(error, match=message):
        terrain_correction(46.08, 7.08, 2000, dems)
