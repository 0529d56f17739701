"""Variables that were read without decoding: 4700 with a scale of 0.01 is 47."""

import numpy as np
import pytest

import grs80

xr = pytest.importorskip("xarray")
h5py = pytest.importorskip("h5py")
netCDF4 = pytest.importorskip("netCDF4")
pytest.importorskip("dask")

STORED = np.int16([[700, 750], [800, -9999]])
ATTRS = {"scale_factor": 0.01, "add_offset": 40.0, "_FillValue": np.int16(-9999)}
MEANT = np.array([[47, 47.5], [48, np.nan]])
AXES = {"lat": [10, 11], "lon": [20, 21]}


@pytest.fixture(params=["xarray", "variable", "dask", "h5py", "netCDF4", "netCDF4 unscaled", "netCDF4 raw"])
def packed(request, tmp_path):
    array, path = xr.DataArray(STORED, AXES, attrs=ATTRS, name="h"), tmp_path / "a.nc"
    if request.param == "h5py":
        with h5py.File(path, "w") as file:
            file["h"] = STORED
            file["h"].attrs.update({key: [value] for key, value in ATTRS.items()})
            yield file["h"]
    elif request.param.startswith("netCDF4"):
        array.to_netcdf(path, engine="netcdf4")
        with netCDF4.Dataset(path) as file:
            file.set_auto_scale(request.param == "netCDF4")
            file.set_auto_mask(request.param != "netCDF4 raw")
            yield file["h"]
    else:
        yield {"xarray": array, "variable": array.variable, "dask": array.chunk(1)}[request.param]


def plain(result):
    return np.ma.filled(np.asanyarray(result), np.nan)


def test_as_points(packed):
    np.testing.assert_allclose(plain(grs80.geodetic_to_ecef(0, 0, packed).x) - 6378137, MEANT, atol=1e-9, rtol=0)


def test_in_a_list(packed):
    found = plain(grs80.geodetic_to_ecef(0, 0, [packed, packed]).x)
    np.testing.assert_allclose(found - 6378137, [MEANT] * 2, atol=1e-9, rtol=0)


def test_as_a_grid(packed):
    np.testing.assert_allclose(grs80.Grid(packed, *AXES.values()).values, MEANT, rtol=1e-15)


def test_from_xarray_decodes_the_values_and_the_axes():
    lat = xr.Variable("lat", np.int16([20, 22]), {"scale_factor": 0.5})
    grid = grs80.Grid.from_xarray(xr.DataArray(STORED, AXES | {"lat": lat}, ("lat", "lon"), attrs=ATTRS))
    np.testing.assert_allclose(grid.values, MEANT, rtol=1e-15)
    assert (grid.lat.tolist(), grid.attrs) == ([10, 11], {})


def test_as_triples():
    xyz = xr.DataArray(np.int32([[637813800, 0, 0]]), attrs={"scale_factor": 0.01})
    np.testing.assert_allclose(grs80.stacked.ecef_to_geodetic(xyz), [[0, 0, 1]], atol=1e-9)


def test_unsigned_bytes_in_a_signed_type():
    h = xr.DataArray(np.int8([-56, -1]), attrs={"_Unsigned": "true", "_FillValue": -1})
    np.testing.assert_array_equal(grs80.geodetic_to_ecef(0, 0, h).x, [6378337, np.nan])


def test_what_may_have_been_unpacked_by_hand_is_refused():
    by_hand = xr.DataArray(MEANT, attrs=ATTRS)
    for call in (lambda: grs80.normal_gravity(45, by_hand), lambda: grs80.Grid(by_hand, *AXES.values())):
        with pytest.raises(ValueError, match="may or may not be unpacked"):
            call()
    as_rioxarray_leaves_it = xr.DataArray([47.0], attrs={"scale_factor": 1.0, "add_offset": 0.0})
    assert grs80.geodetic_to_ecef(0, 0, as_rioxarray_leaves_it).x == 6378184


def test_a_scale_that_is_no_number_is_refused():
    with pytest.raises(ValueError, match="h's scale_factor must be one number"):
        grs80.normal_gravity(45, xr.DataArray(STORED, attrs={"scale_factor": "0.01"}))
