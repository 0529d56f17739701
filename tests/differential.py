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


def assert_alike(ours, theirs, tolerances, rtol=1e-12):
    """A tolerance is absolute, or (absolute, period)."""
    assert type(ours) is type(theirs)
    if isinstance(theirs, Exception):
        assert str(ours) == str(theirs)
        return
    pairs = zip(ours, theirs, strict=True) if isinstance(theirs, tuple) else [(ours, theirs)]
    for (mine, other), tolerance in zip(pairs, tolerances, strict=False):
        assert (type(mine), np.shape(mine)) == (type(other), np.shape(other))
        for label in ("dtype", "name", "unit"):
            assert getattr(mine, label, None) == getattr(other, label, None)
        if other is None:
            continue
        mine, other = np.asarray(mine), np.asarray(other)
        if isinstance(tolerance, tuple):
            tolerance, period = tolerance
            mine = mine - period * np.round((mine - other) / period)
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
