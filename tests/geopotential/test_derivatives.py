"""Accelerations and gradient tensors, and the orbits that rest on them."""

import re

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from model_files import GM, RADIUS, by_order, kaula
from support import ROOT, assert_same_bits, run_python

import grs80

PAIRS = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]


def model_from(c, s):
    return grs80.GravityModel(c, s, gm=GM, radius=RADIUS)


def flat_spectrum(degree):
    """Every term counts alike, so none can hide behind the central one."""
    return np.tril(np.random.default_rng(degree).standard_normal((2, degree + 1, degree + 1)))


def potential(c, s, x, y, z):
    """By the plain recurrence, on (x + iy)^m, so that it holds on the axis too."""
    r, total = mp.sqrt(x * x + y * y + z * z), 0
    for m in range(len(c)):
        before, now, turn = 0, mp.fac2(2 * m - 1), (mp.mpc(x, y) / r) ** m
        for n in range(m, len(c)):
            norm = mp.sqrt((2 if m else 1) * (2 * n + 1) * mp.fac(n - m) / mp.fac(n + m))
            total += (RADIUS / r) ** n * norm * now * (c[n, m] * turn.real + s[n, m] * turn.imag)
            before, now = now, ((2 * n + 1) * z / r * now - (n + m) * before) / (n + 1 - m)
    return GM / r * total


@pytest.mark.parametrize(
    "point", [(4e6, -3e6, 4.5e6), (0, 0, 6.4e6), (0, 0, -7e6), (1e-3, -2e-3, 6.4e6), (-7e6, 0, 0), (1e7, 2e7, -3e7)]
)
def test_both_are_mpmaths_derivatives(point):
    c, s = flat_spectrum(11)
    with mp.workdps(30):
        derivative = lambda *axes: float(  # noqa: E731
            mp.diff(lambda *at: potential(c, s, *at), point, [axes.count(axis) for axis in range(3)])
        )
        first, second = [derivative(axis) for axis in range(3)], [derivative(*pair) for pair in PAIRS]
    for found, expected in ((model_from(c, s).acceleration, first), (model_from(c, s).gradient_tensor, second)):
        np.testing.assert_allclose(found(*point), expected, rtol=0, atol=2e-14 * np.abs(expected).max())


def as_matrices(tensor):
    return np.array(tensor)[[[0, 1, 2], [1, 3, 4], [2, 4, 5]]].transpose(2, 0, 1)


@pytest.mark.parametrize("degree", [90, 720])
def test_the_tensor_is_pyharms(degree, rng):
    pyharm = pytest.importorskip("pyharm")
    c, s = flat_spectrum(degree)
    s[:, 0] = 0
    lat, lon, r = rng.uniform((-88, 0, RADIUS), (88, 360, 1.002 * RADIUS), (40, 3)).T.copy()
    where = pyharm.crd.PointSctr.from_arrays(np.radians(lat), np.radians(lon), r)
    theirs = pyharm.shc.Shc.from_arrays(degree, by_order(c), by_order(s), GM, RADIUS)
    expected = as_matrices(pyharm.shs.point_grad2(where, theirs, degree))
    east, north, up = grs80.enu_rotation(lat, lon).transpose(1, 0, 2)
    axes = np.stack([north, -east, up], axis=1)
    found = axes @ as_matrices(model_from(c, s).gradient_tensor(*(r * up.T))) @ axes.transpose(0, 2, 1)
    assert abs(found - expected).max() < 1e-11 * abs(expected).max()


@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(0, 4e7), st.integers(0, 45), st.integers(0, 45))
def test_the_tensor_is_the_slope_of_the_acceleration_and_has_no_trace(lat, lon, h, one, other):
    model, point = model_from(*flat_spectrum(45)), np.array(grs80.geodetic_to_ecef(lat, lon, h))
    degrees = {"min_degree": min(one, other), "max_degree": max(one, other)}
    (tensor,) = as_matrices(model.gradient_tensor(*point[:, None], **degrees))
    ahead, behind = (np.array(model.acceleration(*(point[:, None] + step * np.eye(3)), **degrees)) for step in (4, -4))
    assert abs(tensor - (ahead - behind) / 8).max() < 1e-7 * abs(tensor).max()
    assert abs(np.trace(tensor)) < 5e-16 * abs(tensor).max()


@pytest.mark.parametrize("degree", [2, 20, 70, 360, 700])
def test_one_point_has_the_bits_of_a_batch(degree, rng):
    model = model_from(*kaula(degree))
    lat = np.r_[90, -90, 89.9, 0, rng.uniform(-90, 90, 146)]
    points = np.array(grs80.geodetic_to_ecef(lat, rng.uniform(0, 360, 150), rng.choice([0, 4e5, 4e7], 150)))
    for method in (model.acceleration, model.gradient_tensor):
        alone = np.array([method(*point) for point in points.T[:25].tolist()])
        assert np.isfinite(alone).all()
        assert_same_bits(alone.T, np.array(method(*points))[:, :25])


def test_the_jacobi_integral_holds_along_a_low_orbit():
    integrate = pytest.importorskip("scipy.integrate")
    model, omega = model_from(*kaula(40)), grs80.GRS80.omega

    def rates(_, state, max_degree):
        x, y, z, vx, vy, vz = state
        ax, ay, az = model.acceleration(x, y, z, max_degree=max_degree)
        return vx, vy, vz, ax + omega * (omega * x + 2 * vy), ay + omega * (omega * y - 2 * vx), az

    def drift(max_degree):
        start, options = [6.7e6, 0, 0, 0, -488, 7713], {"max_step": 15, "args": (max_degree,)}
        states = integrate.solve_ivp(rates, (0, 11_000), start, "DOP853", **options).y
        return np.ptp(
            (states[3:] ** 2).sum(axis=0) / 2 - model.evaluate("potential", *grs80.ecef_to_geodetic(*states[:3]))
        )

    # In m²/s², of 3e7. A single missing degree shows.
    assert drift(40) < 1e-5
    assert drift(39) > 0.1


def test_the_example_of_a_low_orbit(data):
    pytest.importorskip("scipy")
    printed = run_python(ROOT / "examples/low_orbit.py", data("models/EGM96.gfc.gz")).stdout
    assert float(re.search(r"Jacobi integral held to (\S+)", printed)[1]) < 1e-10
    # Within 1% of the first-order rate, -1.5 n J2 (a/r)² cos i.
    assert float(re.search(r"node moved (\S+)°", printed)[1]) == pytest.approx(-5.00, rel=0.01)


def test_degree_amplitudes():
    # The sine of order 0 multiplies nothing.
    model = model_from([[1, 0, 0], [0, 0, 0], [2, 3, 4]], [[0, 0, 0], [0, -5, 0], [9, 4, 2]])
    assert model.degree_amplitudes().tolist() == [1, 5, 7]
