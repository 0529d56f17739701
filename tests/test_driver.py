"""The driver's several ways through the points all give the same results and the same reports."""

import warnings

import numpy as np
import pytest
from support import assert_same_bits

import grs80
from grs80._dispatch import simd
from grs80._dispatch.functions import call_of


def with_reports(function, *inputs, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        results = function(*inputs, **options)
    return results, [str(each.message) for each in caught]


@pytest.mark.parametrize("place", [0, 63, 64, 200, 255, 256, 959, 999])
@pytest.mark.parametrize(
    ("function", "usual", "odd", "words"),
    [
        (grs80.normal_gravity, (45.0, 100.0), (np.nan, 100.0), ""),
        (grs80.normal_gravity, (45.0, 100.0), (90.1, 100.0), "1 of 1000"),
        (grs80.normal_gravity, (45.0, 100.0), (45.0, np.inf), "1 of 1000"),
        (grs80.spherical_to_geodetic, (45.0, 10.0, 6.37e6), (45.0, 10.0, -1.0), "1 of 1000"),
        (grs80.normal_gravity_ecef, (4e6, 1e6, 4e6), (0.0, 0.0, 0.0), "1 of 1000"),
    ],
)
def test_one_odd_point_among_whole_blocks(rng, function, usual, odd, words, place):
    # Contiguous arrays have a loop of their own, which the columns of a table do not take.
    table = np.c_[usual * rng.uniform(0.99, 1.01, (1000, len(usual))), np.zeros(1000)][:, :-1]
    table[place] = odd
    sphere = grs80.LevelEllipsoid(6.37e6, f=0, gm=4e14, omega=7e-5)
    results, reports = with_reports(function, *table.T.copy(), ellipsoid=sphere)
    expected, expected_reports = with_reports(function, *table.T, ellipsoid=sphere)
    assert_same_bits(results, expected)
    assert np.flatnonzero(np.isnan(np.atleast_2d(results)).any(axis=0)).tolist() == [place]
    assert reports == expected_reports and len(reports) == bool(words) and words in "".join(reports)


def test_a_constant_input_lasts_past_a_block_of_missing_points(rng):
    lat = rng.uniform(-90, 90, 1000)
    lat[128:192] = lat[500] = np.nan
    assert_same_bits(grs80.normal_gravity(lat, 700.0), grs80.normal_gravity(lat, np.full(1000, 700.0)))


@pytest.mark.parametrize("function", [grs80.geodetic_to_ecef, grs80.orthometric_height])
def test_a_few_points_do_not_take_eight_lanes_and_keep_their_bits(rng, function):
    call = call_of(function)
    assert (call.bind(*call.settings).narrow is not None) == (simd.LEVEL == "avx512" and "avx2" in simd.AVAILABLE)
    points = rng.uniform(-90, 90, (3, 200))
    whole = np.array(function(*points))
    for size in range(1, 70):
        assert_same_bits(np.array(function(*points[:, :size])), whole[..., :size])


def test_a_single_point_of_floats_is_reported_once_on_every_call():
    for _ in range(3):
        assert len(with_reports(grs80.ecef_to_geodetic, 4000.0, 1000.0, 4850.0)[1]) == 1
        result, reports = with_reports(grs80.normal_gravity, 91.0, 0.0)
        assert np.isnan(result) and len(reports) == 1
