"""The functions inside numba.njit. Nothing here registers them: that is the package's entry point's work."""

import ctypes
import gc
import importlib
import inspect
import json
import pickle
import pkgutil
import weakref

import numpy as np
import point_functions
import pytest
from model_files import GM, RADIUS, kaula
from support import FIXTURES, ROOT, as_tuple, assert_same_bits, run_code, run_python

import grs80
from grs80._entrances import slots
from grs80.cython_api import ADDRESSES

numba = pytest.importorskip("numba")
GRID = grs80.egm96("cubic").crop(40, 50, 0, 20)
MODEL = grs80.GravityModel(*kaula(12), gm=GM, radius=RADIUS)


def test_every_function_gives_the_bits_that_python_does():
    names = {path.partition(":")[2] for subject, path in slots.FUNCTIONS if subject in ("ellipsoid", "geoid")}
    functions = [each for each in point_functions.ALL if each.name in names]
    assert len(functions) == len(names) > 40
    points = [tuple(map(float, each.inputs(()))) for each in functions]
    calls = [f"grs80.{each.name}(*points[{k}])" for k, each in enumerate(functions)]
    everything = eval(f"lambda points: ({', '.join(calls)})")
    found, expected = numba.njit(everything)(tuple(points)), everything(points)
    assert found == expected
    assert list(map(type, found)) == list(map(type, expected))


def with_options(lat, ellipsoid, grid, fit, model, deg):
    return (
        grs80.geodetic_to_ecef(lat, 1, ellipsoid=ellipsoid, deg=deg),
        grs80.geodetic_to_ecef(lon=1, lat=lat, h=np.float32(2.5), ellipsoid="Airy"),
        grs80.normal_gravity(lat, 5, centrifugal=False, deg=deg, ellipsoid=grs80.MARS),
        grs80.normal_gravity(lat, centrifugal=deg, ellipsoid=ellipsoid) * ellipsoid.a * grs80.WGS84.gamma_p,
        grs80.orthometric_height(lat + 45, 7, 100, geoid=grid),
        grs80.geoid_height(lat + 45, 7, geoid=GRID),
        grs80.geoid_height(lat, 1, geoid="EPSG:5773", deg=deg),
        grs80.ellipsoidal_height(lat + 45, 7, 100, geoid=fit),
        grid.interpolate(lat + 45, 8),
        model.acceleration(7e6, lat, 1e6),
        MODEL.acceleration(7e6, lat, 1e6),
        model.gradient_tensor(7e6, lat, 1e6),
        MODEL.gradient_tensor(7e6, lat, 1e6),
    )


def test_options_as_arguments_and_as_globals():
    compiled, fit = numba.njit(with_options), grs80.fit_geoid([45, 46], 7, [50, 51], 0)
    for ellipsoid, deg in ((grs80.WGS84, True), (grs80.MOON, False), (grs80.get_ellipsoid("CGCS2000"), True)):
        fit.parameters[0] += 1
        arguments = 0.7, ellipsoid, grs80.egm96("bilinear"), fit, MODEL, deg
        assert compiled(*arguments) == with_options(*arguments)
    assert len(compiled.signatures) == 1


def test_impossible_points_give_nan():
    found = numba.njit(lambda lat: (grs80.geodetic_to_ecef(lat + 91, 0).z, grs80.geoid_height(lat, 0, geoid=GRID)))(0.0)
    assert np.isnan(found).all()


@pytest.mark.parametrize(
    ("function", "argument", "message"),
    [
        (lambda lat: grs80.normal_gravity(lat), np.zeros(2), "lat must be a number"),
        (lambda shape: grs80.normal_gravity(1, ellipsoid=shape), grs80.get_ellipsoid("Airy"), "gravity field"),
        (lambda lat: grs80.normal_gravity(lat, ellipsoid="WGS48"), 1, "unknown ellipsoid"),
        (lambda model: model.acceleration(7e6, 0, 0, max_degree=2.5), MODEL, "whole number"),
        (lambda name: grs80.normal_gravity(1, ellipsoid=name), "WGS84", "written in the code"),
        (
            lambda grid: grs80.geoid_height(0, 0, geoid=grid),
            grs80.Grid([[1]], [0], [0], attrs={"units": "mGal"}),
            "metres",
        ),
    ],
)
def test_mistakes_are_refused_when_compiling(function, argument, message):
    with pytest.raises(numba.TypingError, match=message):
        numba.njit(function)(argument)


