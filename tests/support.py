import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "tests" / "fixtures"


def run_python(*arguments, check=True, env=None, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PYTHONUTF8": "1", "MPLBACKEND": "agg"} | (env or {}),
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
