"""The polynomials that serve near the surface, and the borders at which the closed forms take over from them."""

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_same_bits

import grs80
from grs80 import GRS80, LevelEllipsoid, ecef_to_geodetic, geodetic_to_ecef, normal_gravity

# The borders in units of a. Some bodies have theirs at a half or a quarter of these.
LOWEST, HIGHEST = -1 / 500, 1 / 200
BORDERS = [border * share for border in (LOWEST, HIGHEST) for share in (1, 0.5, 0.25)]
# The flattening at which e² is 1/128. Flatter bodies have only the closed forms.
FLATTEST = 1 - (127 / 128) ** 0.5
A, GM, OMEGA = 6378137, 3986004.418e8, 7292115e-11
BODIES = {
    "a sphere at rest": (A, 0, GM, 0),
    "a spinning sphere": (A, 0, GM, OMEGA),
    "the Earth at rest": (A, 1 / 298.257223563, GM, 0),
    "an Earth with days of 12 hours": (A, 0.003, GM, 2 * OMEGA),
    "an Earth with days of 3 hours": (A, 0.003, GM, 8 * OMEGA),
    "the flattest": (A, FLATTEST * (1 - 1e-9), GM, OMEGA),
    "just too flat": (A, FLATTEST * (1 + 1e-9), GM, OMEGA),
    "the Moon": (1738100, 0.0012, 4.9028e12, 2.6617e-6),
    "Mars": (3396190, 0.005886, 4.282837e13, 7.088218e-5),
    "the smallest": (1e-30, 0.003, 1e-60, 5e13),
    "the largest": (1e30, 0.003, 1e60, 5e-17),
}


def body_and_ellipsoid(name):
    a, f, gm, omega = BODIES[name]
    return oracle.Body(a, f, gm, omega), LevelEllipsoid(a, f=f, gm=gm, omega=omega)


def latitudes(rng, count):
    return np.r_[0, 45, 90, -90, 1e-9, 90 - 1e-9, rng.uniform(-90, 90, count - 6)]


def gravity_error(body, ellipsoid, lat, h, deg=True):
    """The worst, over GM/r² + ω²r."""
    found = normal_gravity(lat if deg else np.radians(lat), h, ellipsoid=ellipsoid, deg=deg)
    points = zip(lat, np.broadcast_to(h, lat.shape).tolist(), found.tolist(), strict=True)
    return max(abs(gamma - body.gravity(*point)) / body.gravity_scale(*point)[0] for *point, gamma in points)


def position_error(body, ellipsoid, ecef, deg=True):
    found = ecef_to_geodetic(*ecef, ellipsoid=ellipsoid, deg=deg)
    return max(body.position_error(*pair, deg) for pair in zip(np.transpose(found), np.transpose(ecef), strict=True))


def at_level(rng, ellipsoid, lat, level):
    """ECEF points at which p²/a² + z²/b² - 1, which chooses the way of ecef_to_geodetic, has this value."""
    surface = geodetic_to_ecef(lat, rng.uniform(-180, 180, lat.size), ellipsoid=ellipsoid)
    return np.array(surface) * np.sqrt(1 + level)


@pytest.mark.parametrize("deg", [True, False])
def test_the_earths_gravity_is_right_to_its_last_two_bits(rng, deg):
    # The closed form is three times as far off, so this also shows that the polynomial serves all these heights.
    lat = latitudes(rng, 400)
    assert gravity_error(oracle.GRS80, GRS80, lat, A * rng.uniform(LOWEST, HIGHEST, lat.size), deg) <= 4e-16


@pytest.mark.parametrize("border", [LOWEST, HIGHEST])
@pytest.mark.parametrize(("side", "bound"), [(-1, 4e-16), (1, 2e-15)], ids=["inside", "outside"])
def test_the_earths_gravity_at_the_borders(rng, border, side, bound):
    lat = np.linspace(-90, 90, 241)
    h = A * border * (1 + side * 10 ** rng.uniform(-15, -2, lat.size))
    assert gravity_error(oracle.GRS80, GRS80, lat, h) <= bound


