import math
import sys

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import mp
from support import assert_same_bits

import grs80
from grs80 import GRS80, WGS84, ecef_to_geodetic, geodetic_to_ecef

BOUND = 7e-16
finite = st.floats(allow_nan=False, allow_infinity=False)
HEIGHTS = {
    "surface": (-500, 9000),
    "crust": (-1e5, 1e5),
    "mantle": (-4.7e6, -1e5),
    "core": (-6.36e6, -4.6e6),
    "low orbit": (2e5, 2e6),
    "GNSS": (1.9e7, 3.6e7),
    "beyond the Moon": (3e8, 1e10),
}


def sample(rng, heights, deg=True, count=300):
    lat = np.r_[rng.uniform(-90, 90, count), 90, -90, 0, 45, 90 - 1e-9, 1e-12]
    lon = np.r_[rng.uniform(-180, 180, count), 0, 180, -180, 90, 135, -1e-12]
    h = rng.uniform(*heights, lat.size)
    return (lat, lon, h) if deg else (np.radians(lat), np.radians(lon), h)


def worst(body, geodetic, ecef, deg=True):
    pairs = zip(np.transpose(geodetic), np.transpose(ecef), strict=True)
    return max(body.position_error(one, other, deg) for one, other in pairs)


@pytest.mark.parametrize("deg", [True, False])
@pytest.mark.parametrize("zone", HEIGHTS)
def test_both_ways(rng, zone, deg):
    points = sample(rng, HEIGHTS[zone], deg)
    ecef = geodetic_to_ecef(*points, deg=deg)
    assert worst(oracle.GRS80, points, ecef, deg) <= BOUND
    assert worst(oracle.GRS80, ecef_to_geodetic(*ecef, deg=deg), ecef, deg) <= BOUND


@pytest.mark.parametrize("f", [0, 1e-9, 0.005, 0.012, 0.065, 0.5, 0.9])
def test_other_bodies(rng, f):
    body, ellipsoid = oracle.Body(1000, f), grs80.Ellipsoid(1000, f=f)
    lat, lon, _ = sample(rng, (0, 1), count=150)
    points = lat, lon, 1000 * (10 ** rng.uniform(-2, 3, lat.size) - (1 - f))
    ecef = geodetic_to_ecef(*points, ellipsoid=ellipsoid)
    assert worst(body, points, ecef) <= 1e-13
    assert worst(body, ecef_to_geodetic(*ecef, ellipsoid=ellipsoid), ecef) <= 1e-13


@pytest.mark.filterwarnings("ignore:.*kilometres")
def test_the_nearest_point_is_chosen_within_the_evolute(rng):
    x = np.r_[rng.uniform(0, 5e4, 100), GRS80.a * GRS80.e2 * (1 + np.array([-1e-9, -1e-16, 0, 3e-16, 1e-9] * 4))]
    z = np.r_[rng.uniform(-5e4, 5e4, 100), np.repeat([0, 1e-30, -1e-12, 1e-3], 5)]
    found = ecef_to_geodetic(x, 0, z)
    assert worst(oracle.GRS80, found, (x, 0 * x, z)) <= BOUND
    beta = np.linspace(-np.pi / 2, np.pi / 2, 20001)[:, None]
    searched = np.hypot(GRS80.a * np.cos(beta) - x, GRS80.b * np.sin(beta) - z).min(axis=0)
    assert np.all(-found.h <= searched + 1e-8)


@given(finite, finite, finite)
def test_any_finite_position(x, y, z):
    lat, lon, h = ecef_to_geodetic(x, y, z)
    assert abs(lat) <= 90 and abs(lon) <= 180
    if mp.norm([x, y, z]) < sys.float_info.max * (1 - 1e-15):
        assert oracle.GRS80.position_error((lat, lon, h), (x, y, z)) <= BOUND


@given(st.floats(-90, 90), finite, finite, st.booleans())
def test_any_finite_longitude_and_height(lat, lon, h, deg):
    lat = lat if deg else math.radians(lat)
    with mp.workdps(400):
        assert oracle.GRS80.position_error((lat, lon, h), geodetic_to_ecef(lat, lon, h, deg=deg), deg) <= BOUND


@pytest.mark.parametrize(
    ("ecef", "expected"),
    [
        ((3e5, 0, 1e3), (0.2226774250964689, 0, -6078135.056769226)),
        ((1, 0, 0), (89.99866260444663, 0, -6356752.314233509)),
        ((0, 0, 0), (90, 0, -WGS84.b)),
        ((-0.0, -0.0, -0.0), (90, 0, -WGS84.b)),
        ((6378137, 0.01, 0), (0, 8.983152841195215e-8, 0)),
        ((-6378137, 0, 0), (0, 180, 0)),
        ((5e-324, 5e-324, 7e6), (90, 45, 7e6 - WGS84.b)),
        ((1e308, 1e308, 0), (0, 45, 2**0.5 * 1e308)),
        ((1.7e308, 1.7e308, 1.7e308), (35.264389682754654, 45, math.inf)),
    ],
)
def test_hard_points(ecef, expected):
    lat, lon, h = ecef_to_geodetic(*ecef, ellipsoid=WGS84)
    assert (lat, lon) == pytest.approx(expected[:2], rel=1e-15, abs=0)
    assert h == pytest.approx(expected[2], rel=4e-16, abs=2e-9)


