"""The rules for every point function."""

import datetime
import decimal
import fractions
import importlib
import inspect
import pickle
import pydoc
import tracemalloc
import warnings

import numpy as np
import point_functions
import pytest
from support import as_tuple, assert_same_bits

import grs80
from grs80 import DomainWarning, geodetic_to_ecef

every_function = pytest.mark.parametrize("function", point_functions.ALL, ids=lambda function: function.name)


def part(results, where):
    return tuple(result[where] for result in as_tuple(results))


def unaligned(array):
    copy = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype)
    copy[:] = array
    return copy


@every_function
def test_one_point_one_answer(function):
    inputs = function.inputs(300)
    whole = function(*inputs)
    for i in (0, 1, 127, 128, 299):
        single = function(*(float(each[i]) for each in inputs))
        assert all(type(value) is float for value in as_tuple(single))
        assert_same_bits(single, part(whole, i))
        assert_same_bits(function(*(np.array(each[i]) for each in inputs)), single)
    for where in (np.s_[1:], np.s_[5:8], np.s_[::-1], np.s_[3::7], np.s_[:0]):
        assert_same_bits(function(*(each[where] for each in inputs)), part(whole, where))
    for convert in (list, unaligned, lambda each: each.astype(">f8"), lambda each: each.astype(np.longdouble)):
        assert_same_bits(function(*map(convert, inputs)), whole)


@every_function
def test_threads_change_nothing(function):
    size = 30_001 if function.name in ("solve_e2", "q0", "q0_prime") else 500_003
    inputs = function.inputs(1001 if function.is_slow else size)
    assert_same_bits(function(*inputs, threads=3), function(*inputs, threads=1))


@every_function
def test_bad_points_leave_their_neighbours_alone(function):
    clean = function.inputs(300)
    expected = tuple(np.where(np.isin(np.arange(300), [0, 7, 200]), np.nan, r) for r in as_tuple(function(*clean)))
    for position, kind in enumerate(function.kinds):
        inputs = [each.copy() for each in clean]
        inputs[position][[0, 7, 200]] = np.nan
        assert_same_bits(function(*inputs), expected)
        inputs[position][[7, 200]] = -np.inf, -113.2 if kind == "lat" else np.inf
        with pytest.warns(DomainWarning, match="2 of 300") as caught:
            assert_same_bits(function(*inputs), expected)
        assert len(caught) == 1
        assert ("a latitude beyond" in str(caught[0].message)) == (kind == "lat")
        assert caught[0].message.count == sum(caught[0].message.causes.values()) == 2


@every_function
def test_masks_and_out(function):
    inputs = function.inputs(200)
    expected = as_tuple(function(*inputs))
    mask = np.arange(200) % 3 == 0
    masked = np.ma.MaskedArray(np.where(mask, np.inf, inputs[0]), mask)
    for result, plain in zip(as_tuple(function(masked, *inputs[1:])), expected, strict=True):
        np.testing.assert_array_equal(result.mask, mask)
        assert_same_bits(result.compressed(), plain[~mask])
    out = tuple((inputs + [np.empty(200) for _ in expected])[: len(expected)])
    results = as_tuple(function(*inputs, out=out if len(out) > 1 else out[0]))
    assert all(result is target for result, target in zip(results, out, strict=True))
    assert_same_bits(results, expected)


@pytest.mark.parametrize("dtype", ["f2", "f4", ">f4", "i1", "u2", ">i4", "i8", "u8", "?"])
def test_dtypes(dtype):
    values = (np.arange(70_000) % 90).astype(dtype)
    values.flags.writeable = False
    assert_same_bits(
        geodetic_to_ecef(values, values, values[5]),
        geodetic_to_ecef(*[values * 1.0 + np.zeros(1)] * 2, float(values[5])),
    )


@pytest.mark.parametrize(
    ("module", "name"),
    [
        *(("coordinates", name) for name in ("geodetic_to_enu", "enu_to_geodetic", "ecef_to_enu", "enu_to_ecef")),
        ("reductions", "bouguer_anomaly"),
        *(("geopotential.stokes", name) for name in ("stokes", "stokes_function", "regional_geoid")),
    ],
)
def test_a_function_pickled_before_it_moved_still_opens(module, name):
    assert pickle.loads(f"cgrs80.{module}\n{name}\n.".encode()) is getattr(grs80, name)
    assert not hasattr(importlib.import_module(f"grs80.{module}"), "geodetic_to_ned")


def test_functions_with_a_shortcut_behave_as_functions():
    assert pickle.loads(pickle.dumps(geodetic_to_ecef)) is geodetic_to_ecef
    assert list(inspect.signature(geodetic_to_ecef).parameters)[:4] == ["lat", "lon", "h", "ellipsoid"]
    assert "Earth-centred" in pydoc.render_doc(geodetic_to_ecef)
    options = {"ellipsoid": grs80.GRS67, "deg": False}
    assert_same_bits(geodetic_to_ecef(1, 2, **options), geodetic_to_ecef(lat=np.array(1), lon=2, h=0, **options))
    for bad_call in (
        lambda: geodetic_to_ecef(1),
        lambda: geodetic_to_ecef(1, 2, 3, 4),
        lambda: geodetic_to_ecef(1, 2, x=3),
    ):
        with pytest.raises(TypeError):
            bad_call()


def test_other_numbers():
    assert geodetic_to_ecef(decimal.Decimal("1.5"), fractions.Fraction(1, 2), 10**30) == geodetic_to_ecef(
        1.5, 0.5, 1e30
    )


