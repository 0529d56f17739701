"""A missing extra's message gives a command that installs it."""

import re
import sys
import tomllib

import pytest
from support import ROOT

from grs80._extras import LIBRARIES, require

DECLARED = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["optional-dependencies"]


def libraries_of(extra):
    found = set()
    for requirement in DECLARED[extra]:
        name, *bracketed = re.findall(r"\w+", requirement.partition(">")[0])
        found |= set().union(*map(libraries_of, bracketed)) if name == "grs80" else {name, *bracketed}
    return found


def test_the_messages_and_the_manual_name_the_libraries_that_each_extra_installs():
    extras = re.findall(r"\w+", DECLARED["all"][0])[1:]
    assert {extra: set(names) for extra, names in LIBRARIES.items()} == {extra: libraries_of(extra) for extra in extras}
    page = (ROOT / "docs/installing.md").read_text(encoding="utf-8")
    assert {extra: names.split() for extra, names in re.findall(r"(?m)^\| `(\w+)` \|.*\| (.*) \|$", page)} == LIBRARIES


@pytest.mark.parametrize(
    ("python", "typed"),
    [
        ("/venv/bin/python", "/venv/bin/python"),
        (r"C:\My jobs\python.exe", r'"C:\My jobs\python.exe"'),
        (None, "python"),
    ],
)
def test_the_command_is_for_the_python_that_is_running(python, typed, monkeypatch):
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(ImportError, match=r"^a raster needs rasterio; .*grs80\[raster\]") as caught:
        require("rasterio", "raster", "a raster")
    assert str(caught.value).endswith(f"run: {typed} -m pip install rasterio pyproj")


def test_a_frozen_program_is_not_told_to_run_pip(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setitem(sys.modules, "scipy", None)
    with pytest.raises(ImportError, match=r"frozen without grs80\[gridding\]$"):
        require("scipy", "gridding", "gridding")
