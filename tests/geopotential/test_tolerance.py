import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from model_files import GM, RADIUS, kaula
from support import assert_same_bits

import grs80
from grs80.geopotential import _folding, _tolerance
from grs80.geopotential._quantities import QUANTITIES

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
    counts, interpolate = [], _tolerance.Approximation._interpolate
    monkeypatch.setattr(_tolerance, "_FEWEST_POINTS", 1)
    monkeypatch.setattr(_tolerance.Approximation, "_is_worth_planning", lambda *_: True)
    monkeypatch.setattr(_tolerance.Approximation, "_pays", lambda *_: True)
    monkeypatch.setattr(
        _tolerance.Approximation,
        "_interpolate",
        lambda self, plan, values: counts.append(plan[0].band.psi.size) or interpolate(self, plan, values),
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


def worst_share(model, quantity, where, share):
    """The worst error over the tolerance, when that is a share of the largest value."""
    direct = model.evaluate(quantity, *where, min_degree=32)
    tolerance = share * abs(direct).max()
    return abs(model.evaluate(quantity, *where, min_degree=32, tolerance=tolerance) - direct).max() / tolerance


def peak_at(lat, lon, degree, lowest):
    """The degrees from `lowest` all reach their largest possible value at one place."""
    t, u, orders = np.sin(np.radians(lat)), np.cos(np.radians(lat)), np.arange(degree + 1)
    p = np.zeros((degree + 1, degree + 1))
    p[0, 0], p[1, 0], p[1, 1] = 1, 3**0.5 * t, 3**0.5 * u
    # Orders that would underflow are left out, which lowers the peak a little.
    for n in range(2, degree + 1):
        m = orders[:n]
        fall = np.sqrt(((n - 1) ** 2 - m**2) / (4 * (n - 1) ** 2 - 1))
        p[n, :n] = np.sqrt((4 * n**2 - 1) / (n**2 - m**2)) * (t * p[n - 1, :n] - fall * p[n - 2, :n])
        p[n, n] = np.sqrt(1 + 0.5 / n) * u * p[n - 1, n - 1] * (p[n - 1, n - 1] > 1e-250)
    p[:lowest] = 0
    c, s = 1e-10 * p * np.cos(orders * np.radians(lon)), 1e-10 * p * np.sin(orders * np.radians(lon))
    return grs80.GravityModel(c, s, gm=GM, radius=RADIUS)


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    place=st.tuples(st.sampled_from([90, -90, 0, 89.5]) | st.floats(-90, 90), st.floats(-180, 180)),
    degree=st.integers(33, 260),
    degrees_below=st.sampled_from([0, 0, 3, 500]),
    quantity=st.sampled_from(["height_anomaly", "gravity_anomaly_sa", "second_r_derivative", "deflection_north"]),
    top=st.sampled_from([0, 9000, 1e5]),
    digits=st.floats(1, 9),
)
def test_spectra_that_reach_the_bound(place, degree, degrees_below, quantity, top, digits, interpolated):
    model, rng = peak_at(*place, degree, max(degree - degrees_below, 0)), np.random.default_rng(degree)
    east, north = rng.normal(0, 2 * RADIUS / degree, (2, 400))
    lat, lon, _ = grs80.enu_to_geodetic(east, north, 0, *place, 0)
    lat[0], lon[0] = place
    interpolated.clear()
    assert worst_share(model, quantity, (lat, lon, rng.uniform(0, top, 400)), 10**-digits) < 1
    assert sum(interpolated) > 200


def around(place, spread, rng, count=300):
    return grs80.enu_to_geodetic(*rng.normal(0, spread, (2, count)), 0, *place, 0)[:2]


