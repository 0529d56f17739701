import pickle

import numpy as np
import pytest
from grid_files import LAT, LON, VALUES
from hypothesis import given
from hypothesis import strategies as st
from support import FIXTURES

import grs80
from grs80 import DomainWarning, Grid

METHODS = ["bilinear", "cubic", "spline"]


@pytest.mark.parametrize("lon", [135, -225, 495, 135 + 360 * 10**9])
def test_a_global_grid_closes_its_seam(lon):
    assert Grid([[10, 20, 30, 40]] * 2, [-90, 90], [-180, -90, 0, 90]).interpolate(0, lon) == 25


def test_a_grid_across_the_antimeridian():
    lon = np.arange(172, 235.0)
    assert Grid([lon, lon], [50, 60], lon).interpolate(55, -179) == 181


@pytest.mark.parametrize("method", METHODS)
def test_nodes_give_their_own_values(method, rng):
    lat, lon, values = np.linspace(14.999999999999998, 15.7, 43), np.linspace(291, 291.9, 55), rng.normal(size=(43, 55))
    grid = Grid(values, lat, lon, method=method)
    np.testing.assert_array_equal(grid.interpolate(lat[:, None], lon - 360), values)


def test_float32_axes_keep_their_edges_and_seam():
    lat, lon = np.linspace(45.1, 47.3, 23), np.linspace(5.1, 10.2, 52)
    grid = Grid(np.ones((23, 52)), lat.astype("f4"), lon.astype("f4"))
    for kind in ("f4", "f8"):
        np.testing.assert_allclose(grid.interpolate(lat.astype(kind)[:, None], lon.astype(kind)), 1)
    assert Grid(np.ones((2, 3600)), [0, 1], (np.arange(3600) * 0.1).astype("f4")).interpolate(0, -1e-6) == 1


def test_xarray_that_is_still_packed():
    xarray = pytest.importorskip("xarray")
    attrs = {"_FillValue": -32768, "scale_factor": 0.001}
    packed = xarray.DataArray(np.int16([[1000, 2000], [3000, -32768]]), {"lat": [0, 1], "lon": [0, 1]}, attrs=attrs)
    np.testing.assert_allclose(Grid.from_xarray(packed).values, [[1, 2], [3, np.nan]])


def test_holes():
    values = [[10, 20], [30, np.nan]]
    with pytest.warns(DomainWarning, match="1 of 2 points.*hole"):
        np.testing.assert_array_equal(Grid(values, [0, 1], [0, 1]).interpolate([0.5, 0], 0.5), [np.nan, 15])
    reweighted = Grid(values, [0, 1], [0, 1], nodata="reweight")
    assert reweighted.interpolate(0.5, 0.5) == 20
    with pytest.warns(DomainWarning, match="hole"):
        assert np.isnan(reweighted.interpolate(1, 1))
    with pytest.raises(ValueError, match="without holes"):
        Grid(values, [0, 1], [0, 1], method="spline")


@pytest.mark.parametrize("method", METHODS)
def test_outside(method):
    with pytest.warns(DomainWarning, match="4 of 5 points.*outside the grid"):
        found = Grid(VALUES, LAT, LON, method=method).interpolate([39.99, 42.01, 41, 41, 40], [10, 10, 9.99, 11.26, 10])
    np.testing.assert_array_equal(found, [np.nan] * 4 + [30])


@pytest.mark.parametrize(("method", "degree"), [("bilinear", 1), ("cubic", 3), ("spline", 5)])
@given(rows=st.integers(6, 120), columns=st.integers(6, 120), seed=st.integers(0, 99))
def test_polynomials_are_reproduced_up_to_the_edges(method, degree, rows, columns, seed):
    rng = np.random.default_rng(seed)
    coefficients = rng.normal(size=(degree + 1, degree + 1))
    lat, lon = np.linspace(-1, 1, rows), np.linspace(-1, 1, columns)
    grid = Grid(np.polynomial.polynomial.polygrid2d(lat, lon, coefficients), lat, lon, method=method)
    lat, lon = rng.uniform(-1, 1, (2, 200))
    assert abs(grid.interpolate(lat, lon) - np.polynomial.polynomial.polyval2d(lat, lon, coefficients)).max() < 1e-10


