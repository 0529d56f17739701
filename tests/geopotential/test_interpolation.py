"""The FFT and the weights that grids and `tolerance` rest on, each against plain sums."""

import numpy as np
import pytest

from grs80.geopotential import _sampling, _windows
from grs80.geopotential._parallels import InverseFft, Scratch


@pytest.mark.parametrize("period", [1, 2, 4, 6, 8, 10, 14, 16, 50, 75, 360, 512, 1250, 1458, 5760])
@pytest.mark.parametrize("order", "CF")
def test_the_fft_is_numpys(period, order, rng):
    for orders in (period // 2 + 1, period // 3 + 1):
        spectra, columns = rng.standard_normal((19, 2 * orders)).view(complex), np.arange(-3, period + 2)
        expected = np.fft.irfft(spectra, period, norm="forward")[:, columns % period]
        values = np.empty((19, columns.size), order=order)
        InverseFft(period, columns, Scratch())(spectra, values)
        assert abs(values - expected).max() < 2e-15 * abs(expected).max()


def interpolated_wave(window, nodes, positions):
    """From nodes[frequency, node], where a point's first node is at the whole part of its position."""
    first, place = np.divmod(positions, 1)
    weights = np.vander(2 * place - 1, len(window.polynomials)) @ window.polynomials[:, : window.width]
    return (nodes[:, first.astype(int)[:, None] + np.arange(window.width)] * weights).sum(axis=2)


def bound(errors, fractions):
    return np.array([_windows.binned(np.ones(1), np.array([each])) @ errors for each in fractions])


@pytest.mark.parametrize("oversampling", _sampling._OVERSAMPLINGS)
@pytest.mark.parametrize("width", [4, 8, 10, 14])
def test_a_window_keeps_its_bound_between_the_samples(width, oversampling, rng):
    window, fractions, positions = _windows.kaiser_window(width, oversampling), rng.random(300), rng.random(100)
    frequencies = fractions[:, None] * np.pi / oversampling
    nodes = np.exp(1j * frequencies * (np.arange(width) + 1 - width // 2)) / window.gain(frequencies)
    errors = abs(interpolated_wave(window, nodes, positions) - np.exp(1j * frequencies * positions)).max(axis=1)
    assert 0.5 < (errors / (bound(window.errors, fractions) + 5e-15)).max() < 1


@pytest.mark.parametrize(("width", "advance"), _sampling._ROW_WINDOWS)
@pytest.mark.parametrize(("taps", "decay"), [(24, 6), (48, 16), (112, 12), (112, 26)])
def test_filtered_rows_keep_their_bound(width, advance, taps, decay, rng):
    window, row_filter = _windows.row_window(width, advance), _windows.row_filter(taps, width, advance, decay)
    fractions, positions = rng.random(300), rng.uniform(0, 8, 100)
    frequencies = fractions[:, None] * row_filter.highest_frequency
    rows = [np.exp(1j * frequencies * (np.arange(taps) + group * advance - row_filter.first_at)) for group in range(3)]
    found = interpolated_wave(window, np.hstack([each @ row_filter.coefficients for each in rows]), positions)
    errors = abs(found - np.exp(1j * frequencies * (positions + width // 2 - 1) * advance / 8)).max(axis=1)
    assert (errors / (bound(window.errors + row_filter.errors, fractions) + 1e-13)).max() < 1
