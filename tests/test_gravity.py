import math

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import mp
from support import assert_same_bits

import grs80
from grs80 import GRS80, WGS84, LevelEllipsoid, normal_gravity


def assert_field(body, ellipsoid, lat, h, centrifugal, bound):
    options = {"ellipsoid": ellipsoid, "centrifugal": centrifugal}
    scale, r = body.gravity_scale(lat, h)
    p, _, z = body.ecef(lat, 0, h)
    vector = body.gravity_vector(lat, h, centrifugal)
    assert abs(normal_gravity(lat, h, **options) - mp.norm(vector)) <= bound * scale
    assert mp.norm(mp.matrix(grs80.normal_gravity_vector(lat, h, **options)) - mp.matrix(vector)) <= bound * scale
    assert abs(grs80.normal_potential(lat, h, **options) - body.potential(p, z, centrifugal)) <= bound * scale * r
    # Near the geostationary ring the magnitude has a corner, and its slope is ill-conditioned.
    slope_bound = 4 * bound * scale / r * (scale / mp.norm(vector) if centrifugal else 1)
    assert (
        abs(grs80.normal_gravity_gradient(lat, h, **options) - body.gravity_gradient(lat, h, centrifugal))
        <= slope_bound
    )

    x, y, z = float(p * 0.6), float(p * -0.8), float(z)
    p = mp.hypot(x, y)
    from_axis, along_axis = body.gradient(p, mp.mpf(z), centrifugal)
    expected = mp.matrix([from_axis * x / p, from_axis * y / p, along_axis] if p else [0, 0, along_axis])
    assert mp.norm(mp.matrix(grs80.normal_gravity_ecef(x, y, z, **options)) - expected) <= bound * scale


@pytest.mark.parametrize("centrifugal", [True, False])
@pytest.mark.parametrize("heights", [(0, 0), (-12e3, 12e3), (1e5, 2e6), (2e7, 5e7), (1e8, 1e10), (-3e6, -1e5)])
def test_the_earth(rng, heights, centrifugal):
    for lat in [0.0, 90.0, -90.0, *rng.uniform(-90, 90, 25)]:
        assert_field(oracle.GRS80, GRS80, lat, rng.uniform(*heights), centrifugal, 2e-15)


@pytest.mark.parametrize("f", [0, 1e-6, 0.015, 0.1, 0.3, 0.5])
@pytest.mark.parametrize("omega", [0, 1.7e-4])
def test_other_bodies(rng, f, omega):
    body, ellipsoid = oracle.Body(7e7, f, 1.27e17, omega), LevelEllipsoid(7e7, f=f, gm=1.27e17, omega=omega)
    for h in (0.0, -1e4, 1.0, 1e6, 1e8, 1e10):
        assert_field(body, ellipsoid, rng.uniform(-90, 90), h, True, 1e-13)


@pytest.mark.parametrize(("lat", "h"), [(30, -5e6), (10, -6e6), (-70, -6.2e6), (89, -6.35e6), (20, -7e6)])
def test_continued_to_the_focal_disc(lat, h):
    assert normal_gravity(lat, h) == pytest.approx(float(oracle.GRS80.gravity(lat, h)), rel=1e-13)
    p, _, z = oracle.GRS80.ecef(lat, 0, h)
    assert grs80.normal_potential(lat, h) == pytest.approx(float(oracle.GRS80.potential(p, z)), rel=1e-13)


@given(st.floats(-90, 90), st.floats(1e10, 1e308))
def test_no_overflow_far_out(lat, h):
    cosine = float(mp.cospi(mp.mpf(lat) / 180))
    r = h + GRS80.a
    assert normal_gravity(lat, h, centrifugal=False) == pytest.approx(GRS80.gm / r / r, rel=1e-5, abs=1e-320)
    assert grs80.normal_potential(lat, h, centrifugal=False) == pytest.approx(GRS80.gm / r, rel=1e-5, abs=0)
    if cosine > 0.01:
        assert normal_gravity(lat, h) == pytest.approx(GRS80.omega**2 * r * cosine, rel=1e-5)
        assert grs80.normal_gravity_gradient(lat, h) == pytest.approx(GRS80.omega**2 * cosine, rel=1e-4)


