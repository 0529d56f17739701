"""Repeated calls on few points run no Python, and give what the first call gave."""

import gc
import os
import sys
import warnings
import weakref

import numpy as np
import point_functions
import pytest
from grid_files import gtx
from hypothesis import given
from hypothesis import strategies as st
from support import as_tuple, assert_same_bits

import grs80
from grs80 import geodetic_to_ecef, geoid_height


def without_python(function, *arguments, **options):
    """The result of a second call, which must enter no Python function and agree with the first."""
    first, entered = function(*arguments, **options), []
    first = {key: np.copy(value) for key, value in first.items()} if isinstance(first, dict) else np.copy(first)
    gc.disable()
    sys.setprofile(lambda frame, event, _: event == "call" and entered.append(frame.f_code.co_qualname))
    try:
        second = function(*arguments, **options)
    finally:
        sys.setprofile(None)
        gc.enable()
    assert entered == []
    np.testing.assert_equal(second if isinstance(first, dict) else np.array(second), first)
    return second


@pytest.mark.parametrize("function", point_functions.ALL, ids=lambda function: function.name)
def test_every_function_in_every_form(function):
    few = 20 if function.is_slow else 40
    inputs = function.inputs(few)
    whole = as_tuple(without_python(function.function, *inputs, threads=2))
    without_python(function.function, *(float(each[0]) for each in inputs))
    without_python(function.function, *(np.float32(each[0]) for each in inputs))
    for size in (1, 3, few):
        listed = without_python(function.function, *(each[:size].tolist() for each in inputs))
        assert_same_bits(listed, tuple(each[:size] for each in whole))
    out = tuple(np.empty((few, len(whole))).T)
    assert_same_bits(without_python(function.function, *inputs, out=out if len(out) > 1 else out[0]), whole)


@pytest.mark.parametrize("code", "?bBhHiIlLqQefdg")
def test_numpy_scalars_and_arrays_of_every_real_type(code):
    one = np.dtype(code).type(1)
    assert without_python(geodetic_to_ecef, one, one, h=one) == geodetic_to_ecef(1.0, 1.0, 1.0)
    assert_same_bits(
        without_python(geodetic_to_ecef, np.ones((2, 2), code), 1, 1), geodetic_to_ecef(np.ones((2, 2)), 1, 1)
    )


def test_options_in_every_form(tmp_path):
    (path := tmp_path / "a.gtx").write_bytes(gtx())
    grid = grs80.read_grid(path)
    for ellipsoid in (grs80.WGS84, "WGS84", "epsg:7030", grs80.Ellipsoid(5e6, f=0.1)):
        without_python(geodetic_to_ecef, lon=2, lat=1, ellipsoid=ellipsoid, deg=False)
    for geoid in (
        "egm96",
        "EPSG:5773",
        path,
        str(path),
        grid,
        grs80.fit_geoid([40, 40.1], 10, [31, 32], 0, geoid=grid),
    ):
        without_python(geoid_height, 40, 10, geoid=geoid)
    model = grs80.GravityModel(np.eye(1), np.eye(1), gm=grs80.GRS80.gm, radius=grs80.GRS80.a)
    assert list(without_python(model.evaluate, ["gravity", "potential"], 1, 2, max_degree=0)) == [
        "gravity",
        "potential",
    ]
    without_python(grs80.stacked.geodetic_to_enu, np.ones((5, 3)), (1, 2, 3))
    without_python(grs80.enu_rotation, 1, 2)


