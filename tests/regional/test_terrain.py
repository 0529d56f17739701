import gc
import pickle
import re
import tracemalloc
import weakref

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from regional.made_up import alps
from support import assert_same_bits

import grs80
from grs80 import MGAL, DomainWarning, Grid
from grs80.grids.grid import grid_of
from grs80.grids.raster import Coding, Raster
from grs80.regional.terrain import bouguer_anomaly, curvature_correction, terrain_correction

RADIUS = 6371008.8
SPHERE = grs80.Ellipsoid(RADIUS, f=0)
LAT, LON = np.linspace(45, 45.4, 201), np.linspace(7, 7.6, 241)
HILLS = Grid(np.round(800 + 500 * np.sin(70 * LAT[:, None]) * np.cos(50 * LON)), LAT, LON)


@pytest.fixture(scope="module")
def prisms():
    pytest.importorskip("harmonica")
    pytest.importorskip("pymap3d")
    from regional import prisms

    return prisms


def level(height, lat=LAT, lon=LON):
    return Grid(np.full((lat.size, lon.size), height), lat, lon)


def cap(bottom, top, station, radius=166735, density=2670):
    """The downward attraction of a spherical cap on its axis, by quadrature."""
    r, cosine = mp.mpf(RADIUS) + station, mp.cos(mp.mpf(radius) / RADIUS)

    def layer(s):
        return (s / r) ** 2 * (mp.sign(r - s) + (s - r * cosine) / mp.sqrt(r * r + s * s - 2 * r * s * cosine))

    return 2 * mp.pi * mp.mpf("6.6743e-11") * density * mp.quad(layer, [mp.mpf(RADIUS) + bottom, mp.mpf(RADIUS) + top])


def test_the_curvature_correction():
    heights = [1e-6, 1, 500, 1000, 2000, 4000, 8848]
    with mp.workdps(40):
        expected = [float(cap(0, h, h) - 2 * mp.pi * mp.mpf("6.6743e-11") * 2670 * h) for h in heights]
    np.testing.assert_allclose(curvature_correction(heights), expected, rtol=1e-12)
    assert (curvature_correction(heights[2:6]) / MGAL).round(4).tolist() == [0.6442, 1.1117, 1.5170, 0.2113]
    assert_same_bits(curvature_correction(0), 0.0)


def test_the_curvature_correction_below_sea_level():
    # Normal gravity is continued down in free air, so it holds a whole shell of the rock that is really above.
    shell = 4 * np.pi * grs80.constants.G * 2670 * (RADIUS**3 - (RADIUS - 400) ** 3) / (3 * (RADIUS - 400) ** 2)
    expected = float(-cap(-400, 0, -400)) - shell - grs80.bouguer_correction(-400)
    assert curvature_correction(-400) == pytest.approx(expected, abs=1e-6 * MGAL)


def test_the_bushveld(data, prisms, rng):
    pytest.importorskip("netCDF4")
    dem = grs80.read_grid(data("terrain/bushveld_topography.nc"))
    lat, lon, elevation = [-25, -24.6, -24.2, -25.2], [27.5, 30.6, 30.05, 30.75], [1029, 1147, 894, 1465]
    found = terrain_correction(lat, lon, elevation, data("terrain/bushveld_topography.nc"), radius=1e5)
    np.testing.assert_allclose(found / MGAL, [0.079, 1.960, 1.358, 1.885], rtol=0, atol=0.003)
    stations = prisms.nodes_inside(dem, 5, 0.4, rng)
    assert abs(terrain_correction(*stations, dem) - prisms.full_sum(*stations, dem, 166735)).max() < 0.01 * MGAL


@pytest.mark.parametrize(
    ("step", "south", "lowered", "radius", "water"),
    [
        pytest.param(1 / 3600, 46, 0, 3e3, 1030, id="30 m"),
        pytest.param(1 / 60, -30, 0, 1e5, 1030, id="2 km"),
        pytest.param(1 / 600, 75, 0, 5e3, 1030, id="narrow cells"),
        pytest.param(1 / 600, 0, 3000, 2e4, 1030, id="fjords, also on the sea floor"),
        pytest.param(1 / 600, 0, 3000, 2e4, 0, id="dry below sea level"),
    ],
)
def test_the_full_sum_of_prisms_in_alpine_relief(step, south, lowered, radius, water, prisms, rng):
    relief = alps(400, step, south, relief=3000 if step > 1e-3 else 2000)
    dem = Grid(relief.values - lowered, relief.lat, relief.lon)
    stations = prisms.nodes_inside(dem, 6, 0.38, rng)
    expected = prisms.full_sum(*stations, dem, radius, water_density=water)
    assert abs(terrain_correction(*stations, dem, radius=radius, water_density=water) - expected).max() < 0.01 * MGAL