def test_parallel_and_cached(tmp_path):
    (tmp_path / "program.py").write_text(
        """
import numba, numpy as np, grs80
GRID = grs80.egm96("bilinear").crop(-10, 10, 0, 10)

@numba.njit(parallel=True, cache=True)
def heights(lat, ellipsoid):
    found = np.empty((4, lat.size))
    for i in numba.prange(lat.size):
        found[0, i] = grs80.geodetic_to_ecef(lat[i], 5, ellipsoid=grs80.WGS84).z
        found[1, i] = grs80.normal_gravity(lat[i], 5, ellipsoid=ellipsoid)
        found[2, i] = grs80.geoid_height(lat[i], 5, geoid=GRID)
        found[3, i] = grs80.geoid_height(lat[i], 5)
    return found

np.save("found", heights(np.linspace(-10, 10, 5000), grs80.MARS))
print(sum(heights.stats.cache_hits.values()))
""",
        encoding="utf-8",
    )
    lat = np.linspace(-10, 10, 5000)
    expected = (
        grs80.geodetic_to_ecef(lat, 5, ellipsoid="WGS84").z,
        grs80.normal_gravity(lat, 5, ellipsoid="Mars"),
        grs80.geoid_height(lat, 5, geoid=grs80.egm96("bilinear").crop(-10, 10, 0, 10)),
        grs80.geoid_height(lat, 5),
    )
    for hits in "01":
        done = run_python("program.py", cwd=tmp_path)
        assert (done.stdout.strip(), done.stderr) == (hits, "")
        assert_same_bits(tuple(np.load(tmp_path / "found.npy")), expected)


def test_grs80_does_not_import_numba():
    run_code("import sys, grs80, grs80.cython_api; grs80.geoid_height(1, 2); assert 'numba' not in sys.modules")


def test_a_generator_keeps_its_geoid_alive_and_then_lets_it_go():
    run_code("""
        import gc, weakref, numba, numpy as np, grs80
        from grs80._entrances import numba_types

        @numba.njit
        def heights(geoid):
            for lon in range(3):
                yield grs80.geoid_height(0.5, lon, geoid=geoid)

        class Tracked(grs80.cython_api.PreparedGeoid):
            pass

        tables = weakref.WeakSet()
        numba_types.PreparedGeoid = lambda geoid: [table := Tracked(geoid), tables.add(table)][0]
        fit = lambda: grs80.fit_geoid([0, 1], 1, [50, 51], 0)
        grid = lambda: grs80.Grid(np.full((2, 2), 7.0), [0, 1], [0, 2])
        for make in fit, grid:
            waiting = heights(make())
            gc.collect()
            litter = [np.full(size, 1e300) for size in range(1, 3000)]
            assert len(tables) == (make is fit)
            assert list(waiting) == list(grs80.geoid_height(0.5, range(3), geoid=make()))
            del waiting
            gc.collect()
            assert not tables
    """)


def test_cached_code_reports_a_lost_file_once(tmp_path):
    (tmp_path / "program.py").write_text(
        "import numba, grs80\n@numba.njit(cache=True)\n"
        "def heights(): return [grs80.geoid_height(0.5, lon, geoid='a.gtx') for lon in range(3)]\nprint(heights())",
        encoding="utf-8",
    )
    grs80.Grid(np.full((2, 2), 7.0), [0, 1], [0, 2]).write(tmp_path / "a.gtx")
    assert run_python("program.py", cwd=tmp_path).stdout.strip() == "[7.0, 7.0, 7.0]"
    (tmp_path / "a.gtx").unlink()
    done = run_python("program.py", cwd=tmp_path)
    assert (done.stdout.strip(), done.stderr.count("Exception ignored")) == ("[nan, nan, nan]", 1)
    assert "a.gtx" in done.stderr


def test_a_new_function_gets_the_file_as_it_is_now(tmp_path, monkeypatch):
    compiled = []
    for folder, height in (("first", 7.0), ("second", 8.0), ("second", 9.0)):
        (tmp_path / folder).mkdir(exist_ok=True)
        monkeypatch.chdir(tmp_path / folder)
        grs80.Grid(np.full((2, len(compiled) + 2), height), [0, 1], range(len(compiled) + 2)).write("geoid.gtx")
        compiled.append(numba.njit(lambda lon: grs80.geoid_height(0.5, lon, geoid="geoid.gtx")))
        assert compiled[-1](0.5) == height
    assert [each(0.5) for each in compiled] == [7, 8, 9]


