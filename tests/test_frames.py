"""North-east-down, azimuth and elevation angle, vectors, and ellipsoidal-harmonic coordinates."""

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import mp, mpf

import grs80

POSITIONS = st.tuples(st.floats(-90, 90), st.floats(-360, 360), st.floats(-1e4, 4e7))
BODY = oracle.GRS80


def distance(first, second):
    return float(mp.norm([mpf(a) - mpf(b) for a, b in zip(first, second, strict=True)]))


@given(POSITIONS, POSITIONS)
def test_ned_and_aer_against_mpmath(point, origin):
    ecef = BODY.ecef(*point)
    rounded = [float(each) for each in ecef]
    east, north, up = BODY.enu(ecef, *origin)
    bound = 2e-15 * (2 * grs80.GRS80.a + abs(point[2]) + abs(origin[2]))
    for ned in (grs80.geodetic_to_ned(*point, *origin), grs80.ecef_to_ned(*rounded, *origin)):
        assert distance(ned, (north, east, -up)) < bound
        assert distance(grs80.ned_to_ecef(*ned, *origin), ecef) < bound
        assert distance(BODY.ecef(*grs80.ned_to_geodetic(*ned, *origin)), ecef) < bound
    for aer in (grs80.geodetic_to_aer(*point, *origin), grs80.ecef_to_aer(*rounded, *origin)):
        azimuth, angle = oracle.radians(aer.azimuth), oracle.radians(aer.elevation_angle)
        level = aer.distance * mp.cos(angle)
        described = level * mp.sin(azimuth), level * mp.cos(azimuth), aer.distance * mp.sin(angle)
        assert 0 <= aer.azimuth < 360
        assert distance(described, (east, north, up)) < bound
        assert distance(grs80.aer_to_ecef(*aer, *origin), ecef) < bound
        assert distance(BODY.ecef(*grs80.aer_to_geodetic(*aer, *origin)), ecef) < bound


def test_an_azimuth_just_west_of_north_stays_below_a_full_turn():
    assert grs80.ecef_to_aer(grs80.GRS80.a, -1e-20, 100, 0, 0, 0) == (0, 0, 100)
    assert grs80.ecef_to_aer(grs80.GRS80.a, -1e-20, 100, 0, 0, 0, deg=False).azimuth == 0
    assert grs80.ecef_to_aer(grs80.GRS80.a, 1e-4, 0, 0, 0, 0) == (90, 0, 1e-4)


@pytest.mark.parametrize(("aer", "cause"), [((0, 91, 5), "zenith"), ((0, 10, -5), "negative distance")])
def test_impossible_directions(aer, cause):
    with pytest.warns(grs80.DomainWarning, match=cause):
        assert np.isnan(grs80.aer_to_ecef(*aer, 45, 7, 0)).all()


@given(st.tuples(*[st.floats(-1e4, 1e4)] * 3), st.floats(-90, 90), st.floats(-360, 360))
def test_vectors_and_the_matrix_against_mpmath(vector, lat, lon):
    tip = [start + part for start, part in zip(BODY.ecef(lat, lon, 0), vector, strict=True)]
    expected, bound = BODY.enu(tip, lat, lon, 0), 7e-16 * float(mp.norm(vector)) + 1e-40
    assert distance(grs80.ecef_vector_to_enu(*vector, lat, lon), expected) < bound
    assert distance(grs80.enu_rotation(lat, lon) @ vector, expected) < bound
    assert distance(grs80.enu_vector_to_ecef(*map(float, expected), lat, lon), vector) < bound


def test_the_matrix_follows_the_rules(rng):
    lat, lon = rng.uniform(-90, 90, (70, 1)), rng.uniform(-180, 180, 3)
    matrices = grs80.enu_rotation(lat, lon)
    assert matrices.shape == (70, 3, 3, 3)
    np.testing.assert_array_equal(matrices[:, 2], grs80.enu_rotation(lat[:, 0], lon[2]))
    np.testing.assert_array_equal(matrices[5, 1], grs80.enu_rotation(lat[5, 0], lon[1]))
    out = np.empty((3, 3, 2)).T
    assert grs80.enu_rotation([1, 2], 3, out=out) is out
    np.testing.assert_array_equal(out, grs80.enu_rotation([1, 2], 3))
    masked = grs80.enu_rotation(np.ma.array([1, 2], mask=[0, 1]), 3)
    assert masked.mask.sum(axis=(1, 2)).tolist() == [0, 9]


def test_against_pymap3d(rng):
    pymap3d = pytest.importorskip("pymap3d")
    points = rng.uniform(44, 46, 99), rng.uniform(6, 8, 99), rng.uniform(0, 9000, 99)
    for ours, theirs in [(grs80.geodetic_to_ned, pymap3d.geodetic2ned), (grs80.geodetic_to_aer, pymap3d.geodetic2aer)]:
        found = ours(*points, 45, 7, 100, ellipsoid="WGS84")
        np.testing.assert_allclose(found, theirs(*points, 45, 7, 100), rtol=0, atol=2e-8)
    np.testing.assert_allclose(grs80.ecef_vector_to_enu(*points, 45, 7), pymap3d.ecef2enuv(*points, 45, 7), atol=1e-11)


@given(st.floats(-90, 90), st.floats(-360, 360), st.floats(-6.3e6, 4e8) | st.floats(-1e4, 1e4))
def test_ellipsoidal_harmonic_coordinates_against_mpmath(lat, lon, h):
    found = grs80.geodetic_to_ellipsoidal(lat, lon, h)
    beta, turned, u = oracle.radians(found.beta), oracle.radians(found.lon), mpf(found.u)
    p = mp.hypot(u, BODY.E) * mp.cos(beta)
    described = p * mp.cos(turned), p * mp.sin(turned), u * mp.sin(beta)
    bound = 7e-16 * float(max(mp.norm(described), BODY.a))
    assert distance(described, BODY.ecef(lat, lon, h)) < bound
    assert distance(described, BODY.ecef(*grs80.ellipsoidal_to_geodetic(*found))) < bound


def test_ellipsoidal_harmonic_coordinates_against_boule(rng):
    boule = pytest.importorskip("boule")
    lat, h = rng.uniform(-89, 89, 99), rng.uniform(0, 4e5, 99)
    _, beta, u = boule.WGS84.geodetic_to_ellipsoidal_harmonic((None, lat, h))
    found = grs80.geodetic_to_ellipsoidal(lat, 0, h, ellipsoid="WGS84")
    np.testing.assert_allclose(found.beta, beta, rtol=0, atol=1e-9)
    np.testing.assert_allclose(found.u, u, rtol=0, atol=1e-7)