def test_just_off_the_south_pole():
    lat, _, h = ecef_to_geodetic(1e-12, 0, -6356752.31425, ellipsoid=WGS84)
    assert (lat, h) == (-90, pytest.approx(4.82e-6, abs=5e-9))


@pytest.mark.parametrize("dtype", [np.float32, np.int32])
def test_narrow_types_are_computed_in_double(dtype):
    ecef = np.array([[4e6], [1e6], [4.85e6]], dtype)
    assert ecef_to_geodetic(*ecef, ellipsoid=WGS84).h == pytest.approx([31.15655294744], abs=2e-9)


def test_a_mixed_array_equals_the_scalar_calls():
    points = [(0, 0, 7e6), (7e6, 0, 0), (1, 0, 0), (4e6, 1e6, 4.85e6), (0, 0, 0), (1e200, 0, 1), (3e5, 0, 1e3)] * 3
    assert_same_bits(np.transpose(ecef_to_geodetic(*np.transpose(points))), [ecef_to_geodetic(*p) for p in points])


def test_geostationary_round_trip():
    lat, _, h = ecef_to_geodetic(*geodetic_to_ecef(45, 0, 35786e3))
    assert math.hypot(math.radians(lat - 45) * 4.2e7, h - 35786e3) < 30e-9


def test_right_angles_are_exact():
    assert ecef_to_geodetic(GRS80.a + 1, 0, 0) == (0, 0, 1)
    assert geodetic_to_ecef(90, 33)[:2] == (0, 0)
    assert geodetic_to_ecef(0, 180 + 360 * 2**40) == (-GRS80.a, 0, 0)


@pytest.mark.parametrize("lon", [-180.0, 180.0, 0.0, [-180.0, -90.0, 0.0, 90.0, 180.0]], ids=str)
def test_each_side_of_the_antimeridian_survives_a_round_trip(lon):
    expected = np.asarray(lon)
    assert_same_bits(np.asarray(ecef_to_geodetic(*geodetic_to_ecef(10, lon)).lon), expected)
    assert_same_bits(np.asarray(grs80.enu_to_geodetic(0, 0, 0, 10, lon, 0).lon), expected)


@pytest.mark.parametrize("zone", ["surface", "mantle", "GNSS"])
def test_spherical(rng, zone):
    points = sample(rng, HEIGHTS[zone], count=100)
    spherical = grs80.geodetic_to_spherical(*points)
    np.testing.assert_array_equal(spherical.lon, points[1])
    sphere = oracle.Body(GRS80.a, 0)
    for point, (lat, lon, r), back in zip(
        *map(np.transpose, (points, spherical, grs80.spherical_to_geodetic(*spherical))), strict=True
    ):
        position = mp.matrix(sphere.ecef(lat, lon, mp.mpf(r) - sphere.a))
        for geodetic in (point, back):
            assert mp.norm(mp.matrix(oracle.GRS80.ecef(*geodetic)) - position) <= BOUND * max(r, GRS80.a)


def test_spherical_edges():
    assert grs80.geodetic_to_spherical(90, 370).lon == 10
    assert grs80.geodetic_to_spherical(0, 10, -GRS80.a - 5) == (0, -170, 5)
    assert grs80.spherical_to_geodetic(0, 7, 7e6, deg=False).lon == pytest.approx(7 - 2 * math.pi, abs=1e-15)
    with pytest.warns(grs80.DomainWarning, match="negative distance"):
        assert np.isnan(grs80.spherical_to_geodetic(0, 0, -1)).all()


@pytest.mark.parametrize("one_origin", [True, False])
def test_local_frames(rng, one_origin):
    points = sample(rng, HEIGHTS["surface"], count=60)
    origin = (-33.9, 151.2, 40.0) if one_origin else [each[::-1] for each in sample(rng, (0, 100), count=60)]
    origins = np.broadcast_to(np.transpose(origin), (66, 3))
    exact = [oracle.GRS80.enu(oracle.GRS80.ecef(*p), *o) for p, o in zip(np.transpose(points), origins, strict=True)]
    enu, ecef = np.array(exact, dtype=float).T, geodetic_to_ecef(*points)
    np.testing.assert_allclose(grs80.geodetic_to_enu(*points, *origin), enu, rtol=0, atol=8e-9)
    np.testing.assert_allclose(grs80.ecef_to_enu(*ecef, *origin), enu, rtol=0, atol=8e-9)
    np.testing.assert_allclose(grs80.enu_to_ecef(*enu, *origin), ecef, rtol=0, atol=8e-9)
    assert worst(oracle.GRS80, grs80.enu_to_geodetic(*enu, *origin), ecef) * GRS80.a <= 8e-9
    assert grs80.geodetic_to_enu(*origins[0], *origins[0]) == (0, 0, 0)
