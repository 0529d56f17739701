"""Compare a call of another library with and without accelerate()."""

import copy
import warnings

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from grs80.compat import accelerate


def outcome(call, arguments):
    with warnings.catch_warnings(record=True) as caught, np.errstate(all="ignore"):
        warnings.simplefilter("always")
        try:
            # pymap3d writes into some of its arguments.
            result = call(*copy.deepcopy(arguments))
        except Exception as error:
            result = error
    return result, [(each.category, str(each.message)) for each in caught]


def as_numbers(values):
    """A float64 array with NaN for whatever is missing."""
    values = values.compute() if hasattr(values, "compute") else values
    if hasattr(values, "filled"):
        values = values.astype(float).filled(np.nan)
    elif hasattr(values, "isna"):
        values = values.to_numpy(float, na_value=np.nan)
    return np.asarray(values, dtype=float)


def assert_alike(ours, theirs, tolerances, rtol=1e-12):
    """A tolerance is absolute, or (absolute, period)."""
    assert type(ours) is type(theirs)
    if isinstance(theirs, Exception):
        assert str(ours) == str(theirs)
        return
    pairs = zip(ours, theirs, strict=True) if isinstance(theirs, tuple) else [(ours, theirs)]
    for (mine, other), tolerance in zip(pairs, tolerances, strict=False):
        if type(other).__module__.startswith("dask"):
            assert (type(mine), mine.dtype) == (type(other), other.dtype)
            mine, other = mine.compute(), other.compute()
        assert (type(mine), np.shape(mine)) == (type(other), np.shape(other))
        for label in ("dtype", "unit", "dims", "attrs", "name"):
            assert getattr(mine, label, None) == getattr(other, label, None), label
        for mine_labels, other_labels in zip(getattr(mine, "axes", ()), getattr(other, "axes", ()), strict=True):
            assert mine_labels.equals(other_labels)
        if hasattr(other, "coords"):
            assert mine.coords.equals(other.coords)
        if hasattr(other, "null_count"):
            assert mine.is_null().equals(other.is_null())
        if other is None:
            continue
        mine, other = as_numbers(mine), as_numbers(other)
        if isinstance(tolerance, tuple):
            tolerance, period = tolerance
            mine = mine - period * np.nan_to_num(np.round((mine - other) / period))
        np.testing.assert_allclose(mine, other, rtol=rtol, atol=tolerance)


def assert_faithful(call, arguments, tolerances):
    theirs, their_warnings = outcome(call, arguments)
    with accelerate():
        ours, our_warnings = outcome(call, arguments)
    assert_alike(ours, theirs, tolerances)
    assert our_warnings == their_warnings


def values(low, high, shapes=((), (1,), (3,), (2, 1), (2, 3))):
    """Numbers and arrays of shapes that broadcast together."""
    numbers = st.floats(low, high, allow_subnormal=False)
    forms = [arrays(float, shape, elements=numbers) for shape in shapes]
    return st.one_of(numbers, numbers.map(np.float64), *forms) if () in shapes else st.one_of(forms)
