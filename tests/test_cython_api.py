"""An extension of a user's, compiled against the installed package."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import point_functions
import pytest
from support import FIXTURES, run_code, run_python

import grs80

EXTENSION = """
# cython: language_level=3
from grs80 cimport cython_api as api
from grs80.cython_api cimport Ecef, PreparedEllipsoid, PreparedGeoid, PreparedModel, geodetic_to_ecef

def with_options(double lat, model):
    cdef PreparedEllipsoid airy = PreparedEllipsoid("Airy"), mars = PreparedEllipsoid("Mars")
    cdef PreparedModel low = PreparedModel(model, max_degree=2)
    cdef Ecef point, impossible, pull
    cdef double gamma, no_field
    with nogil:
        point = geodetic_to_ecef(lat, 1, 2, airy, deg=False)
        impossible = geodetic_to_ecef(lat + 90, 1, 2)
        gamma = api.normal_gravity(lat, 2, mars, deg=True, centrifugal=False)
        no_field = api.normal_gravity(lat, 2, airy)
        pull = api.acceleration(low, 7e6, lat, 1e6)
    return point, gamma, pull, api.gradient_tensor(low, 7e6, lat, 1e6), [impossible.x, impossible.z, no_field]

def everything():
    cdef PreparedGeoid geoid = PreparedGeoid("egm96")
    return [CALLS]
"""
MODEL = "grs80.GravityModel(np.tri(4), np.tri(4), gm=4e14, radius=6e6)"


def values(result):
    return result._asdict() if isinstance(result, tuple) else result


def further_arguments(function):
    """Those that have a default in Python, and none in Cython."""
    return "".join(
        text for name, text in (("geoid", ", geoid"), ("density", ", 2670")) if name in function.__annotations__
    )


@pytest.mark.parametrize(
    "folder", [Path(grs80.__file__).parent, FIXTURES / "compiled-format-1"], ids=["now", "released"]
)
def test_an_extension_gets_the_bits_that_python_does(folder, tmp_path):
    """Also one that was compiled against the declarations of an earlier release, and not again since."""
    pytest.importorskip("Cython")
    pytest.importorskip("setuptools")
    declarations = (folder / "cython_api.pxd").read_text("utf-8")
    declared = re.findall(r"(?m)^cdef (?!class)\w+ (\w+)\(", declarations)
    functions = [each for each in point_functions.ALL if each.name in declared and each.name in grs80.__all__]
    assert {each.name for each in functions} == set(declared) - {"acceleration", "gradient_tensor"}
    points = [list(map(float, each.inputs(()))) for each in functions]
    calls = [
        f"api.{each.name}({str(point)[1:-1]}{further_arguments(each.function)})"
        for each, point in zip(functions, points, strict=True)
    ]
    (tmp_path / "extension.pyx").write_text(EXTENSION.replace("CALLS", ", ".join(calls)), encoding="utf-8")
    if folder.parent == FIXTURES:
        # Cython looks beside the source first.
        (tmp_path / "grs80").mkdir()
        (tmp_path / "grs80/__init__.pxd").touch()
        (tmp_path / "grs80/cython_api.pxd").write_text(declarations, encoding="utf-8")
    run_python("-m", "Cython.Build.Cythonize", "-i", "extension.pyx", cwd=tmp_path, env={"CFLAGS": "-O0"})
    shutil.rmtree(tmp_path / "grs80", ignore_errors=True)
    assert ("meridian_radius" in (tmp_path / "extension.c").read_text("utf-8")) == ("meridian_radius" in declared)
    code = "import json, numpy as np, grs80, extension as e\n"
    code += f"print(json.dumps([e.everything(), *e.with_options(0.7, {MODEL})]))"
    everything, point, gamma, pull, tensor, undefined = json.loads(run_code(code, cwd=tmp_path).stdout)
    assert everything == [values(each(*point)) for each, point in zip(functions, points, strict=True)]
    assert point == values(grs80.geodetic_to_ecef(0.7, 1, 2, ellipsoid="Airy", deg=False))
    assert gamma == grs80.normal_gravity(0.7, 2, ellipsoid="Mars", centrifugal=False)
    assert pull == values(eval(MODEL).acceleration(7e6, 0.7, 1e6, max_degree=2))
    assert tensor == values(eval(MODEL).gradient_tensor(7e6, 0.7, 1e6, max_degree=2))
    assert np.isnan(undefined).all()