@pytest.mark.parametrize("deg", [True, False])
@pytest.mark.parametrize("quantity", sorted(QUANTITIES.keys() - {"geoid_height"}))
def test_a_tolerance_ten_times_too_loose_would_show(quantity, deg, rng, interpolated):
    # A degree is left out once it can reach no more than half the tolerance, and a peak does reach that.
    model, where = peak_at(50, 10, 40, 40), np.multiply(around((50, 10), 3e5, rng), 1 if deg else np.pi / 180)
    # With the Earth's mass, gravity changes by as much as its radial part.
    model = grs80.GravityModel(
        1e3 * model.c + (np.indices(model.c.shape).sum(axis=0) == 0), 1e3 * model.s, gm=GM, radius=RADIUS
    )
    direct = model.evaluate(quantity, *where, deg=deg)
    peak = abs(direct - model.evaluate(quantity, *where, deg=deg, max_degree=39)).max()
    worst = max(
        abs(model.evaluate(quantity, *where, deg=deg, tolerance=tolerance) - direct).max() / tolerance
        for tolerance in peak * 1.5 ** np.arange(8)
    )
    assert 0.051 < worst < 0.51


@pytest.mark.parametrize(("top", "digits"), [(0, 2), (0, 6.5), (5e5, 4)])
def test_the_worst_coefficients_of_a_degree(top, digits, rng, interpolated):
    # Models with the same amplitudes get the same nodes, so the error is linear in their coefficients. At each point
    # the worst model's error is then the root sum of squares of the errors of the single terms.
    where = *around((35, 0), 2e6, rng), rng.uniform(0, top, 300)
    errors, tolerance = [], GM / RADIUS * 10**-digits
    for kind, order in list(np.ndindex(2, 34))[1:]:
        terms = np.zeros((2, 34, 34))
        terms[kind * (order > 0), 33, order] = 1
        model = grs80.GravityModel(*terms, gm=GM, radius=RADIUS)
        found = model.evaluate("gravitational_potential", *where, tolerance=tolerance)
        errors.append(found - model.evaluate("gravitational_potential", *where))
    assert 0.01 < np.linalg.norm(errors, axis=0).max() / tolerance < 1
    assert sum(interpolated) == 67 * 300


def test_the_worst_signs_of_the_degrees_over_a_range_of_heights(interpolated):
    def error(signs, tolerance):
        c = np.zeros((53, 53))
        c[33:, 0] = signs
        model, where = grs80.GravityModel(c, 0 * c, gm=GM, radius=RADIUS), (90, 0, np.linspace(0, 1e6, 40))
        return model.evaluate("potential", *where, tolerance=tolerance) - model.evaluate("potential", *where)

    # Turning one degree's sign shows its share of the error. The worst model has them all add up.
    worst = []
    for tolerance in GM / RADIUS * np.logspace(-3, -4, 4):
        plain = error(1, tolerance)
        worst.append(sum(abs(plain - error(signs, tolerance)) / 2 for signs in 1 - 2 * np.eye(20)).max() / tolerance)
    assert 0.1 < max(worst) < 1


@pytest.mark.parametrize("order", [0, 1, 200, 399, 400])
@pytest.mark.parametrize("quantity", ["height_anomaly", "deflection_north", "gravity_anomaly_sa"])
def test_a_single_term_of_the_highest_degree(order, quantity, rng, interpolated):
    c = np.zeros((401, 401))
    c[400, order] = 1e-7
    assert worst_share(grs80.GravityModel(c, c, gm=GM, radius=RADIUS), quantity, points(rng), 1e-5) < 1
    assert sum(interpolated) > 2000


@pytest.mark.parametrize("place", [(90, 0), (-89.8, 100), (60, -0.01), (0, 180)])
def test_a_peak_of_degree_2190_where_the_ellipsoid_magnifies_it(place, rng, interpolated):
    model = peak_at(*place, 2190, 2150)
    lat, lon, _ = grs80.enu_to_geodetic(*rng.normal(0, 1e4, (2, 300)), 0, *grs80.spherical_to_geodetic(*place, RADIUS))
    assert worst_share(model, "height_anomaly", (lat, lon, rng.uniform(0, 9000, 300)), 1e-6) < 1
    assert sum(interpolated) == 300


