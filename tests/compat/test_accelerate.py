import pytest
from support import run_code, run_python

from grs80.compat import accelerate, restore

pymap3d = pytest.importorskip("pymap3d")


def test_idempotent_nestable_and_undone():
    original = pymap3d.geodetic2ecef
    report = accelerate()
    fast = pymap3d.geodetic2ecef
    with accelerate() as again:
        assert again.changed == report.changed and "geodetic2ecef" in str(again)
    assert pymap3d.geodetic2ecef is fast is not original
    restore()
    restore()
    assert pymap3d.geodetic2ecef is pymap3d.ecef.geodetic2ecef is original


def test_an_unknown_version_is_left_alone(monkeypatch):
    monkeypatch.setattr(pymap3d, "__version__", "3.20.0")
    original = pymap3d.geodetic2ecef
    with pytest.warns(UserWarning, match="pymap3d is left alone"), accelerate() as report:
        assert pymap3d.geodetic2ecef is original and "3.20.0" in report.skipped["pymap3d"]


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
