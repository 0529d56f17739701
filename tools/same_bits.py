"""Check that two builds give every point function the same bits: python tools/same_bits.py record|compare FILE.npz

`compare-roughly` lets any function differ by rounding, for a machine with another C library or NumPy.
"""

import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from point_functions import ALL, PointFunction

POINTS = 20_003
# The poles, the axes and the centre, and values that no kernel expects.
SPECIAL = [0.0, -0.0, 90.0, -90.0, 45.0, 180.0, 360.0, 1e-300, 1e-9, 1e12, np.inf, np.nan]
# A model's orders lie in the lanes of a vector, so their number decides the order of summing.
OF_A_MODEL = ("gravity_anomaly", "acceleration", "gradient_tensor")
# A height that has been through ECEF is rounded to nanometres, however small it is.
LEAST_ROUNDING = {"ITRF93_to_ITRF2020": 1e-8}


def inputs_of(function: PointFunction) -> np.ndarray:
    inputs, rng = np.array(function.inputs(POINTS)), np.random.default_rng(80)
    return np.where(rng.random(inputs.shape) < 0.05, rng.choice(SPECIAL, inputs.shape), inputs)


def results_of(function: PointFunction, inputs: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings(action="ignore"):
        results = np.array(function(*inputs))
    return np.where(np.isnan(results), np.nan, results)


def agree_but_for_rounding(found: np.ndarray, expected: np.ndarray, name: str) -> bool:
    size = np.abs(np.atleast_2d(expected)).max(axis=0)
    with np.errstate(invalid="ignore"):
        close = np.abs(found - expected) <= LEAST_ROUNDING.get(name, 1e-14) + 1e-11 * size
    return bool(np.all(close | ~np.isfinite(size)) and np.array_equal(np.isnan(found), np.isnan(expected)))


def record(path: str) -> None:
    # The inputs are kept too, since NumPy's random numbers may be rounded otherwise on another processor.
    arrays = {f"{function.name} inputs": inputs_of(function) for function in ALL}
    np.savez(path, **arrays, **{each.name: results_of(each, arrays[f"{each.name} inputs"]) for each in ALL})


def compare(path: str, roughly: bool = False) -> None:
    recorded, differing, failed = np.load(path), 0, False
    for function in ALL:
        found, expected = results_of(function, recorded[f"{function.name} inputs"]), recorded[function.name]
        if count := np.count_nonzero(found.view(np.uint64) != expected.view(np.uint64)):
            may_differ = roughly or function.name in OF_A_MODEL
            allowed = may_differ and agree_but_for_rounding(found, expected, function.name)
            print(f"{function.name}: {count} of {found.size} values differ{', by rounding, as they may' * allowed}")
            differing, failed = differing + 1, failed or not allowed
    print(f"{len(ALL) - differing} of {len(ALL)} functions give the same bits at {POINTS} points")
    sys.exit(failed)


if __name__ == "__main__":
    {"record": record, "compare": compare, "compare-roughly": partial(compare, roughly=True)}[sys.argv[1]](sys.argv[2])
