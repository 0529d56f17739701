import numpy as np
import point_functions
import pytest
from support import as_tuple, assert_same_bits

import grs80
from grs80 import geodetic_to_ecef, normal_gravity

pd = pytest.importorskip("pandas")
xr = pytest.importorskip("xarray")
pa = pytest.importorskip("pyarrow")
pl = pytest.importorskip("polars")
every_function = pytest.mark.parametrize("function", point_functions.ALL, ids=lambda function: function.name)


@every_function
def test_every_function_in_every_container(function):
    inputs = function.inputs(9)
    expected = function(*inputs)
    index = pd.Index(list("rstuvwxyz"))
    for wrap in (lambda v: pd.Series(v, index), lambda v: xr.DataArray(v, {"station": index}), pa.array, pl.Series):
        results = as_tuple(function(*map(wrap, inputs)))
        assert_same_bits(results, expected)
        if isinstance(wrap(inputs[0]), pd.Series):
            assert all(result.index is index or result.index.equals(index) for result in results)
        if isinstance(wrap(inputs[0]), xr.DataArray):
            assert all(result.station.size == 9 and result.attrs.get("units") != "" for result in results)


@pytest.mark.parametrize(
    ("dtype", "result_dtype"),
    [
        ("Float64", "Float64"),
        ("Float32", "Float64"),
        ("Int16", "Float64"),
        ("double[pyarrow]", "double[pyarrow]"),
        ("int32[pyarrow]", "double[pyarrow]"),
    ],
)
def test_nullable_dtypes(dtype, result_dtype):
    lat = pd.Series([0, 10, None, 30], dtype=dtype).iloc[1:]
    x, y, _ = geodetic_to_ecef(lat, pd.Series([1.0, 2.0, 3.0], lat.index))
    assert (x.name, x.dtype, x.isna().tolist()) == ("x", result_dtype, [False, True, False])
    assert y[3] == geodetic_to_ecef(30, 3).y
    x[1] = pd.NA
    assert not y.isna()[1] and not lat.isna()[1]
    assert normal_gravity(lat.dropna()).tolist() == [normal_gravity(10), normal_gravity(30)]


def test_pandas_never_pairs_by_position():
    lat = pd.Series([10.0, 20.0], ["a", "b"])
    with pytest.raises(ValueError, match="lat and lon have different indexes"):
        geodetic_to_ecef(lat, lat[::-1])
    with pytest.raises(ValueError, match=r"h \(3, 1\) does not broadcast"):
        normal_gravity(lat, np.zeros((3, 1)))
    with pytest.raises(TypeError, match="both be Series"):
        normal_gravity(lat, lat.to_frame())
    with pytest.raises(TypeError, match="pandas"):
        normal_gravity(lat, xr.DataArray([1, 2]))


@pytest.mark.parametrize(
    "column",
    [
        pd.Series(["1"]),
        pd.Series(["1"], dtype=object),
        pd.Series(pd.to_datetime(["2020"], utc=True)),
        pd.Series([1], dtype="duration[s][pyarrow]"),
        pa.array(["1"]),
        pl.Series(["1"]),
        pl.col("lat"),
        xr.DataArray(["1"]),
        xr.Dataset(),
    ],
    ids=lambda column: type(column).__name__,
)
def test_columns_that_are_not_numbers(column):
    with pytest.raises(TypeError, match="lat"):
        normal_gravity(column)


def test_other_pandas_forms():
    table = pd.DataFrame([[1.0, 2.0], [3.0, None]], ["units", "b"], ["c", "d"])
    expected = pd.DataFrame(normal_gravity(table.to_numpy()), table.index, table.columns)
    pd.testing.assert_frame_equal(normal_gravity(table), expected)
    pd.testing.assert_frame_equal(normal_gravity(table.astype("Float64")), expected)
    assert_same_bits(normal_gravity(table["c"].astype("category")), expected["c"])
    assert_same_bits(normal_gravity(pd.Index([1.0, 3.0])), expected["c"])


def test_xarray_broadcasts_by_name():
    lat = xr.DataArray([10.0, 20.0], {"y": ("y", [1, 2], {"axis": "Y"})}, attrs={"long_name": "latitude"})
    lon = xr.DataArray([5.0, 6.0, 7.0], {"x": ("x", [7, 8, 9], {"axis": "X"}), "epoch": 2020}, "x")
    ecef = geodetic_to_ecef(lat, lon, (lat * lon).T)
    assert (ecef.z.dims, ecef.z.name, ecef.z.attrs, int(ecef.z.epoch)) == (("y", "x"), "z", {"units": "m"}, 2020)
    assert (ecef.z["y"].attrs, ecef.z["x"].attrs) == ({"axis": "Y"}, {"axis": "X"})
    assert ecef.z.sel(y=2, x=8) == geodetic_to_ecef(20, 6, 120).z
    assert [each.units for each in grs80.ecef_to_geodetic(*ecef)] == ["degrees_north", "degrees_east", "m"]
    assert grs80.ecef_to_geodetic(*ecef, deg=False).lat.units == "radians"
    assert lat.attrs == {"long_name": "latitude"}
    assert normal_gravity(lat[0]).item() == normal_gravity(10)
    with pytest.raises(ValueError, match="coordinates of lat, h do not match"):
        normal_gravity(lat, lat[::-1])
    with pytest.warns(UserWarning, match="h is labelled units='km'"):
        normal_gravity(lat, lat.assign_attrs(units="km"))


def test_nulls_in_arrow_and_polars():
    expected = normal_gravity([1.0, np.nan, 3.0])
    for column in (
        pa.array([0] * 9 + [1, None, 3], pa.uint8())[9:],
        pa.chunked_array([[1.0], [None, 3.0]]),
        pl.Series([1, None, 3], dtype=pl.Int8),
    ):
        result = normal_gravity(column)
        assert type(result) is np.ndarray
        assert_same_bits(result, expected)