@pytest.mark.parametrize("place", [(90, 0), (-50, 3), (0, 0)])
@pytest.mark.parametrize("quantity", ["height_anomaly", "deflection_north", "gravity_anomaly"])
def test_points_on_the_ellipsoid_from_a_folded_series(place, quantity, rng, interpolated, monkeypatch):
    folds = []
    monkeypatch.setattr(
        _tolerance, "fold_if_it_pays", lambda *given: folds.append(_folding.fold_if_it_pays(*given)) or folds[-1]
    )
    lat, lon, _ = points(rng)
    lat[3:99], lon[3:99] = np.clip(place[0] + rng.normal(0, 0.2, 96), -90, 90), place[1] + rng.normal(0, 0.2, 96)
    assert worst_share(peak_at(*place, 700, 690), quantity, (lat, lon), 1e-6) < 1
    assert folds == [True]


def test_the_bar_counts_each_point_once_from_zero(rng, capsys, interpolated):
    pytest.importorskip("tqdm")
    MODEL.evaluate("height_anomaly", *(each[:2000] for each in points(rng)), tolerance=1e-3, progress=True)
    first_bar = capsys.readouterr().err.split("\n")[0].split("\r")
    assert "0.00/2.00k" in first_bar[1]
    assert "2.00k/2.00k" in first_bar[-1]


def test_several_quantities_with_the_geoid_in_radians(data, rng, interpolated):
    model, tolerances = grs80.read_model(data("models/egm96.egm")), {"geoid_height": 1e-4, "deflection_north": 1e-9}
    lat, lon, h = np.radians(rng.uniform(-35, -22, 600)), np.radians(rng.uniform(16, 33, 600)), rng.uniform(0, 3e3, 600)
    found = model.evaluate(list(tolerances), lat, lon, h, deg=False, tolerance=tolerances)
    for name, tolerance in tolerances.items():
        assert abs(found[name] - model.evaluate(name, lat, lon, h, deg=False)).max() < tolerance
    assert sum(interpolated) > 1200


LAYOUTS = {
    "one parallel": lambda lat, lon, h: (-33.0, lon, 250),
    "one meridian": lambda lat, lon, h: (lat, 0, h),
    "one place": lambda lat, lon, h: (12.5, -0.0, h),
    "a table in Fortran's order": lambda lat, lon, h: (lat[:40], lon[:30, None], h[:1200].reshape(40, 30).T),
    "single precision": lambda *where: [each.astype(np.float32)[::-2] for each in where],
    "unaligned": lambda *where: [np.rec.fromarrays([np.zeros(each.size, "u1"), each]).f1 for each in where],
    "far apart": lambda lat, lon, h: (lat.round(-2) * 0.8 + lat / 100, lon.round(-2) + lon / 300, h),
    "many turns": lambda lat, lon, h: (lat, lon * 1e9, 0),
}


@pytest.mark.parametrize("deg", [True, False])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_of_points(layout, deg, rng, interpolated):
    lat, lon, h = points(rng)
    where = LAYOUTS[layout](lat, lon, h)
    where = where if deg else (np.radians(where[0]) * 0.999, np.radians(where[1]), where[2])
    found = MODEL.evaluate("height_anomaly", *where, deg=deg, tolerance=1e-5)
    assert abs(found - MODEL.evaluate("height_anomaly", *where, deg=deg)).max() < 1e-5
    assert sum(interpolated) == found.size


def test_a_crowded_cell_is_shared_among_threads(rng):
    where = rng.uniform((50, 7, 0), (50.5, 7.5, 900), (300_000, 3)).T
    one, two = (MODEL.evaluate("height_anomaly", *where, tolerance=1e-6, threads=threads) for threads in (1, 2))
    assert_same_bits(one, two)
    assert 0 < abs(one[::300] - MODEL.evaluate("height_anomaly", *where[:, ::300])).max() < 1e-6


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


@pytest.mark.parametrize("digits", [11, 11.5, 12, 12.5])
def test_near_a_pole_rounding_does_not_spoil_a_fine_tolerance(digits, rng, interpolated):
    where = *around((-90, 0), 3e4, rng), rng.uniform(0, 1e5, 300)
    assert worst_share(peak_at(-90, 0, 300, 300), "second_r_derivative", where, 10**-digits) < 1
