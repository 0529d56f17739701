import inspect
import pickle
import tracemalloc

import numpy as np
import point_functions
import pytest
from support import assert_same_bits

import grs80
from grs80 import stacked

FUNCTIONS = {each.name: each for each in point_functions.ALL}


@pytest.mark.parametrize("name", stacked.__all__)
def test_the_same_bits_as_from_columns(name):
    function, columns = getattr(stacked, name), FUNCTIONS[name].inputs(210)
    options = {"ellipsoid": "GRS67"} | ({"centrifugal": False} if "gravity" in name else {})
    triples = [np.stack(columns[k : k + 3], axis=-1) for k in range(0, len(columns), 3)]
    expected = np.stack(getattr(grs80, name)(*columns, **options), axis=-1)
    forms = [np.asarray, np.asfortranarray, np.ndarray.tolist, lambda a: a.astype(">f8"), lambda a: a.reshape(7, 30, 3)]
    for form in forms * 2:
        assert_same_bits(function(*map(form, triples), **options).reshape(-1, 3), expected)
    assert_same_bits(function(*(tuple(each[4]) for each in triples), **options), expected[4])
    assert_same_bits(function(*(each[::-2] for each in triples), **options), expected[::-2])
    one_origin = function(triples[0], *(each[0] for each in triples[1:]), **options)
    assert_same_bits(one_origin[0], expected[0])
    assert function(*triples, out=triples[0], **options) is triples[0]
    assert_same_bits(triples[0], expected)
    assert pickle.loads(pickle.dumps(function)) is function


def test_every_function_of_triples_is_there():
    for function in point_functions.ALL:
        if (
            function.name in grs80.__all__
            and len(function.kinds) in (3, 6)
            and np.shape(function(*function.inputs(()))) == (3,)
        ):
            assert "points" in inspect.signature(getattr(stacked, function.name)).parameters


def test_the_input_is_not_copied():
    points = np.zeros((2_000_000, 3))
    tracemalloc.start()
    stacked.geodetic_to_ecef(points, out=points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4e6
    assert points[-1].tolist() == [grs80.GRS80.a, 0, 0]


@pytest.mark.parametrize("_again", range(2))
def test_missing_impossible_and_misshapen_points(_again):
    masked = stacked.geodetic_to_ecef(np.ma.array(np.ones((2, 3)), mask=[[0, 0, 0], [0, 1, 0]]))
    assert masked.mask.tolist() == [[False] * 3, [True] * 3]
    with pytest.warns(grs80.DomainWarning, match="1 of 2.*swapped"):
        assert np.isnan(stacked.geodetic_to_ecef(np.array([[1.0, 2, 3], [100, 2, 3]]))).sum(axis=1).tolist() == [0, 3]
    with pytest.raises(ValueError, match=r"points must have a last axis of length 3.*transposed"):
        stacked.geodetic_to_ecef(np.zeros((3, 5)))
    with pytest.raises(ValueError, match="out"):
        stacked.geodetic_to_ecef(np.zeros((5, 3)), out=np.zeros((3, 5)))


def test_dask_arrays_stay_lazy(rng):
    da = pytest.importorskip("dask.array")
    points = rng.uniform(-90, 90, (50, 3))
    lazy = stacked.geodetic_to_enu(da.from_array(points, chunks=(20, 3)), (1, 2, 3))
    assert lazy.chunks == ((20, 20, 10), (3,))
    assert_same_bits(lazy.compute(), stacked.geodetic_to_enu(points, (1, 2, 3)))


def test_a_table_with_its_columns_in_another_order_is_refused():
    pd = pytest.importorskip("pandas")
    table = pd.DataFrame({"Longitude": [8.0], "Latitude": [47.0], "height": [400.0]})
    with pytest.raises(ValueError, match=r"points must have lat, lon, h in that order.*Longitude, Latitude"):
        stacked.geodetic_to_ecef(table)
    with pytest.raises(ValueError, match="origin must have lat, lon, h"):
        stacked.geodetic_to_enu([47, 8, 0], table)
    with pytest.raises(ValueError, match="north, east, down"):
        stacked.ned_to_ecef(pd.DataFrame({"E": [1.0], "N": [2.0], "U": [3.0]}), [47, 8, 0])
    expected = stacked.geodetic_to_ecef([[47, 8, 400]])
    assert_same_bits(stacked.geodetic_to_ecef(table[["Latitude", "Longitude", "height"]]), expected)


def test_labelled_points_are_paired_by_their_labels(rng):
    pd, xr = map(pytest.importorskip, ("pandas", "xarray"))
    points, origins = rng.uniform(0, 80, (2, 4, 4, 3))
    labelled, labelled_origins = (xr.DataArray(each, dims=("time", "beam", "axis")) for each in (points, origins))
    out = np.empty((4, 4, 3))
    assert stacked.geodetic_to_enu(labelled, labelled_origins.transpose("beam", "time", "axis"), out=out) is out
    assert_same_bits(out, stacked.geodetic_to_enu(points, origins))
    table, origin_table = pd.DataFrame(points[0]), pd.DataFrame(origins[0])
    assert_same_bits(stacked.geodetic_to_enu(table, origin_table), out[0])
    assert_same_bits(stacked.geodetic_to_enu(table, origin_table.iloc[0])[0], out[0, 0])
    with pytest.raises(ValueError, match="different indexes"):
        stacked.geodetic_to_enu(table, origin_table[::-1])
    lat, lon = points[0, :, 0], points[0, :, 1]
    found = grs80.enu_rotation(xr.DataArray(lat, dims="lat"), xr.DataArray(lon, dims="lon"))
    assert_same_bits(found, grs80.enu_rotation(lat[:, None], lon))
    with pytest.raises(ValueError, match="different indexes"):
        grs80.enu_rotation(table[0], table[1][::-1])