def test_an_option_that_changes_is_noticed(tmp_path, monkeypatch):
    grid = grs80.Grid(np.full((2, 2), 30), [39, 41], [9, 11])
    fit = grs80.fit_geoid([40, 40.1], 10, [31, 31], 0, geoid=grid)
    assert without_python(geoid_height, 40, 10, geoid=fit) == pytest.approx(31)
    fit.parameters[0] = 2
    assert without_python(geoid_height, 40, 10, geoid=fit) == 32
    fit.parameters = [3]
    assert geoid_height(40, 10, geoid=fit) == geoid_height(40, 10, geoid=fit) == 33
    for spoil in (lambda: grid.attrs.update(units="mGal"), lambda: setattr(grid, "attrs", {"units": "mGal"})):
        grid.attrs.clear()
        without_python(geoid_height, 40, 10, geoid=grid)
        spoil()
        with pytest.raises(ValueError, match="metres"):
            geoid_height(40, 10, geoid=grid)

    model, names = grs80.GravityModel(np.eye(1), np.eye(1), gm=grs80.GRS80.gm, radius=grs80.GRS80.a), ["gravity"]
    without_python(model.evaluate, names, 1, 2)
    names[0] = "potential"
    assert list(model.evaluate(names, 1, 2)) == ["potential"]

    for value, folder in enumerate("ab"):
        (tmp_path / folder).mkdir()
        monkeypatch.chdir(tmp_path / folder)
        for step in (0, 10):
            grs80.Grid(np.full((2, 2), value + step), [39, 41], [9, 11]).write("geoid.gtx")
            assert without_python(geoid_height, 40, 10, geoid="geoid.gtx") == value + step
    os.remove("geoid.gtx")
    with pytest.raises(FileNotFoundError):
        geoid_height(40, 10, geoid="geoid.gtx")


def test_no_grid_or_model_is_kept_alive():
    for value in range(50):
        grid = grs80.Grid(np.full((2, 2), value), [0, 1], [0, 1])
        model = grs80.GravityModel(np.eye(1), np.eye(1), gm=1 + value, radius=1)
        # A new object often gets the address of the last.
        assert grid.interpolate(0, 0) == geoid_height(0, 0, geoid=grid) == value
        assert model.acceleration(1, 0, 0).x == -1 - value
        references = [weakref.ref(each) for each in (grid, grid.values, model, model.c)]
        del grid, model
        assert [reference() for reference in references] == [None] * 4


def test_more_options_than_are_remembered():
    for _ in range(2):
        for name, ellipsoid in grs80.ELLIPSOIDS.items():
            assert geodetic_to_ecef(0, 0, ellipsoid=name).x == ellipsoid.a


@pytest.mark.parametrize(
    "option", [{"threads": 0}, {"threads": True}, {"deg": 1.0}, {"deg": None}, {"lat": 1}, {"x": 1}]
)
def test_bad_calls_stay_bad(option):
    geodetic_to_ecef(1, 2, deg=1)
    with pytest.raises((TypeError, ValueError), match=next(iter(option))):
        geodetic_to_ecef(1, 2, **option)


@given(st.lists(st.tuples(st.integers(0, 40), st.sampled_from([-3, -2, -1, 1, 2, 3])), min_size=4, max_size=4))
def test_any_overlap_of_out(views):
    memory = np.linspace(1, 80, 100)
    lat, h, north, up = (memory[30 + start :: step][:9] for start, step in views)
    expected, before = grs80.normal_gravity_vector(lat, h), memory.copy()
    if np.shares_memory(north, up):
        with pytest.raises(ValueError, match="overlaps"):
            grs80.normal_gravity_vector(lat, h, out=(north, up))
        np.testing.assert_array_equal(memory, before)
    else:
        assert_same_bits(grs80.normal_gravity_vector(lat, h, out=(north, up)), expected)


@pytest.mark.parametrize("size", [3, 1000, 600_000, 1_100_000])
@pytest.mark.parametrize("threads", [1, 2])
def test_results_own_their_memory(size, threads):
    for _ in range(2):
        gamma = grs80.normal_gravity(np.zeros(size), threads=threads)
        assert gamma.flags.owndata and gamma.base is None
        gamma.resize(2 * size, refcheck=False)
        assert (gamma[size - 1], gamma[size]) == (grs80.GRS80.gamma_e, 0)


def messages(function, *arguments, **options):
    """Of the first call, and the same of the second."""
    found = []
    for _ in range(2):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            function(*arguments, **options)
        assert all(each.filename == __file__ for each in caught)
        found.append(" ".join(f"{each.category.__name__}: {each.message}" for each in caught))
    assert found[0] == found[1]
    return found[0]