def with_degrees(model, low, high):
    return (
        model.acceleration(7e6, 1e5, 1e6, max_degree=high),
        model.acceleration(7e6, 1e5, 1e6, min_degree=low),
        MODEL.acceleration(7e6, 1e5, 1e6, min_degree=low, max_degree=high),
        MODEL.acceleration(7e6, 1e5, 1e6, max_degree=None),
        model.gradient_tensor(7e6, 1e5, 1e6, max_degree=high),
    )


def test_a_models_degrees_may_change_from_call_to_call():
    compiled, model = numba.njit(with_degrees), grs80.GravityModel(*kaula(40), gm=GM, radius=RADIUS)
    degrees = [(0, 12), (2, 4), (3, 4), (0, 0), (2, 4)]
    found = [compiled(model, *each) for each in degrees]
    assert found == [with_degrees(model, *each) for each in degrees]
    assert len({each[2] for each in found}) == 4
    for low, high in ((0, 13), (0, -1), (-1, 5), (5, 4)):
        with pytest.raises(ValueError, match="max_degree"):
            compiled(model, low, high)


def test_threads_may_ask_for_new_degrees_and_the_model_is_then_let_go():
    @numba.njit(parallel=True)
    def pulls(model):
        found = np.empty(410)
        for i in numba.prange(410):
            found[i] = model.acceleration(6.4e6, 1e5, 1e6, max_degree=i % 41).x
        return found

    model = grs80.GravityModel(*kaula(40), gm=GM, radius=RADIUS)
    assert_same_bits(pulls(model), [model.acceleration(6.4e6, 1e5, 1e6, max_degree=i % 41).x for i in range(410)])
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None


def test_what_the_releases_cached_code_holds_keeps_its_meaning():
    """A cache suits one processor and one Numba. So its numbers and pickles are stored, and this does as it would."""
    numba.core.entrypoints.init_all()
    released = json.loads((FIXTURES / "compiled-format-1/numba.json").read_text("utf-8"))
    pointer, size = ctypes.c_void_p, ctypes.c_ssize_t
    run = ctypes.CFUNCTYPE(None, pointer, ctypes.c_int32, pointer, pointer, size)(ADDRESSES["grs80_run"])
    table_of = ctypes.CFUNCTYPE(pointer, ctypes.c_char_p, size)(ADDRESSES["grs80_table_of_constant"])
    frozen = {subject: bytes.fromhex(text) for subject, text in released["frozen"].items()}
    values = {subject: pickle.loads(pickled)[1] for subject, pickled in frozen.items()}
    tables = {subject: table_of(pickled, len(pickled)) for subject, pickled in frozen.items()}
    points = {each.name: each for each in point_functions.ALL} | {
        "interpolate": point_functions.PointFunction("", None, "lat lon")
    }

    for name, slot in released["slots"].items():
        subject = next((each for each in ("model", "grid") if hasattr(values[each], name)), None)
        function = getattr(values[subject] if subject else grs80, name)
        parameters = inspect.signature(function).parameters
        subject = subject or ("geoid" if "geoid" in parameters else "ellipsoid")
        given = {subject: values[subject]} if subject in parameters else {}
        for flag in (None, *(flag for flag in released["steps"] if flag in parameters)):
            point = np.array(points[name].inputs(())) / (100 if flag == "deg" else 1)
            point[np.array(points[name].kinds) == "g"] = 9.8
            expected = as_tuple(function(*point, **given, **({flag: False} if flag else {})))
            found = np.empty(len(expected))
            run(
                tables[subject],
                slot + released["steps"].get(flag, 0),
                point.ctypes.data,
                found.ctypes.data,
                found.nbytes,
            )
            assert tuple(found) == expected, name

    constants = (ctypes.c_double * len(released["constants"])).from_address(tables["ellipsoid"])
    assert list(constants) == [getattr(grs80.WGS84, name) for name in released["constants"]]
    for path, fields in released["results"].items():
        assert list(pkgutil.resolve_name(path)._fields) == fields
    for subject, text in released["types"].items():
        assert pickle.loads(bytes.fromhex(text)) == numba.typeof(values[subject])
    _owner, table = pickle.loads(bytes.fromhex(released["unbox"]))(grs80.MARS, False)
    assert ctypes.c_double.from_address(table).value == grs80.MARS.a


def test_a_later_function_takes_no_earlier_ones_slot(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    write_compiled = importlib.import_module("write_compiled")
    earlier = tuple(each for each in slots.FUNCTIONS if not each[1].endswith(":meridian_radius"))
    later = write_compiled.in_their_slots(earlier, write_compiled.offered())
    assert later == (*earlier, ("ellipsoid", "grs80.geometry:meridian_radius"))