def test_no_overflow_in_the_distance_from_the_axis():
    assert grs80.normal_gravity_ecef(1.7e308, 1.7e308, 1) == pytest.approx([GRS80.omega**2 * 1.7e308] * 2 + [0])


def test_the_centre_of_a_sphere_is_reported():
    with pytest.warns(grs80.DomainWarning, match="no defined result"):
        result = grs80.normal_gravity_ecef(0, 0, 0, ellipsoid=LevelEllipsoid(1, f=0, gm=1, omega=0))
    assert np.isnan(result).all()


@pytest.mark.parametrize(
    ("f", "lat", "h", "expected"),
    [
        (WGS84.f, 45, 0, 9.806197769377376),
        (WGS84.f, 45, -430, 9.807524710571503),
        (WGS84.f, 45, 400e3, 8.679033828628628),
        (WGS84.f, 45, 35786e3, 0.1585419266155317),
        (1e-6, 0, 0, 9.747421703981794),
        (0, 0, 0, 9.747411920221833),
        (0, 90, 0, 9.832201185164276),
    ],
)
def test_known_values(f, lat, h, expected):
    ellipsoid = LevelEllipsoid(WGS84.a, gm=WGS84.gm, omega=WGS84.omega, f=f)
    assert normal_gravity(lat, h, ellipsoid=ellipsoid) == pytest.approx(expected, rel=1e-15, abs=0)


def test_gravitation_alone_on_the_surface():
    assert normal_gravity(45, centrifugal=False, ellipsoid=WGS84) == pytest.approx(9.82319876079, abs=5e-12)


def test_zero_height_among_others(rng):
    lat, h = rng.uniform(-90, 90, 500), rng.choice([0.0, -0.0, 100.0], 500)
    assert_same_bits(normal_gravity(lat, h)[h == 0], normal_gravity(lat[h == 0]))


def test_radians():
    assert normal_gravity(math.pi / 6, 100, deg=False) == pytest.approx(normal_gravity(30, 100), rel=1e-15)


@pytest.mark.parametrize("ellipsoid", ["airy", grs80.Ellipsoid(1, f=0)])
def test_a_plain_ellipsoid_has_no_gravity(ellipsoid):
    with pytest.raises(TypeError, match="gm and omega are missing"):
        normal_gravity(45.0, ellipsoid=ellipsoid)


@given(st.floats(-90, 90), st.floats(-1.2e4, 1e5) | st.floats(0, 2e7))
def test_geopotential_height_against_mpmath(lat, elevation):
    def potential(h):
        return oracle.GRS80.potential(*oracle.GRS80.ecef(lat, 0, h)[::2])

    def height(h):
        return (potential(0) - potential(h)) / oracle.mpf("9.80665")

    exact = height(elevation)
    assert abs(grs80.geopotential_height(lat, elevation) - exact) < 1e-7
    back = grs80.geopotential_to_elevation(lat, float(exact))
    # Far out, a metre of elevation is only centimetres of geopotential height.
    assert abs(back - elevation if elevation < 1e6 else height(back) - exact) < 1e-7


def test_geopotential_height_at_its_ends():
    heights = grs80.geopotential_height([45, 0, 90, 12], [10e3, 30e3, 100e3, 0])
    assert heights.round(6).tolist() == [9983.832763, 29778.446451, 98712.552314, 0]
    assert grs80.geopotential_to_elevation(12, 0) == 0
    alone, among_others = (grs80.geopotential_to_elevation(12, heights)[0] for heights in ([-0.0], [-0.0, 1e6]))
    assert not np.signbit([alone, among_others]).any()
    with pytest.warns(grs80.DomainWarning, match="2 of 3"):
        assert np.isnan(grs80.geopotential_to_elevation([0, 90, 90], [5e6, 5e6, 7e6])).tolist() == [True, False, True]
