import functools
import importlib
import inspect
import pickle
import textwrap
import zipapp
from fractions import Fraction

import numpy as np
import pytest
from support import run_code, run_python

import grs80
from grs80.compat import accelerate, restore

pymap3d = pytest.importorskip("pymap3d")
IMPORTED_EARLY = pymap3d.ecef2geodetic


def is_accelerated(function=IMPORTED_EARLY):
    return function(0, 0, 0)[0] == 90


@pytest.fixture(autouse=True)
def restored():
    yield
    restore()


def test_idempotent_nestable_and_undone():
    assert not is_accelerated()
    report = accelerate()
    with accelerate() as again:
        assert again.changed == report.changed and "geodetic2ecef" in again.changed["pymap3d"]
    assert is_accelerated()
    restore()
    restore()
    assert not is_accelerated()


def test_an_unknown_version_is_left_alone(monkeypatch):
    monkeypatch.setattr(pymap3d, "__version__", "3.20.0")
    with pytest.warns(UserWarning, match="pymap3d is left alone"), accelerate() as report:
        assert not is_accelerated() and "3.20.0" in report.skipped["pymap3d"]


def test_absent_libraries_are_reported():
    code = "import sys, grs80; sys.modules['boule'] = None; print(grs80.compat.accelerate().skipped['boule'])"
    assert run_code(code).stdout == "not installed\n"


def test_running_a_script(tmp_path):
    (tmp_path / "sibling.py").write_text("from pymap3d import ecef2geodetic")
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, sibling\nprint(__name__, sys.argv[1:], sibling.ecef2geodetic(0, 0, 0)[0])\nsys.exit(3)"
    )
    done = run_python("-m", "grs80.compat", "--report", script, "--report", "-m", check=False)
    assert (done.returncode, done.stdout) == (3, "__main__ ['--report', '-m'] 90.0\n")
    assert "ecef2geodetic" in done.stderr
    assert "there is no file" in run_python("-m", "grs80.compat", tmp_path / "absent.py", check=False).stderr


def test_functions_stay_themselves():
    before = inspect.signature(IMPORTED_EARLY), inspect.getsource(IMPORTED_EARLY), IMPORTED_EARLY.__doc__
    with accelerate():
        assert pickle.loads(pickle.dumps(IMPORTED_EARLY)) is IMPORTED_EARLY is pymap3d.ecef2geodetic
        assert before == (inspect.signature(IMPORTED_EARLY), inspect.getsource(IMPORTED_EARLY), IMPORTED_EARLY.__doc__)
        with pytest.raises(ValueError, match="Slant") as caught:
            pymap3d.aer2enu(0, 0, -1)
    assert "Slant range" in str(caught.traceback[-1].statement)


def test_functions_that_the_program_has_replaced(monkeypatch):
    monkeypatch.setattr(pymap3d, "ecef2geodetic", functools.wraps(IMPORTED_EARLY)(lambda *a: IMPORTED_EARLY(*a)))
    with accelerate():
        assert is_accelerated(pymap3d.ecef2geodetic)
    monkeypatch.setattr(pymap3d, "ecef2geodetic", lambda *_: None)
    with pytest.warns(UserWarning, match="ecef2geodetic has been replaced"), accelerate():
        assert not is_accelerated()


def test_without_the_libraries_source():
    """As in a frozen program."""
    pytest.importorskip("boule"), pytest.importorskip("pyproj")
    code = """
        import inspect, boule, pymap3d, pyproj, grs80.compat
        def no_source(_):
            raise OSError
        inspect.getsourcelines = no_source
        mercator = pyproj.Transformer.from_crs(4326, 3857)
        def left_alone():
            gravity = boule.WGS84.centrifugal_potential((1.0, 2.0, 3.0), coordinate_system="cartesian")
            return gravity, mercator.transform(1, 2, radians=True), list(mercator.itransform([(1, 2)]))
        before = left_alone()
        grs80.compat.accelerate()
        print(pymap3d.ecef2geodetic(0, 0, 0)[0], left_alone() == before)
    """
    assert run_code(code).stdout == "90.0 True\n"


@pytest.mark.parametrize("form", ["script", "module", "zip"])
def test_the_program_is_still_main_when_it_exits(form, tmp_path):
    program = tmp_path / "program"
    program.mkdir()
    (program / "__main__.py").write_text(
        "import atexit, pickle, sys, pymap3d\n"
        "class Fix: pass\n"
        "atexit.register(lambda: print(type(pickle.loads(pickle.dumps(Fix()))), pymap3d.ecef2geodetic(0, 0, 0)[0]))\n"
        "print(sys.argv[1:], 'argparse' in globals())"
    )
    zipapp.create_archive(program)
    target = {"script": ["program/__main__.py"], "module": ["-m", "program"], "zip": ["program.pyz"]}[form]
    done = run_python("-m", "grs80.compat", *target, "7", cwd=tmp_path)
    assert done.stdout == "['7'] False\n<class '__main__.Fix'> 90.0\n"