@pytest.mark.parametrize(
    ("lat", "lon", "hint"),
    [
        ([151.2, 153.0], [-33.9, -27.5], "swapped?"),
        ([18.4, 151.2], [-33.9, -33.9], "swapped?"),
        ([5_247_000.0, 5_247_100.0], [465_000.0, 465_100.0], "projected coordinates?"),
        ([91.0, 45.0], [10.0, 170.0], None),
        ([120.0], [100.0], None),
        ([-9999.0, -9999.0], [-9999.0, -9999.0], None),
        ([9.97e36, 45.0], [10.0, 10.0], None),
    ],
)
def test_a_mistake_is_named_only_if_it_explains_the_points(lat, lon, hint):
    message = messages(geodetic_to_ecef, lat, lon)
    assert message.startswith("DomainWarning")
    assert hint in message if hint else "?" not in message


def test_a_swap_is_named_only_if_it_brings_the_points_into_the_grid():
    grid = grs80.Grid(np.zeros((2, 2)), [45, 48], [5, 11])
    assert "swapped?" in messages(grid.interpolate, [7, 8], [46, 47])
    assert "?" not in messages(grid.interpolate, [46, 52], [7, 13])


PLATEAU = grs80.Grid(np.full((41, 41), 1000), np.linspace(44.8, 45.2, 41), np.linspace(6.8, 7.2, 41))


@pytest.mark.parametrize(
    ("name", "arguments", "options", "words"),
    [
        ("bouguer_anomaly", (9.8, 45, 100), {"density": 2.67}, "g/cm³"),
        ("bouguer_correction", ([100] * 99,), {"density": 2.67}, "g/cm³"),
        ("bouguer_correction", (100,), {"density": 1.225}, ""),
        ("bouguer_anomaly", (9.8, 45, 100), {"density": [0, -1640, 100]}, ""),
        ("free_air_anomaly", ([2e-4, -1e-4, np.nan], 45, 100), {}, "anomaly?"),
        ("gravity_disturbance", ([25.3, 9.0, -40.1], 45, 100), {}, "anomaly?"),
        ("gravity_disturbance", ([0, 0, 0.2], 0, [0, 0, 3.5e7]), {}, ""),
        ("gravity_disturbance", (1.62, 45, 0), {"ellipsoid": "Moon"}, ""),
        ("ecef_to_geodetic", (4000.0, 1000.0, 4850.0), {}, "kilometres"),
        ("ecef_to_enu", ([26000.0] * 99, 1000, 4850, 45, 7, 0), {}, "kilometres"),
        ("normal_gravity_ecef", (4000, 1000, 4850), {}, "kilometres"),
        ("ecef_to_geodetic", ([7000, 0, 1e5, 7e6], 0, 0), {}, ""),
        ("convert_anomaly", ([20, -3.5, 0], 45, 1930, 1980), {}, "mGal?"),
        ("convert_anomaly", ([20e-5, -350e-5], 45, "1930", "1980"), {}, ""),
        ("fit_geoid", ([47.2, 47.5], 8.4, [452.1, 431.9], [500.1, 479.8]), {}, "swapped?"),
        ("fit_geoid", ([47.2, 47.5], 8.4, [500.1, 479.8], [100.0, 79.8]), {}, ""),
        ("terrain_correction", (45, 7, 1000 / 0.3048, PLATEAU), {"radius": 5e3}, "far above or below"),
        ("terrain_correction", (45, 7, [1100, 900, 3000], PLATEAU), {"radius": 5e3}, ""),
    ],
)
def test_inputs_that_nobody_could_mean(name, arguments, options, words):
    message = messages(getattr(grs80, name), *arguments, **options)
    assert (message.startswith("UserWarning") and words in message) if words else message == ""


def test_an_unlikely_input_keeps_its_result():
    with pytest.warns(UserWarning, match="g/cm³"):
        assert grs80.bouguer_correction(1000, density=2.67) == pytest.approx(1.1196875e-6)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: grs80.get_ellipsoid("ETRS89"), "datum, whose ellipsoid is GRS80"),
        (lambda: grs80.geoid_height(47, 11, geoid="Austria"), "Austria-GRS80"),
        (lambda: grs80.geoid_height(47, 11, geoid=grs80.find_geoids(47, 11)[0]), r"pass its \.name"),
        (lambda: grs80.stokes(grs80.Grid(np.full((2, 2), 9.79), [0, 1], [0, 1])), "observed gravity"),
    ],
)
def test_an_error_leads_the_right_way(call, words):
    with pytest.raises((ValueError, TypeError, OSError), match=words):
        call()