@pytest.mark.parametrize("threads", [1, 4])
def test_broadcasting_and_layouts(rng, threads, tmp_path):
    lat, lon = rng.uniform(-90, 90, (300, 1, 1)).astype("f4"), rng.uniform(-180, 180, (3, 301)).T[::-1]
    flat = geodetic_to_ecef(*(each.ravel() for each in np.broadcast_arrays(lat.astype("f8"), lon)), threads=1)
    expected = tuple(each.reshape(300, 301, 3) for each in flat)
    assert_same_bits(geodetic_to_ecef(lat, lon, threads=threads), expected)
    out = np.memmap(tmp_path / "out", ">f8", "w+", shape=(301, 300, 3, 3)).transpose(3, 1, 0, 2)
    assert_same_bits(geodetic_to_ecef(lat, lon, out=tuple(out), threads=threads), expected)


def test_out_may_overlap_the_inputs_in_any_way(rng):
    table = rng.uniform(-80, 80, (50_001, 3))
    expected = geodetic_to_ecef(*table[:-1].T)
    for place in (lambda t: t[:-1].T[::-1], lambda t: t[1:].T, lambda t: t[:0:-1].T):
        copy = table.copy()
        assert_same_bits(geodetic_to_ecef(*copy[:-1].T, out=tuple(place(copy))), expected)
    lat = table[:, 0].copy()
    expected = grs80.normal_gravity(lat, lat[:1])
    assert_same_bits(grs80.normal_gravity(lat, lat[:1], out=lat), expected)


def test_masked_forms():
    assert all(value is np.ma.masked for value in geodetic_to_ecef(np.ma.masked, 0))
    x, y, _ = geodetic_to_ecef(np.ma.array([[1], [2]], mask=[[0], [1]]), np.ma.array([1, 2], mask=[1, 0]))
    assert x.mask.tolist() == [[True, False], [True, True]]
    x[0, 1] = np.ma.masked
    assert not y.mask[0, 1]
    assert grs80.normal_gravity([1.0, np.ma.masked]).mask.tolist() == [False, True]
    assert isinstance(grs80.normal_gravity(np.ma.array([1.0])), np.ma.MaskedArray)
    out = np.ma.masked_all(2)
    assert not grs80.normal_gravity([1, 2], out=out).mask.any()


def test_the_warning_points_at_the_caller_and_counts_across_threads():
    lat = np.zeros(1_000_000)
    lat[::1000] = 91
    with pytest.warns(DomainWarning, match="1000 of 1000000") as caught:
        geodetic_to_ecef(lat, 0, threads=2)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(DomainWarning, match="deg=False"):
        assert np.isnan(geodetic_to_ecef(45.0, 0.0, deg=False)).all()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert np.isnan(geodetic_to_ecef(100.0, np.nan)).all()


class Metres(np.ndarray):
    unit = object()


@pytest.mark.parametrize(
    ("h", "error"),
    [
        ("12", TypeError),
        (["12"], TypeError),
        (b"12", TypeError),
        (1j, TypeError),
        (None, TypeError),
        ([1.0, "2"], TypeError),
        ({1: 2}, TypeError),
        (datetime.date(2020, 1, 1), TypeError),
        (np.datetime64("2020"), TypeError),
        (np.array([1], "m8[s]"), TypeError),
        (np.zeros(2).view(Metres), TypeError),
        ([np.zeros(2).view(Metres)], TypeError),
        (np.ma.array(np.zeros(2).view(Metres)), TypeError),
        ([[1], [1, 2]], ValueError),
        (np.zeros(3), ValueError),
        (10**400, ValueError),
    ],
    ids=lambda value: type(value).__name__,
)
def test_bad_inputs_are_named_before_anything_is_written(h, error):
    out = np.zeros(2)
    with pytest.raises(error, match=r"\bh\b"):
        grs80.normal_gravity([1.0, 2.0], h, out=out)
    assert not out.any()


@pytest.mark.parametrize("library", ["pint", "astropy.units"])
def test_quantities_are_refused(library):
    module = pytest.importorskip(library)
    for h in (module.Quantity(1.0, "km"), module.Quantity([1.0], "km"), [module.Quantity(1.0, "km")]):
        with pytest.raises(TypeError, match="h carries the unit"):
            geodetic_to_ecef(0.0, 0.0, h)


@pytest.mark.parametrize(
    ("third", "message"),
    [
        (lambda out: [], "tuple of 3"),
        (lambda out: [[0.0, 0.0]], "NumPy array"),
        (lambda out: [np.zeros(2, "f4")], "float64"),
        (lambda out: [np.zeros(3)], "shape"),
        (lambda out: [np.frombuffer(bytes(16))], "read-only"),
        (lambda out: [np.lib.stride_tricks.as_strided(np.zeros(1), (2,), (0,))], "broadcast view"),
        (lambda out: [out[0][::-1]], "overlaps"),
    ],
)
def test_a_wrong_out(third, message):
    out = np.zeros((2, 2))
    with pytest.raises((TypeError, ValueError), match=f"out.*{message}"):
        geodetic_to_ecef([1.0, 2.0], 3.0, out=(*out, *third(out)))
    assert not out.any()


@pytest.mark.parametrize("option", [{"threads": 0}, {"threads": 1.5}, {"deg": "no"}, {"centrifugal": None}])
def test_bad_options(option):
    with pytest.raises((TypeError, ValueError), match=next(iter(option))):
        grs80.normal_gravity(1.0, **option)


@pytest.mark.parametrize("threads", [1, 64])
def test_no_input_is_converted_whole(threads):
    table = np.zeros((6_000_000, 3), ">f4")
    out = tuple(np.empty((3, len(table))))
    tracemalloc.start()
    geodetic_to_ecef(*table.T, out=out, threads=threads)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 32e6
    assert out[0][-1] == grs80.GRS80.a