def test_the_installed_version_of_every_peer_is_known():
    report = accelerate()
    for library in report.changed:
        importlib.import_module(library)
    assert set(report.skipped.values()) <= {"not installed"} and all(report.changed.values())


def test_nothing_is_imported_for_the_program(tmp_path):
    """PROJ reads this variable when pyproj is imported. Without the geoid it passes the height through."""
    pytest.importorskip("pyproj")
    grs80.Grid([[50, 50], [50, 50]], [40, 50], [0, 10]).write(tmp_path / "egm96_15.gtx")
    (tmp_path / "program.py").write_text(
        textwrap.dedent("""
        import os, sys

        def loaded():
            return sorted({"numpy", "pyproj", "pymap3d", "boule", "erfa"} & sys.modules.keys())

        def set_up():
            os.environ["PROJ_USER_WRITABLE_DIRECTORY"] = os.path.dirname(__file__)

        def height():
            before = loaded()
            import pyproj
            after = loaded()
            import numpy, grs80.compat
            geoid = pyproj.Transformer.from_crs(4979, "EPSG:4326+5773")
            return before, after, geoid.transform(45, 7, 100)[2], "1 served" in str(grs80.compat.accelerate())

        if __name__ == "__main__":
            import concurrent.futures, multiprocessing
            with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), set_up) as pool:
                print(pool.submit(height).result(120))
            set_up()
            print(height(), os.getcwd() in sys.path)
        """)
    )
    expected = "([], ['pyproj'], 50.0, True)"
    assert run_python("-m", "grs80.compat", tmp_path / "program.py").stdout == f"{expected}\n{expected} False\n"


def test_a_library_is_imported_as_usual():
    code = """
        import importlib.util, grs80.compat
        with grs80.compat.accelerate() as report:
            print(report.changed["pymap3d"], importlib.util.find_spec("pymap3d").loader.is_package("pymap3d"))
            from pymap3d.ecef import ecef2geodetic
            import pymap3d
            loader = pymap3d.__loader__
            print(ecef2geodetic(0, 0, 0)[0], type(loader).__name__, pymap3d.__spec__.loader is loader)
        print(ecef2geodetic(0, 0, 0)[0])
    """
    assert run_code(code).stdout == "() True\n90.0 SourceFileLoader True\n0.0\n"


def test_a_bad_level_is_refused_before_the_program_starts():
    done = run_python("-m", "grs80.compat", "-m", "this", env={"GRS80_SIMD": "avx9"}, check=False)
    assert done.stdout == "" and "GRS80_SIMD=avx9 cannot be used" in done.stderr


def test_the_report_counts_calls_and_gives_reasons():
    with accelerate() as report, np.errstate(invalid="ignore"):
        for lat in 1.0, 2.0, np.ones(3), np.inf:
            pymap3d.geodetic2ecef(lat, 0, 0)
        pymap3d.enu2uvw(Fraction(1), 0, 0, 0, 0)
    with accelerate():
        pymap3d.geodetic2ecef(1, 0, 0)
    assert str(report).startswith(
        "pymap3d: 3 calls served, 2 left to it\n"
        "  geodetic2ecef: 3 served\n"
        "  geodetic2ecef: 1 left, since the point is impossible\n"
        "  enu2uvw: 1 left, since an input is a Fraction\nboule: "
    )


def test_numba_compiles_the_librarys_own_code():
    numba = pytest.importorskip("numba")

    @functools.wraps(pymap3d.enu2uvw)
    def doubled(east, north, up, lat0, lon0, deg=True):
        return inlined(2 * east, 2 * north, 2 * up, lat0, lon0, deg)

    point = 1.0, 2.0, 3.0, 45.0, 7.0, True
    expected, compiled_later = np.array(pymap3d.enu2uvw(*point)), numba.njit(pymap3d.enu2uvw)
    with accelerate():
        inlined = numba.njit(pymap3d.enu2uvw, inline="always")
        numba.extending.register_jitable(pymap3d.uvw2enu)
        back = numba.njit(lambda u, v, w: pymap3d.uvw2enu(u, v, w, 45.0, 7.0))
        np.testing.assert_allclose(compiled_later(*point), expected, rtol=1e-15)
        np.testing.assert_allclose(numba.njit(doubled)(*point), 2 * expected, rtol=1e-15)
        np.testing.assert_allclose(back(*expected), point[:3], rtol=1e-14)
