import functools
import itertools

import numpy as np
import oracle
import pytest
from oracle import mp, mpf

import grs80

KINDS = ["geodetic", "geocentric", "parametric", "rectifying", "authalic", "conformal"]
ANGLES = [1e-9, 0.003, 0.2, 0.5, 0.7853, 1.1, 1.4, 1.56, 1.5707, 1.57079632]


def latitude(kind, phi, body):
    """The textbook definitions (Snyder 1987, chapter 3)."""
    e = mp.sqrt(body.e2)

    def area(angle):
        return mp.sin(angle) / (1 - body.e2 * mp.sin(angle) ** 2) + mp.atanh(e * mp.sin(angle)) / e

    def arc(angle):
        s, c = mp.sin(angle), mp.cos(angle)
        return mp.ellipe(angle, body.e2) - body.e2 * s * c / mp.sqrt(1 - body.e2 * s * s)

    return {
        "geodetic": lambda: phi,
        "geocentric": lambda: mp.atan((1 - body.e2) * mp.tan(phi)),
        "parametric": lambda: mp.atan((1 - body.f) * mp.tan(phi)),
        "rectifying": lambda: mp.pi / 2 * arc(phi) / arc(mp.pi / 2),
        "authalic": lambda: mp.asin(area(phi) / area(mp.pi / 2)),
        "conformal": lambda: mp.atan(mp.sinh(mp.asinh(mp.tan(phi)) - e * mp.atanh(e * mp.sin(phi)))),
    }[kind]()


@functools.cache
def table(f):
    """Each kind at the angles, and its slope there."""
    body, step = oracle.Body(1, f=f), mpf("1e-15")
    values = {kind: [latitude(kind, mpf(phi), body) for phi in ANGLES] for kind in KINDS}
    beyond = {kind: [latitude(kind, phi + step, body) for phi in ANGLES] for kind in KINDS}
    return {kind: [(a, (b - a) / step) for a, b in zip(values[kind], beyond[kind], strict=True)] for kind in KINDS}


@pytest.mark.parametrize(
    ("f", "bound"), [(grs80.GRS80.f, 1e-15), (1e-12, 1e-15), (0.1, 1e-13), (0.5, 1e-13), (0.9, 1e-11)]
)
def test_each_to_each_against_mpmath(f, bound):
    ellipsoid, exact = grs80.Ellipsoid(1, f=f), table(f)
    for source, target in itertools.product(KINDS, KINDS):
        given = np.array([float(value) for value, _ in exact[source]])
        found = grs80.convert_latitude(given, source, target, ellipsoid=ellipsoid, deg=False)
        np.testing.assert_array_equal(
            grs80.convert_latitude(-given, source, target, ellipsoid=ellipsoid, deg=False), -found
        )
        for x, y, (a, a_slope), (b, b_slope) in zip(given, found, exact[source], exact[target], strict=True):
            # The given latitude was rounded.
            assert abs(y - (b + (x - a) * b_slope / a_slope)) < bound, (source, target, x)


def test_the_equator_the_poles_and_a_sphere():
    for source, target in itertools.product(KINDS, KINDS):
        assert grs80.convert_latitude([-90, 0, 90], source, target).tolist() == [-90, 0, 90]
        assert grs80.convert_latitude(np.pi / 2, source, target, deg=False) == np.pi / 2
        assert grs80.convert_latitude(33.3, source, target, ellipsoid="Moon") == 33.3
    with pytest.raises(ValueError, match="target must be one of"):
        grs80.convert_latitude(1, "geodetic", "isometric")


# pymap3d's authalic series ends at e⁶, and its next term is about e⁸/10 radians, or 1e-8°.
@pytest.mark.parametrize(
    ("kind", "degrees"),
    [("geocentric", 1e-12), ("parametric", 1e-12), ("conformal", 1e-11), ("rectifying", 1e-9), ("authalic", 2e-8)],
)
def test_against_pymap3d(kind, degrees):
    theirs = getattr(pytest.importorskip("pymap3d"), f"geodetic2{kind}")
    lat = np.linspace(-85, 85, 35)
    expected = theirs(lat, 0) if kind == "geocentric" else theirs(lat)
    np.testing.assert_allclose(grs80.convert_latitude(lat, "geodetic", kind, ellipsoid="WGS84"), expected, 0, degrees)