def test_the_spline_is_scipys(rng):
    interpolate = pytest.importorskip("scipy.interpolate")
    lat, lon, values = np.arange(-20.0, 21), np.arange(0.0, 360, 3), rng.normal(size=(41, 120))
    across = interpolate.make_interp_spline(lat, np.c_[values, values[:, 0]], k=5)(7.3)
    along = interpolate.make_interp_spline(np.r_[lon, 360], across, k=5, bc_type="periodic")
    points = rng.uniform(0, 360, 500)
    assert abs(Grid(values, lat, lon, method="spline").interpolate(7.3, points) - along(points)).max() < 1e-12


def test_falling_axes_are_turned_and_values_are_copied():
    values = VALUES[::-1, ::-1].copy()
    grid = Grid(values, LAT[::-1], LON[::-1].astype("f4"))
    values[:] = 0
    for found, expected in [(grid.values, VALUES), (grid.lat, LAT), (grid.lon, LON)]:
        np.testing.assert_array_equal(found, expected)
        assert not found.flags.writeable


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((VALUES.T, LAT, LON), {}, "transposed"),
        ((VALUES, LAT**2 / 40, LON), {}, "lat must be evenly spaced"),
        ((VALUES, LAT + 60, LON), {}, "beyond ±90"),
        ((VALUES * np.inf, LAT, LON), {}, "finite"),
        ((VALUES, LAT, LON), {"method": "nearest"}, "method"),
        ((VALUES, LAT, LON), {"nodata": "zero"}, "nodata"),
        ((VALUES[:3], LAT[:3], LON), {"method": "cubic"}, "4 rows"),
    ],
)
def test_bad_grids(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        Grid(*arguments, **options)


def test_xarray_both_ways():
    pytest.importorskip("xarray")
    array = Grid(VALUES, LAT, LON, attrs={"units": "m"}).to_xarray()
    assert array.sel(lat=40.5, lon=10.25) == VALUES[1, 1]
    back = Grid.from_xarray(array.rename(lat="Latitude", lon="Longitude").T.expand_dims("time"))
    np.testing.assert_array_equal(back.values, VALUES)
    assert back.attrs == {"units": "m"}


def test_the_map_has_north_up_and_gravity_in_mgal():
    pytest.importorskip("matplotlib")
    from matplotlib.figure import Figure

    (image,) = Grid(VALUES * 1e-5, LAT, LON, attrs={"units": "m s-2"}).plot(Figure().subplots()).images
    assert (image.origin, list(image.get_extent())) == ("lower", [9.875, 11.375, 39.75, 42.25])
    np.testing.assert_allclose(image.get_array(), VALUES)


def test_pickles_of_format_1_open():
    grid, from_file, builtin, fit = pickle.loads((FIXTURES / "grids-format-1.pickle").read_bytes())
    for each in (grid, from_file):
        np.testing.assert_allclose(each.values, VALUES, rtol=1e-15)
        np.testing.assert_array_equal(each.lon, LON)
    assert (grid.method, grid.nodata, grid.attrs) == ("cubic", "reweight", {"name": "example"})
    assert builtin.interpolate(1, 2) == grs80.geoid_height(1, 2)
    assert grs80.geoid_height(40, 10, geoid=fit) == pytest.approx(30.5)


def test_a_pickled_crop_keeps_the_spline_of_the_whole_grid():
    cropped, builtin, fit = pickle.loads((FIXTURES / "grids-format-1-cropped.pickle").read_bytes())
    whole = grs80.geoid_height(45.01, 7.02)
    assert builtin.interpolate(45.01, 7.02) == whole
    assert cropped.interpolate(45.01, 7.02) == pytest.approx(whole, abs=1e-12)
    assert grs80.geoid_height(45.01, 7.02, geoid=fit) == pytest.approx(whole + fit.parameters[0], abs=1e-12)


@pytest.mark.parametrize(
    ("limits", "lat", "lon"),
    [
        ((45.1, 46, -1, 1), (45, 46), (-1, 1)),
        ((-10, 10, 170.1, -170.1), (-10, 10), (170, 190)),
        ((89.9, 90, 350, 370), (89.75, 90), (350, 370)),
        ((0, 1, -180, 180), (0, 1), (-180, 180)),
    ],
)
def test_a_cropped_global_grid_keeps_its_values(limits, lat, lon, rng):
    whole = grs80.egm96("bilinear")
    part = whole.crop(*limits)
    assert (tuple(part.lat[[0, -1]]), tuple(part.lon[[0, -1]]), part.attrs) == (lat, lon, whole.attrs)
    points = rng.uniform(*lat, 200), rng.uniform(*lon, 200)
    np.testing.assert_allclose(part.interpolate(*points), whole.interpolate(*points), rtol=0, atol=1e-10)


def test_cropping_a_regional_grid():
    grid = grs80.Grid(np.arange(20).reshape(4, 5), [10, 11, 12, 13], [260, 261, 262, 263, 264])
    assert grid.crop(11.5, 80, -99, -97.5).values.tolist() == [[6, 7, 8], [11, 12, 13], [16, 17, 18]]
    assert grid.crop(-90, 90, 0, 360).values.tolist() == grid.values.tolist()
    for limits, message in [
        ((20, 30, 260, 264), "outside"),
        ((10, 13, 0, 5), "outside"),
        ((13, 10, 260, 264), "order"),
    ]:
        with pytest.raises(ValueError, match=message):
            grid.crop(*limits)


def test_resampling():
    lat, lon = np.arange(8.0), np.arange(9.0)
    grid = grs80.Grid(lat[:, None] ** 3 - lon**2, lat, lon, method="spline", attrs={"units": "m"})
    finer = grid.resample(np.linspace(7, 0, 15), np.linspace(1, 2, 5))
    np.testing.assert_allclose(finer.values, finer.lat[:, None] ** 3 - finer.lon**2, atol=1e-10)
    assert (finer.method, finer.attrs) == ("spline", {"units": "m"})
    with pytest.warns(grs80.DomainWarning, match="outside"):
        assert np.isnan(grid.resample([7, 8], [0, 1]).values).tolist() == [[False, False], [True, True]]


@pytest.mark.parametrize("method", ["bilinear", "cubic", "spline"])
@pytest.mark.parametrize("limits", [(27.1, 28.4, 86.2, 87.3), (89, 90, 170, -175), (-3, 1, -180, 180)])
def test_cropping_changes_no_value_within_the_region(method, limits, rng):
    whole = grs80.egm96(method)
    south, north, west, east = limits
    points = rng.uniform(south, north, 300), rng.uniform(west, east if east > west else east + 360, 300)
    part = whole.crop(south - 2, min(north + 2, 90), west - 2, east + 2).crop(*limits)
    for grid in (whole.crop(*limits), part, pickle.loads(pickle.dumps(part))):
        np.testing.assert_allclose(grid.interpolate(*points), whole.interpolate(*points), rtol=0, atol=1e-10)


@pytest.mark.parametrize("key", ["units", "unit", "Units"])
def test_a_data_array_in_centimetres_is_no_geoid(key):
    xr = pytest.importorskip("xarray")
    array = xr.DataArray(np.full((2, 2), 470.0), {"lat": [0, 1], "lon": [0, 1]}, ("lat", "lon"), attrs={key: "cm"})
    with pytest.raises(ValueError, match="must be in metres"):
        grs80.geoid_height(0.5, 0.5, geoid=grs80.Grid.from_xarray(array))


def test_nodes_may_stray_by_a_thousandth_of_a_step():
    assert Grid(np.zeros((3, 2)), [0, 1.0009, 2], [0, 1]).lat.tolist() == [0, 1, 2]
    with pytest.raises(ValueError, match="evenly spaced"):
        Grid(np.zeros((3, 2)), [0, 1.0011, 2], [0, 1])