@pytest.mark.parametrize("deg", [True, False])
@pytest.mark.parametrize("border", [LOWEST, HIGHEST])
@pytest.mark.parametrize("side", [-1, 1], ids=["inside", "outside"])
def test_the_earths_positions_at_the_borders(rng, border, side, deg):
    lat = np.linspace(-90, 90, 721)
    level = 2 * border * (1 + side * 10 ** rng.uniform(-15, -2, lat.size))
    assert position_error(oracle.GRS80, GRS80, at_level(rng, GRS80, lat, level), deg) <= 7e-16


@pytest.mark.parametrize("name", BODIES)
def test_other_bodies_at_every_possible_border(rng, name):
    body, ellipsoid = body_and_ellipsoid(name)
    shares = np.repeat([0, *(border * side for border in BORDERS for side in (1 - 1e-9, 1 + 1e-9))], 10)
    lat = np.concatenate([latitudes(rng, 10) for _ in shares[::10]])
    assert gravity_error(body, ellipsoid, lat, ellipsoid.a * shares) <= 2e-15
    assert position_error(body, ellipsoid, at_level(rng, ellipsoid, lat, 2 * shares)) <= 7e-16


@given(st.floats(0, 0.005), st.floats(0, 3), st.floats(-90, 90), st.floats(1.2 * LOWEST, 1.2 * HIGHEST))
def test_any_nearly_round_body(f, spin, lat, share):
    body, ellipsoid = oracle.Body(A, f, GM, spin * OMEGA), LevelEllipsoid(A, f=f, gm=GM, omega=spin * OMEGA)
    assert gravity_error(body, ellipsoid, np.array([lat]), A * share) <= 2e-15
    assert position_error(body, ellipsoid, geodetic_to_ecef([lat], 33, A * share, ellipsoid=ellipsoid)) <= 7e-16


@pytest.mark.parametrize("name", ["the flattest", "the Earth at rest", "an Earth with days of 3 hours", "Mars"])
def test_a_point_has_one_answer_among_any_neighbours(rng, name):
    _, ellipsoid = body_and_ellipsoid(name)
    # Whole blocks of near points, of far ones, and of both.
    shares = np.r_[rng.uniform(-4e-4, 1e-3, 200), rng.uniform(0.1, 3, 200), rng.choice([0, 1e-4, *BORDERS, 2], 600)]
    lat, h = latitudes(rng, shares.size), ellipsoid.a * shares
    for function, inputs in (
        (normal_gravity, (lat, h)),
        (ecef_to_geodetic, at_level(rng, ellipsoid, lat, 2 * shares)),
    ):
        alone = [function(*point, ellipsoid=ellipsoid) for point in np.transpose(inputs).tolist()]
        assert_same_bits(np.array(function(*inputs, ellipsoid=ellipsoid)), np.transpose(alone))


def test_on_the_surface_gravity_is_somiglianas(rng):
    lat = latitudes(rng, 300)
    gamma_e, k, e2 = map(oracle.mpf, (GRS80.gamma_e, GRS80.k, GRS80.e2))
    for each, found in zip(lat, normal_gravity(lat, 0.0).tolist(), strict=True):
        sine2 = oracle.mp.sin(oracle.radians(each)) ** 2
        assert abs(found - gamma_e * (1 + k * sine2) / oracle.mp.sqrt(1 - e2 * sine2)) <= 0.6 * np.spacing(found)
    assert_same_bits(normal_gravity(lat, 0.0), grs80.gravity_formula(lat, "1980"))
    assert normal_gravity(0.0) == GRS80.gamma_e


def test_whole_heights_on_the_equator_are_exact():
    h = np.arange(-13_000.0, 33_000.0)
    assert_same_bits(ecef_to_geodetic(A + h, 0, 0).h, h)
