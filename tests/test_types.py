"""What a type checker makes of users' code."""

import inspect
import re
import typing

import pytest
from support import run_python

import grs80

PROGRAM = """
from typing import Any, assert_type

import numpy as np
from numpy.typing import NDArray

import grs80
from grs80 import Ecef, GeoidFit, stacked

Floats = NDArray[np.float64]

class Column:
    def __array__(self, dtype: Any = None) -> Any: ...

def wrapper(lat: float) -> float:
    return grs80.normal_gravity(lat)

def as_released(lat: Floats) -> Ecef:
    return grs80.geodetic_to_ecef(lat, 0)

def use(lat: Floats, single: NDArray[np.float32], grid: grs80.Grid, model: grs80.GravityModel) -> None:
    assert_type(grs80.geodetic_to_ecef(1, 2.0, np.float32(3), ellipsoid="WGS84"), Ecef[float])
    assert_type(grs80.geodetic_to_ecef(lat, 2, h=single).x, Floats)
    assert_type(grs80.ecef_to_aer([1.0], 2, 3, 4, 5, 6).azimuth, Floats)
    assert_type(grs80.normal_gravity(1, out=lat), Floats)
    assert_type(grs80.normal_gravity(Column()), Any)
    assert_type(grs80.enu_rotation(1, 2), Floats)
    assert_type(stacked.geodetic_to_enu(lat, (1, 2, 3)), Floats)
    assert_type(grid.interpolate(1, 2), float)
    assert_type(grs80.geoid_height(lat, lat, geoid=grid), Floats)
    assert_type(grs80.fit_geoid(lat, lat, lat, lat, surface="plane"), GeoidFit)
    assert_type(model.evaluate("gravity", 1, 2), float)
    assert_type(model.evaluate(["gravity", "potential"], lat, 2), dict[str, Floats])
    assert_type(model.acceleration(1, 2, 3).x, float)
    assert_type(model.gradient_tensor(lat, 2, 3), grs80.EcefTensor[Floats])

    grs80.normal_gravity("north")  # wrong
    grs80.normal_gravity(["45"])  # wrong
    grs80.normal_gravity(None)  # wrong
    grs80.normal_gravity(45, degrees=False)  # wrong
    grs80.geodetic_to_ecef(1, 2).lat  # wrong
    grs80.normal_gravity(45).shape  # wrong
    grs80.read_grid("a.gtx", method="bilnear")  # wrong
    grs80.Grid(lat, lat, lat, nodata="ignore")  # wrong
    grs80.convert_latitude(1, "geodetic", "geocentrc")  # wrong
    grs80.gravity_formula(1, "1971")  # wrong
    grs80.fit_geoid(lat, lat, lat, lat, surface="tilt")  # wrong
    grs80.stokes(grid, kernel="meisl")  # wrong
    grid.interpolate("1", 2)  # wrong
    model.evaluate("gravty", 1, 2)  # wrong
    model.grid("gravty", lat, lat)  # wrong
    model.with_tide_system("zero")  # wrong
    grs80.geodetic2ecef  # wrong
"""


def test_mypy_refuses_just_the_wrong_lines(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "program.py").write_text(PROGRAM, encoding="utf-8")
    report = run_python("-m", "mypy", "--strict", "program.py", cwd=tmp_path, check=False).stdout
    refused = {int(number) for number in re.findall(r"(?m)^program.py:(\d+): error", report)}
    assert refused == {number for number, line in enumerate(PROGRAM.split("\n"), 1) if line.endswith("# wrong")}, report


def public_callables():
    for module in (grs80, grs80.stacked, grs80.compat):
        for value in filter(callable, (getattr(module, name) for name in module.__all__)):
            yield value
            if inspect.isclass(value) and not issubclass(value, (tuple, BaseException)):
                members = [name for name in vars(value) if name == "__init__" or not name.startswith("_")]
                yield from filter(callable, (getattr(value, name) for name in members))


def test_hints_resolve_at_run_time():
    hints = {each: typing.get_type_hints(each) for each in public_callables()}
    assert [each for each, found in hints.items() if not inspect.isclass(each) and "return" not in found] == []
    assert hints[grs80.geodetic_to_ecef]["return"] is grs80.Ecef
    assert hints[grs80.Grid.interpolate]["deg"] is bool
