import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import mp

import grs80

latitudes = st.floats(-90, 90)


@given(latitudes, st.floats(-720, 720), st.sampled_from([0, 1 / 298.25, 0.5, 0.9]))
def test_radii(lat, angle, f):
    body, options = oracle.Body(6e6, f), {"ellipsoid": grs80.Ellipsoid(6e6, f=f)}
    phi, alpha = oracle.radians(lat), oracle.radians(angle)
    m, n = body.meridian_radius(phi), body.a / mp.sqrt(1 - body.e2 * mp.sin(phi) ** 2)
    for actual, expected in (
        (grs80.meridian_radius(lat, **options), m),
        (grs80.prime_vertical_radius(lat, **options), n),
        (grs80.gaussian_radius(lat, **options), mp.sqrt(m * n)),
        (grs80.geocentric_radius(lat, **options), mp.norm(body.ecef(lat, 0, 0))),
        (grs80.normal_section_radius(lat, angle, **options), 1 / (mp.cos(alpha) ** 2 / m + mp.sin(alpha) ** 2 / n)),
        (grs80.parallel_arc(lat, angle, **options), n * mp.cos(phi) * alpha),
    ):
        assert actual == pytest.approx(float(expected), rel=2e-15, abs=1e-40)


@pytest.mark.parametrize("deg", [True, False])
def test_meridian_arcs_to_ten_nanometres(rng, deg):
    ends = np.c_[rng.uniform(-90, 90, (2, 100)), [rng.uniform(-90, -80, 50), rng.uniform(80, 90, 50)], [-90, 90]]
    ends = ends if deg else np.radians(ends)
    for first, second, arc in zip(*ends, grs80.meridian_arc(*ends, deg=deg), strict=True):
        assert abs(arc - oracle.GRS80.meridian_arc(first, second, deg)) <= 1e-8


@pytest.mark.parametrize("f", [0, 0.003, 0.1, 0.5, 0.9])
def test_short_and_long_arcs_keep_their_digits(rng, f):
    body, ellipsoid = oracle.Body(1, f), grs80.Ellipsoid(1, f=f)
    for first in (0, -90, 89, *rng.uniform(-90, 90, 5)):
        for step in (1e-12, 1e-5, 1, 170):
            second = min(first + step, 90)
            arc = grs80.meridian_arc(first, second, ellipsoid=ellipsoid)
            assert arc == pytest.approx(
                float(body.meridian_arc(first, second)), rel=1e-13 if f <= 0.5 else 2e-12, abs=0
            )
            assert grs80.meridian_arc(second, first, ellipsoid=ellipsoid) == -arc


def test_parallel_arc_in_radians():
    assert grs80.parallel_arc(0, -np.pi, deg=False) == -grs80.GRS80.a * np.pi
