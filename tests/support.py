import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "tests" / "fixtures"


def run_python(*arguments, check=True, env=None, **options):
    """Its pipes are in the platform's own encoding, as a user's are, unless `encoding` says otherwise."""
    # Under a limit on the size of files, Python would leave its bytecode cut short for every later run.
    flags = ["-B"] if "preexec_fn" in options else []
    done = subprocess.run(
        [sys.executable, *flags, *map(str, arguments)],
        capture_output=True,
        errors="backslashreplace",
        env=os.environ | {"MPLBACKEND": "agg"} | (env or {}),
        timeout=600,
        **options,
    )
    assert not check or done.returncode == 0, done.stderr
    return done


def run_code(code, **options):
    return run_python("-c", textwrap.dedent(code), **options)


def as_tuple(results):
    return tuple(results) if isinstance(results, tuple) else (results,)


def assert_same_bits(actual, expected):
    for mine, theirs in zip(as_tuple(actual), as_tuple(expected), strict=True):
        mine, theirs = np.asarray(mine, dtype=np.float64), np.asarray(theirs, dtype=np.float64)
        assert mine.shape == theirs.shape
        np.testing.assert_array_equal(mine, theirs)
        np.testing.assert_array_equal(np.signbit(mine) & (mine == 0), np.signbit(theirs) & (theirs == 0))


def last_places(value, printed):
    """How far a printed number is from the value, in units of its last place."""
    from decimal import Decimal

    printed = Decimal(printed)
    return float((printed - Decimal(value)).scaleb(-printed.as_tuple().exponent))


def run_program(program, *arguments, rows=()):
    """The numbers that another project's program prints for these rows of input."""
    if not shutil.which(program):
        pytest.skip(f"needs the program {program}")
    text = "".join(" ".join(f"{value:.12f}" for value in row) + "\n" for row in rows)
    done = subprocess.run(
        [program, *map(str, arguments)], input=text, capture_output=True, text=True, check=True, timeout=600
    )
    return np.loadtxt(done.stdout.splitlines())


def vgridshift(path, lat, lon):
    """PROJ's value of a grid, NaN where it has none."""
    pyproj = pytest.importorskip("pyproj")
    transformer = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=1')
    values = np.asarray(transformer.transform(lon, lat, np.zeros(np.shape(lat)))[2])
    return np.where(np.isfinite(values), values, np.nan)


def damage(content, edits):
    """Apply (position, bytes to drop, bytes to insert) edits, for fuzzing."""
    content = bytearray(content)
    for position, dropped, inserted in edits:
        position %= len(content) + 1
        content[position : position + (len(inserted) if dropped is None else dropped)] = inserted
    return bytes(content)


_NASTY = [b"\xff\xff\xff\x7f", b"\0\0\0\0", b"\x7f\xf0", b"-", b"9999999999", b"1e999", b"nan", b"\n", b" ", b"0"]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 400) | st.integers(0, 4000),
        st.none() | st.sampled_from([0, 1, 8, 10**6]),
        st.binary(max_size=4) | st.sampled_from(_NASTY),
    ),
    min_size=1,
    max_size=3,
)
