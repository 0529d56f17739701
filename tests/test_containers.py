import pickle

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
        pl.DataFrame({"lat": [1.0]}),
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


EXPECTED = normal_gravity([45.0, np.nan], 100)


@pytest.mark.parametrize(
    "lat",
    [
        [45.0, None],
        (45, pd.NA),
        [45.0, np.ma.masked],
        np.array([45.0, pd.NA]),
        pd.Series([45.0, pd.NA]),
        pd.Series([45.0, None], dtype=object),
        pd.Series([45.0, None], dtype="category"),
        pd.Index([45.0, pd.NA]),
        xr.DataArray(np.array([45.0, None])),
        xr.DataArray(np.int16([45, -9999]), attrs={"_FillValue": -9999}),
        xr.DataArray(np.float32([45, 1e20]), attrs={"missing_value": 1e20}),
    ],
    ids=lambda lat: type(lat).__name__,
)
def test_missing_points_in_every_spelling(lat):
    assert_same_bits(np.ma.filled(np.asanyarray(normal_gravity(lat, 100)), np.nan), EXPECTED)


def test_a_single_missing_value():
    assert np.isnan(normal_gravity(pd.NA))
    assert np.isnan(normal_gravity(pd.Series([1.0]), pd.NA)).all()
    with pytest.raises(TypeError, match="NoneType"):
        normal_gravity(45, None)


def test_astropy_masks():
    u = pytest.importorskip("astropy.units")
    masked = pytest.importorskip("astropy.utils.masked").Masked
    h = masked(np.array([100.0, -9999.0]), [False, True])
    result = normal_gravity(45, h)
    assert isinstance(result, masked) and result.mask.tolist() == [False, True]
    assert_same_bits(result.unmasked, EXPECTED)
    assert [bool(normal_gravity(45, each).mask) for each in h] == [False, True]
    assert normal_gravity(45, list(h)).mask.tolist() == [False, True]
    assert normal_gravity(pd.Series([45, 45]), h).isna().tolist() == [False, True]
    with pytest.raises(TypeError, match="carries the unit 'km'"):
        normal_gravity(45, h * u.km)


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
def test_netcdf_variables(tmp_path):
    with pytest.importorskip("netCDF4").Dataset(tmp_path / "heights.nc", "w") as file:
        file.createDimension("station", 2)
        h = file.createVariable("h", "f4", ["station"], fill_value=-9999)
        h[0], h.units = 100, "m"
        result = grs80.orthometric_height(45, 7, h)
        assert result.mask.tolist() == [False, True] and result[0] == grs80.orthometric_height(45, 7, 100)
        assert np.isnan(normal_gravity(xr.DataArray([45.0, 45.0]), h)).values.tolist() == [False, True]


@pytest.mark.parametrize("dtype", ["Float64", "Int32", "double[pyarrow]"])
def test_an_impossible_point_is_na_in_a_nullable_result(dtype):
    with pytest.warns(grs80.DomainWarning):
        result = normal_gravity(pd.Series([45, 91, None], dtype=dtype))
    assert result.dropna().tolist() == [normal_gravity(45)]


@every_function
def test_every_function_on_expressions(function):
    inputs = function.inputs(9)
    expected = as_tuple(function(*inputs))
    columns = {f"input{k}": values for k, values in enumerate(inputs)}
    polars = pl.LazyFrame(columns).select(as_tuple(function(*map(pl.col, columns)))).collect()
    assert_same_bits(tuple(polars), expected)
    if hasattr(pd, "col"):
        expressions = {f"result{k}": each for k, each in enumerate(as_tuple(function(*map(pd.col, columns))))}
        table = pd.DataFrame(columns).assign(**expressions)
        assert_same_bits(tuple(table[name] for name in expressions), expected)


@pytest.mark.parametrize("engine", ["in-memory", "streaming"])
def test_polars_expressions(engine):
    frame = pl.LazyFrame({"lat": [10, None, 30, 40], "lon": [1.0, 2.0, np.nan, 4.0], "line": [1, 1, 2, 2]})
    ecef = geodetic_to_ecef(pl.col("lat"), pl.col("lon") * 2, 100)
    query = pickle.loads(pickle.dumps(frame.select(*ecef)))
    assert query.collect_schema() == dict.fromkeys("xyz", pl.Float64)
    table = query.collect(engine=engine)
    assert table.rows()[:2] == [geodetic_to_ecef(10, 2, 100), (None,) * 3] and np.isnan(table.row(2)).all()
    assert frame.select(ecef.z).head(0).collect(engine=engine).shape == (0, 1)
    for h in (pl.lit(5), pl.Series([5] * 4), np.float32(5)):
        gravity = frame.select(normal_gravity(pl.col("lat"), h)).collect(engine=engine)
        assert gravity["normal_gravity"].to_list() == [normal_gravity(10, 5), None, *normal_gravity([30, 40], 5)]
    means = frame.group_by("line").agg(normal_gravity(pl.col("lat")).mean()).sort("line").collect(engine=engine)
    assert means["normal_gravity"][0] == normal_gravity(10)
    with pytest.warns(grs80.DomainWarning):
        assert frame.select(normal_gravity(pl.col("lat") * 3)).collect(engine=engine).to_series().is_nan()[3]


def test_wrong_calls_on_expressions():
    with pytest.raises(TypeError, match="h must be a Polars expression"):
        normal_gravity(pl.col("lat"), np.zeros(3))
    with pytest.raises(TypeError, match="lat must be real numbers, not String"):
        pl.DataFrame({"lat": ["north"]}).select(normal_gravity(pl.col("lat")))
    with pytest.raises(TypeError, match="lazy"):
        normal_gravity(pl.col("lat"), out=np.zeros(3))


if hasattr(pd, "col"):

    def test_pandas_expressions():
        table = pd.DataFrame({"lat": pd.array([10, None, 80], "Float64")}, list("abc"))
        gravity = normal_gravity(pd.col("lat"), 100)
        assert table.assign(gamma=gravity).gamma.isna().tolist() == [False, True, False]
        assert table.loc[gravity > 9.8].index.tolist() == ["c"] and "normal_gravity" in repr(gravity)
        with pytest.raises(TypeError, match="lat must be real numbers"):
            normal_gravity([pd.col("lat")])


def test_an_array_of_one_number_broadcasts_to_a_series():
    pd = pytest.importorskip("pandas")
    found = grs80.parallel_arc(pd.Series([0, 60], ["a", "b"]), np.array([180]), ellipsoid=grs80.Ellipsoid(2, f=0))
    assert found.to_dict() == pytest.approx({"a": 2 * np.pi, "b": np.pi})