@pytest.mark.parametrize("lat", [0, 45.03, -80, -87.97])
def test_a_ship_has_a_cap_of_water_under_it_anywhere_on_the_globe(lat):
    dem = level(-1000, np.linspace(-90, 90, 1801), np.arange(-900, 900) / 5)
    found = terrain_correction(lat, [-179.97, 12], 0, dem, ellipsoid=SPHERE)
    np.testing.assert_allclose(found / MGAL, float(cap(-1000, 0, 0, density=1640)) / MGAL, rtol=0, atol=0.03)


def test_the_radius_may_hold_a_pole_but_a_station_next_to_it_is_refused():
    dem = level(-1000, np.linspace(87, 90, 181), np.arange(1800) / 5)
    with pytest.warns(DomainWarning, match="2 of 3.*next to a pole"):
        found = terrain_correction([89.006, 89.9, 90], 12, 0, dem, ellipsoid=SPHERE)
    np.testing.assert_allclose(found, [float(cap(-1000, 0, 0, density=1640)), np.nan, np.nan], rtol=0, atol=0.03 * MGAL)


def test_the_seam_of_a_global_dem_does_not_show(rng):
    values, lat = rng.uniform(-500, 3000, (41, 1203)), np.linspace(-5, 5, 41)
    lon = np.arange(1204) * 360 / 1203
    whole = Grid(np.c_[values, values[:, :1]], lat, lon)
    part = Grid(np.c_[values[:, -20:], values[:, :20]], lat, np.arange(-20, 20) * lon[1])
    stations = 0.1, [-0.4, -0.1, 0, 0.2, 359.9, -720.2], 1000
    assert abs(terrain_correction(*stations, whole) - terrain_correction(*stations, part)).max() < 0.01 * MGAL


def test_level_ground_needs_no_correction():
    assert terrain_correction([45.2, 45.2007], [7.3, 7.3011], 512, level(512), radius=2e4).tolist() == [0, 0]


@pytest.mark.parametrize("misfit", [-10, 10])
def test_a_station_off_the_surface_gets_no_slab(misfit):
    # The slab would give 1.1 mGal.
    assert abs(terrain_correction(45.2003, 7.301, 500 + misfit, level(500), radius=2e4)) < 0.03 * MGAL
    # Nor does one on the shore, in a cell that the DEM has under water.
    assert abs(terrain_correction(45.2003, 7.301, 5, level(-5), radius=2e4)) < 0.03 * MGAL


@given(st.floats(-1, 1), st.floats(-1, 1), st.floats(-3, 3))
def test_a_station_between_nodes_gets_no_wall(north, east, misfit):
    # On an even slope every station has the same correction. The next cell's step of 44 m could add 1.2 mGal.
    slope = Grid(5000 + 22000 * (LAT[:, None] - 45.2) + 0 * LON, LAT, LON)
    lat, lon = 45.2 + 0.002 * north, 7.3 + 0.0025 * east
    found = terrain_correction(lat, lon, 5000 + 44 * north + misfit, slope, radius=1e4)
    assert found == pytest.approx(terrain_correction(45.2, 7.3, 5000, slope, radius=1e4), abs=0.06 * MGAL)


def fitting_radius(*arguments, **options):
    with pytest.warns(DomainWarning, match="edge or a hole of the DEM") as caught:
        results = terrain_correction(*arguments, **options)
    assert len(caught) == 1
    return results, float(re.search(r"A radius of (\S+) m would fit", str(caught[0].message))[1])


@given(st.floats(45.02, 45.38), st.floats(7.03, 7.57), st.integers(0, 200), st.integers(0, 240), st.integers(0, 30))
def test_the_warning_names_the_largest_radius_that_fits(lat, lon, row, column, size):
    values = HILLS.values.copy()
    values[row : row + size, column : column + size] = np.nan
    values[(abs(LAT - lat) < 0.005)[:, None] & (abs(LON - lon) < 0.007)] = 700
    dem = Grid(values, LAT, LON)
    result, radius = fitting_radius(lat, lon, 700, dem)
    assert np.isnan(result)
    assert np.isfinite(terrain_correction(lat, lon, 700, dem, radius=radius))
    assert np.isnan(fitting_radius(lat, lon, 700, dem, radius=1.012 * radius)[0])


