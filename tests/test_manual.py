"""Every example in the README, the manual and examples/ runs, and prints what is shown."""

import doctest
import re
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, run_python

import grs80
from grs80.cli._parser import parse

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DATA = {
    "south-africa-gravity.ast": "surveys",
    "australian-stations.dat": "surveys",
    "au_ga_AUSGeoid98.tif": "grids",
    "EGM96.gfc.gz": "models",
    "EGM2008_360.gfc.gz": "models",
    "bushveld_topography.nc": "terrain",
}
# What a page needs installed, by a word that it uses.
PEERS = {
    "pandas": ["pandas"],
    "boule": ["boule", "erfa", "pymap3d", "pyproj"],
    ".tif": ["tifffile"],
    ".png": ["matplotlib"],
    ".nc": ["netCDF4"],
    "grid_anomalies": ["scipy"],
}


def blocks_of(page):
    return re.findall(r"^```(python|pycon|console)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def check_session(session):
    for command, expected in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", session, re.M):
        program, *arguments = shlex.split(command)
        done = run_python(*(["-m", "grs80"] if program == "grs80" else []), *arguments)
        assert doctest.OutputChecker().check_output(expected, done.stdout, doctest.ELLIPSIS), done.stdout[:900]
        assert "warning" not in done.stderr


@pytest.mark.parametrize("page", list(filter(blocks_of, PAGES)), ids=lambda page: page.name)
def test_page(page, data, tmp_path, monkeypatch):
    blocks = blocks_of(page)
    code = "".join(text for _, text in blocks)
    for module in (module for word, modules in PEERS.items() if word in code for module in modules):
        pytest.importorskip(module)
    for name in (name for name in DATA if name in code):
        shutil.copyfile(data(f"{DATA[name]}/{name}"), tmp_path / name)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"grs80": grs80, "np": np}
    for kind, text in blocks:
        if kind == "console":
            check_session(text)
        elif kind == "python":
            exec(text, names)
        else:
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert doctest.DocTestRunner().run(test, clear_globs=False).failed == 0
            names = test.globs


@pytest.mark.parametrize(
    ("script", "printed"),
    [
        ("gravity_survey.py", "Free-air anomaly: -101.9 to 131.5 mGal"),
        ("gnss_levelling.py", "to ECEF within 0.22 mm"),
        ("regional_geoid.py", "The quasigeoid, less SAGEOID2010: spread 6.7 cm"),
    ],
)
def test_example(script, printed, data, tmp_path):
    for module in ("matplotlib", "pyproj", "scipy", "tifffile"):
        pytest.importorskip(module)
    assert printed in run_python(ROOT / "examples" / script, "--data", data(""), "--output", tmp_path).stdout
    assert list(tmp_path.glob("*.png"))


@pytest.mark.skipif(sys.platform == "win32", reason="it measures memory with the module resource")
def test_the_dask_example():
    pytest.importorskip("dask.array")
    printed = run_python(ROOT / "examples/billion_points.py", "3e6").stdout
    assert float(re.search(r"round trip (\S+) nm", printed)[1]) < 9


def test_the_examples_in_the_help_are_valid(command):
    for name in ("constants", "ecef", "geodetic", "gravity", "heights", "model", "stokes", "plot"):
        for example in command(name, "--help").output.partition("example:\n")[2].splitlines():
            assert callable(parse(shlex.split(example)[1:]).run)


def test_the_reference_and_the_readme_leave_nothing_out():
    reference, readme = (Path(ROOT, name).read_text(encoding="utf-8") for name in ("docs/api.md", "README.md"))
    assert [
        name for name in grs80.__all__ if callable(getattr(grs80, name)) and f"grs80.{name}\n" not in reference
    ] == []
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == ["index.md"]
