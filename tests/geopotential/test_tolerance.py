import numpy as np
import pytest
from model_files import GM, RADIUS, kaula
from support import assert_same_bits

import grs80
from grs80.geopotential import _tolerance

TOLERANCES = {
    "gravitational_potential": 1e-3,
    "gravitation": 1e-8,
    "height_anomaly": 1e-4,
    "gravity_anomaly": 1e-7,
    "gravity_anomaly_sa": 1e-9,
    "second_r_derivative": 1e-12,
    "deflection_north": 1e-7,
    "deflection_east": 1e-6,
}
MODEL = grs80.GravityModel(*kaula(150), gm=GM, radius=RADIUS)


@pytest.fixture
def interpolated(monkeypatch):
    """Makes interpolation look free, so that a few points take it, and lists how many did."""
    counts, layout, interpolate = [], _tolerance.Layout, _tolerance.Approximation._interpolate
    monkeypatch.setattr(_tolerance, "Layout", lambda cost, *rest: layout(cost * 1e-9, *rest))
    monkeypatch.setattr(
        _tolerance.Approximation,
        "_interpolate",
        lambda self, band, *rest: counts.append(band.lat.size) or interpolate(self, band, *rest),
    )
    return counts


def points(rng, top=9000):
    lat = np.r_[90, -90, 0, rng.uniform(-90, 90, 1500), rng.uniform(89, 90, 300), rng.uniform(-90, -89.9, 300)]
    return lat, np.r_[0, -1e-20, 360, rng.uniform(-400, 400, lat.size - 3)], rng.uniform(-top / 20, top, lat.size)


@pytest.mark.parametrize("top", [0, 9000, 2e5])
@pytest.mark.parametrize("quantity", TOLERANCES)
def test_the_error_stays_within_the_tolerance(quantity, top, rng, interpolated):
    where = points(rng, top)
    error = abs(MODEL.evaluate(quantity, *where, tolerance=TOLERANCES[quantity]) - MODEL.evaluate(quantity, *where))
    assert error.max() < TOLERANCES[quantity]
    assert sum(interpolated) > 2000


@pytest.mark.parametrize("tolerance", [1, 1e-2, 1e-5])
def test_a_spike_which_reaches_the_bound(tolerance, rng, interpolated):
    c = np.zeros((201, 201))
    c[0, 0], c[40:, 0] = 1, 1e-8
    spike, where = grs80.GravityModel(c, 0 * c, gm=GM, radius=RADIUS), points(rng)
    error = abs(
        spike.evaluate("height_anomaly", *where, tolerance=tolerance) - spike.evaluate("height_anomaly", *where)
    )
    assert error.max() < tolerance
    assert interpolated


def test_several_quantities_with_the_geoid_in_radians(data, rng, interpolated):
    model, tolerances = grs80.read_model(data("models/egm96.egm")), {"geoid_height": 1e-4, "deflection_north": 1e-9}
    lat, lon, h = np.radians(rng.uniform(-35, -22, 600)), np.radians(rng.uniform(16, 33, 600)), rng.uniform(0, 3e3, 600)
    found = model.evaluate(list(tolerances), lat, lon, h, deg=False, tolerance=tolerances)
    for name, tolerance in tolerances.items():
        assert abs(found[name] - model.evaluate(name, lat, lon, h, deg=False)).max() < tolerance
    assert sum(interpolated) > 1200


def test_bad_masked_and_distant_points_leave_the_rest_alone(rng, interpolated):
    lat, lon, h = points(rng)
    lat[5], lon[6], h[7], h[8] = 100, np.nan, 3e7, 1e300
    lat = np.ma.masked_array(lat, np.arange(lat.size) == 9)
    with pytest.warns(grs80.DomainWarning, match="1 of"):
        found = MODEL.evaluate("potential", lat, lon, np.minimum(h, 4e8), tolerance=1e-3)
    with pytest.warns(grs80.DomainWarning, match="1 of"):
        direct = MODEL.evaluate("potential", lat, lon, np.minimum(h, 4e8))
    np.testing.assert_allclose(found.filled(0), direct.filled(0), rtol=0, atol=1e-3)
    assert np.flatnonzero(found.mask).tolist() == [9]
    assert sum(interpolated) > 2000


def test_few_points_or_a_tolerance_below_rounding_are_summed(rng):
    where = points(rng)
    direct = MODEL.evaluate("gravity", *where)
    assert_same_bits(MODEL.evaluate("gravity", *where, tolerance=1e-30), direct)
    assert_same_bits(MODEL.evaluate("gravity", *(each[:100] for each in where), tolerance=1), direct[:100])


def test_many_points_are_interpolated_alike_on_any_number_of_threads(rng):
    where = rng.uniform((-90, 0, 0), (90, 360, 9000), (60_000, 3)).T
    one, two = (MODEL.evaluate("height_anomaly", *where, tolerance=1e-3, threads=threads) for threads in (1, 2))
    assert_same_bits(one, two)
    assert 1e-10 < abs(one[:2000] - MODEL.evaluate("height_anomaly", *where[:, :2000])).max() < 1e-3