def test_only_the_stations_without_terrain_are_lost():
    results, radius = fitting_radius([45.2, 45.05, 7.3, np.nan], [7.3, 7.3, 45.2, 7], 800, HILLS, radius=1e4)
    assert np.isnan(results).tolist() == [False, True, True, True]
    assert radius == 5660
    with pytest.warns(DomainWarning, match=r"For 1 of them no smaller radius.*lat 45 to 45.4"):
        terrain_correction(7.3, 45.2, 800, HILLS)


@pytest.mark.parametrize("dtype", ["<i2", ">i2", "<u2", "<f4", ">f8", "<i4"])
def test_every_storage_gives_the_same_bits(dtype):
    stored = (2 * HILLS.values + 10).astype(dtype)
    stored[0, 0] = 7
    expected = terrain_correction(45.21, 7.31, 800, HILLS, radius=2e4)
    for cells, lat in ((stored, LAT), (stored[::-1].copy(), LAT[::-1]), (np.asfortranarray(stored), LAT)):
        dem = grid_of([Raster(cells, lat, LON, Coding(hole=7, scale=0.5, offset=-5))], "bilinear", "strict", {})
        assert_same_bits(terrain_correction(45.21, 7.31, 800, dem, radius=2e4), expected)


def test_a_dem_is_neither_copied_nor_kept(rng):
    axis = np.arange(1500) / 3600
    raster = Raster(rng.integers(-50, 900, (1500, 1500), np.int16), axis, axis)
    dem, alive = grid_of([raster], "bilinear", "strict", {}), weakref.ref(raster.stored)
    terrain_correction(45.2, 7.3, 800, HILLS, radius=1e3)
    tracemalloc.start()
    terrain_correction(0.2, 0.2, 400, dem, radius=2e4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.5 * raster.stored.nbytes
    del dem, raster
    gc.collect()
    assert alive() is None


@pytest.mark.filterwarnings("ignore:.*far above or below")
def test_a_changed_file_is_read_again(tmp_path):
    for height in (500, 900):
        level(height).write(tmp_path / "dem.gtx")
        assert terrain_correction(45.2, 7.3, height, str(tmp_path / "dem.gtx"), radius=1e4) == 0
        assert terrain_correction(45.2, 7.3, 500, str(tmp_path / "dem.gtx"), radius=1e4) >= (height - 500) * 1e-8


def test_a_dem_that_is_relabelled_between_calls_is_checked_again():
    dem = level(500)
    assert terrain_correction(45.2, 7.3, 500, dem, radius=1e4) == 0
    dem.attrs["units"] = "ft"
    with pytest.raises(ValueError, match="in ft"):
        terrain_correction(45.2, 7.3, 500, dem, radius=1e4)


def test_a_projected_dem_is_read_from_its_path(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    where = {"crs": "EPSG:32632", "transform": rasterio.Affine(300, 0, 498_650, 0, -300, 4_984_300)}
    with rasterio.open(tmp_path / "utm.tif", "w", "GTiff", 9, 9, 1, dtype="int16", **where) as file:
        file.write(np.ones((1, 9, 9), np.int16))
    assert terrain_correction(45, 9, 1, tmp_path / "utm.tif", radius=500) == pytest.approx(0, abs=1e-12)


@pytest.mark.filterwarnings("ignore:.*far above or below")
def test_one_station_one_answer(rng):
    stations = rng.uniform([45.1, 7.15, 300], [45.3, 7.45, 1300], (300, 3)).T
    together = terrain_correction(*stations, HILLS, radius=1e4, threads=2)
    assert_same_bits(together, np.array([terrain_correction(*each, HILLS, radius=1e4) for each in stations.T]))
    in_radians = terrain_correction(*np.radians(stations[:2]), stations[2], HILLS, radius=1e4, deg=False)
    np.testing.assert_allclose(in_radians, together, rtol=1e-9)
    light = terrain_correction(*stations, HILLS, radius=1e4, density=[[2670], [1335]])
    np.testing.assert_allclose(light, [together, together / 2], rtol=1e-14)


def test_containers():
    pandas, dask_array = pytest.importorskip("pandas"), pytest.importorskip("dask.array")
    lon, options = np.linspace(7.2, 7.4, 6), {"dem": HILLS, "radius": 1e4}
    expected = bouguer_anomaly(9.805, 45.2, 800, lon=lon, **options)
    assert bouguer_anomaly(9.805, 45.2, 800, lon=pandas.Series(lon), **options).tolist() == expected.tolist()
    lazy = bouguer_anomaly(9.805, 45.2, 800, lon=dask_array.from_array(lon, 2), **options)
    assert_same_bits(pickle.loads(pickle.dumps(lazy)).compute(), expected)
    masked = bouguer_anomaly(9.805, 45.2, 800, lon=np.ma.masked_less(lon, 7.21), **options)
    assert masked.tolist() == [None, *expected[1:]]


def test_the_complete_anomaly_is_its_parts():
    lat, lon, elevation, density = np.array([45.2, 45.23]), np.array([7.3, 7.27]), np.array([700, 1100]), [2400, 2800]
    simple = grs80.free_air_anomaly(9.805, lat, elevation, atmosphere=True)
    simple -= grs80.bouguer_correction(elevation, density=density)
    options = {"density": density, "atmosphere": True}
    assert_same_bits(bouguer_anomaly(9.805, lat, elevation, **options), simple)
    expected = simple - curvature_correction(elevation, density=density)
    expected += terrain_correction(lat, lon, elevation, HILLS, density=density, radius=1e4)
    assert_same_bits(bouguer_anomaly(9.805, lat, elevation, lon=lon, dem=HILLS, radius=1e4, **options), expected)


def test_a_wider_radius_widens_the_cap():
    dem = level(2000, np.arange(-9, 10), np.arange(-9, 10))
    removed = grs80.free_air_anomaly(9.775, 0, 2000) - bouguer_anomaly(9.775, 0, 2000, lon=0, dem=dem, radius=5e5)
    assert removed == pytest.approx(float(cap(0, 2000, 2000, 5e5)), rel=1e-12)


def test_the_complete_anomaly_keeps_the_warnings_of_the_simple_one():
    options = {"lon": 7.3, "dem": HILLS, "radius": 1e4}
    with pytest.warns(DomainWarning, match="2 of 3.*1 with gravity over.*1 with an edge.*5660 m"):
        assert np.isfinite(bouguer_anomaly([980500, 9.805, 9.805], [45.2, 45.2, 45.05], 800, **options)[1])
    for call in (
        lambda: bouguer_anomaly(9.805, 45.2, 800, density=2.67, **options),
        lambda: terrain_correction(45.2, elevation=800, density=2.67, **options),
        lambda: curvature_correction(800, density=2.67),
    ):
        with pytest.warns(UserWarning, match="g/cm³"):
            call()


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"lon": None}, ValueError, "lon is missing"),
        ({"dem": None}, ValueError, "dem is missing"),
        ({"dem": HILLS.values}, TypeError, "Grid or a path"),
        ({"dem": Grid(HILLS.values, LAT, LON, attrs={"units": "ft"})}, ValueError, "metres"),
        ({"dem": Grid(np.where(LON < 7.01, -32768, HILLS.values), LAT, LON)}, ValueError, "-32768.*NaN"),
        ({"dem": Grid(np.where(LON < 7.01, -9999, HILLS.values), LAT, LON)}, ValueError, "-9999.*NaN"),
        ({"dem": "EGM96"}, ValueError, "is a geoid"),
        ({"dem": Grid(HILLS.values, LAT, LON, attrs={"positive": "down"})}, ValueError, "holds depths"),
        ({"dem": Grid(HILLS.values, LAT, LON, attrs={"standard_name": "sea_floor_depth"})}, ValueError, "holds depths"),
        ({"dem": None, "lon": None, "water_density": 1027}, ValueError, "needs lon and dem"),
        ({"dem": None, "lon": None, "radius": 2e4}, ValueError, "needs lon and dem"),
        ({"radius": 20}, ValueError, "must be in metres"),
        ({"radius": -1}, ValueError, "positive"),
        ({"water_density": 1.03}, ValueError, "kg/m³"),
    ],
)
def test_bad_calls(change, error, message):
    with pytest.raises(error, match=message):
        bouguer_anomaly(9.805, 45.2, 800, **{"lon": 7.3, "dem": HILLS} | change)
