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
