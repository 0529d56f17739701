import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from grs80 import _text


def scanned(words):
    values = np.empty(len(words))
    assert _text.scan_numbers(" ".join(words).encode(), 0, values)[0] == len(words)
    return values.tolist()


def test_numbers_are_rounded_as_python_rounds_them(rng):
    significands = rng.integers(0, 10**19, 200_000, np.uint64) // 10 ** rng.integers(0, 8, 200_000, np.uint64)
    words = [f"{digits}e{power}" for digits, power in zip(significands, rng.integers(-70, 70, 200_000), strict=True)]
    # Ties, and the neighbours of powers of two.
    words += [f"{2**bits + offset}e{power}" for bits in range(50, 64) for offset in range(-9, 9) for power in (0, -30)]
    assert scanned(words) == list(map(float, words))


@given(st.floats(allow_nan=False, allow_infinity=False), st.integers(0, 25), st.sampled_from("eEdD"))
def test_any_float_in_fortrans_spelling(value, decimals, letter):
    word = f"{value:.{decimals}e}"
    assert repr(scanned([word.replace("e", letter)])[0]) == repr(float(word))
