import functools
import inspect
import pickle
import zipapp

import pytest
from support import run_code, run_python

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
        assert again.changed == report.changed and "geodetic2ecef" in str(again)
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
    assert set(accelerate().skipped.values()) <= {"not installed"}
