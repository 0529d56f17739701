"""The reference is complete, and each of its examples runs as pasted."""

import doctest
import inspect
import re

import pytest

import grs80
import grs80.compat

# What follows no formula has no source to cite.
WITHOUT_SOURCE = """build_info Ellipsoid.constants Grid Grid.crop Grid.resample Grid.to_xarray Grid.from_xarray
Grid.plot GeoidFit.to_grid GravityModel compat.accelerate compat.restore
read_dem read_table""".split()  # noqa: SIM905


def public_callables():
    found = {name: getattr(grs80, name) for name in grs80.__all__}
    found |= {f"stacked.{name}": getattr(grs80.stacked, name) for name in grs80.stacked.__all__}
    found |= {f"compat.{name}": getattr(grs80.compat, name) for name in ("accelerate", "restore")}
    for name, owner in list(found.items()):
        if inspect.isclass(owner) and not issubclass(owner, (tuple, BaseException)):
            found |= {f"{name}.{key}": getattr(owner, key) for key in vars(owner) if not key.startswith("_")}
    return {name: value for name, value in found.items() if callable(value)}


PUBLIC = public_callables()
# Results and errors are made by the library, not called by its users.
CALLED = [
    name
    for name, value in PUBLIC.items()
    if not (inspect.isclass(value) and issubclass(value, (tuple, BaseException, grs80.GeoidFit)))
]


def test_everything_public_is_documented():
    assert [name for name, value in PUBLIC.items() if not value.__doc__] == []


@pytest.mark.parametrize("name", CALLED)
def test_a_docstring_has_its_sections_and_every_parameter(name):
    text, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    sections = dict(re.findall(r"(?ms)^(\w+)\n-{3,}\n(.*?)(?=^\w+\n-{3,}|\Z)", text))
    needed = {"Examples"} | (set() if name in WITHOUT_SOURCE else {"References"})
    if not inspect.isclass(PUBLIC[name]) and signature.return_annotation not in (None, "None"):
        needed.add("Returns")
    assert needed <= sections.keys()
    described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^(\S.*?)(?: : .*)?$", sections.get("Parameters", ""))))
    assert sorted(described) == sorted(signature.parameters.keys() - {"self"})


@pytest.mark.parametrize("name", CALLED)
def test_an_example_runs_with_its_own_imports(name, tmp_path, monkeypatch):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    needs = {"xarray": "xarray", ".plot(": "matplotlib", "grid_anomalies": "scipy", "regional_geoid": "scipy"}
    needs |= {"screen_stations": "scipy", "geoid_uncertainty": "scipy", "shift_datum": "pyproj"}
    for word, module in needs.items():
        if any(word in line.source for line in example.examples):
            pytest.importorskip(module)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("GRS80_DATA_URL", "none")
    assert example.examples and doctest.DocTestRunner().run(example).failed == 0
