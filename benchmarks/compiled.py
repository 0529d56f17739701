"""One conversion in a compiled loop, beside the textbook formula with libm: python benchmarks/compiled.py"""

import functools
import importlib
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from harness import best_times, describe_machine, table

# isort: split
import numba
import numpy as np

import grs80

POINTS = 100_000
A, B, E2, EP2 = grs80.GRS80.a, grs80.GRS80.b, grs80.GRS80.e2, grs80.GRS80.ep2
# Each loop's body, from the inputs p, q, r to the results u, v, w. The inverse is one step of Bowring's (1976).
BODIES = {
    "forward_ours": ["u, v, w = TRIPLE(geodetic_to_ecef(p, q, r))"],
    "forward_textbook": [
        "p, q = p * (pi / 180), q * (pi / 180)",
        "s, c = sin(p), cos(p)",
        f"n = {A} / sqrt(1 - {E2} * s * s)",
        f"u, v, w = (n + r) * c * cos(q), (n + r) * c * sin(q), (n * {1 - E2} + r) * s",
    ],
    "inverse_ours": ["u, v, w = TRIPLE(ecef_to_geodetic(p, q, r))"],
    "inverse_textbook": [
        "n = sqrt(p * p + q * q)",
        f"u = atan2(r * {A}, n * {B})",
        "s, c = sin(u), cos(u)",
        f"u = atan2(r + {EP2 * B} * s * s * s, n - {E2 * A} * c * c * c)",
        "s, c = sin(u), cos(u)",
        f"u, v, w = u * (180 / pi), atan2(q, p) * (180 / pi), n * c + r * s - {A} * sqrt(1 - {E2} * s * s)",
    ],
}
CYTHON_HEAD = """
# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
from libc.math cimport atan2, cos, pi, sin, sqrt
from grs80.cython_api cimport Ecef, Geodetic, ecef_to_geodetic, geodetic_to_ecef
"""


def loop(name: str, arguments: str, declarations: str, body: list[str]) -> str:
    lines = [
        "p, q, r = given[i, 0], given[i, 1], given[i, 2]",
        *body,
        "found[i, 0], found[i, 1], found[i, 2] = u, v, w",
    ]
    indented = "".join(f"        {line}\n" for line in lines)
    return f"def {name}({arguments}):\n    {declarations}\n    for i in range(given.shape[0]):\n{indented}"


def with_numba() -> dict[str, Any]:
    scope = vars(math) | {"geodetic_to_ecef": grs80.geodetic_to_ecef, "ecef_to_geodetic": grs80.ecef_to_geodetic}
    for name, body in BODIES.items():
        exec(loop(name, "given, found", "pass", body).replace("TRIPLE", ""), scope)
    return {name: numba.njit(scope[name], error_model="numpy") for name in BODIES}


def with_cython(folder: Path) -> dict[str, Any]:
    source = CYTHON_HEAD
    for name, body in BODIES.items():
        kind, fields = ("Ecef", "t.x, t.y, t.z") if name.startswith("forward") else ("Geodetic", "t.lat, t.lon, t.h")
        body = [body[0].replace("u, v, w = TRIPLE", "t = "), f"u, v, w = {fields}"] if "ours" in name else body
        declarations = f"cdef double p, q, r, s, c, n, u, v, w\n    cdef {kind} t\n    cdef Py_ssize_t i"
        source += loop(name, "double[:, ::1] given, double[:, ::1] found", declarations, body)
    (folder / "loops.pyx").write_text(source, encoding="utf-8")
    subprocess.run(
        [sys.executable, "-m", "Cython.Build.Cythonize", "-qi", "loops.pyx"],
        cwd=folder,
        check=True,
        capture_output=True,
    )
    sys.path.append(str(folder))
    return vars(importlib.import_module("loops"))


def argument_costs() -> list[list[str]]:
    """Of calling a compiled function from Python, by what it is passed."""
    arguments = {
        "a number": 1.0,
        "an ellipsoid": grs80.WGS84,
        "a model": grs80.GravityModel(np.tri(3), np.tri(3), gm=4e14, radius=6e6),
        "a grid": grs80.egm96(),
        "a fit": grs80.fit_geoid([45, 46], 7, [50, 51], 0),
    }
    idle = numba.njit(lambda _argument: 0)
    times = best_times({name: functools.partial(idle, value) for name, value in arguments.items()}, calls=1000)
    return [[name, f"{time * 1e6:.1f}"] for name, time in times.items()]


if __name__ == "__main__":
    describe_machine()
    geodetic = np.random.default_rng(1980).uniform([-90, -180, 0], [90, 180, 9000], (POINTS, 3))
    cartesian, found, rows = grs80.stacked.geodetic_to_ecef(geodetic), np.empty((POINTS, 3)), []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for compiler, loops in (("Numba", with_numba()), ("Cython", with_cython(Path(folder)))):
            for way, given, wanted in (("forward", geodetic, cartesian), ("inverse", cartesian, geodetic)):
                calls = {
                    who: lambda run=loops[f"{way}_{who}"], given=given: run(given, found)
                    for who in ("ours", "textbook")
                }
                for call in calls.values():
                    call()
                    np.testing.assert_allclose(found, wanted, rtol=0, atol=1e-3)
                ours, textbook = (time / POINTS * 1e9 for time in best_times(calls, 30).values())
                rows.append([f"{compiler}, {way}", f"{ours:.0f}", f"{textbook:.0f}", f"{textbook / ours:.2f}"])
    table(["", "ns a point", "the textbook's", "times faster"], rows)
    table(["Numba, passing", "µs a call"], argument_costs())
