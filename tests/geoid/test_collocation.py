"""Collocation beside the textbook's dense equations, which share no code with it."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grs80

pytestmark = pytest.mark.filterwarnings("ignore:.*far less certain")
FIXTURES = Path(__file__).parent.parent / "fixtures"


def distances(first, second):
    def cartesian(lat, lon):
        phi, lam = np.radians(lat), np.radians(lon)
        return 6371008.7714 * np.array([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])

    return np.sqrt(sum((a[:, None] - b) ** 2 for a, b in zip(cartesian(*first), cartesian(*second), strict=True)))


def markov(first, second, length):
    ratio = distances(first, second) / length
    return (1 + ratio) * np.exp(-ratio)


def simulated(rng, lat, lon, signal, length):
    correlation = markov((lat, lon), (lat, lon), length) + 1e-10 * np.eye(lat.size)
    return 0.4 + signal * np.linalg.cholesky(correlation) @ rng.normal(size=lat.size)


def collocate(lat, lon, misfit):
    return grs80.fit_geoid(lat, lon, geoid_height=grs80.geoid_height(lat, lon) + misfit, surface="collocation")


def kriged(fit, known, misfit, wanted):
    """Ordinary kriging with a Lagrange multiplier: the prediction and its deviation."""
    _, signal, length, noise = fit.parameters
    system = np.pad(
        signal**2 * markov(known, known, length) + noise**2 * np.eye(misfit.size), (0, 1), constant_values=1
    )
    system[-1, -1] = 0
    sides = np.vstack([signal**2 * markov(known, wanted, length), np.ones(wanted[0].size)])
    weights = np.linalg.solve(system, sides)
    return misfit @ weights[:-1], np.sqrt(signal**2 - (weights * sides).sum(axis=0))


def corrector(fit, lat, lon):
    return grs80.geoid_height(lat, lon, geoid=fit) - grs80.geoid_height(lat, lon)


def layout(name, rng, size):
    """Latitudes, longitudes, and a correlation length to suit them."""
    u, v = rng.random((2, size))
    if name == "towns":
        town = np.arange(size) % 3
        return np.array([40, 48, 41])[town] + 0.04 * u, np.array([3, 10, 20])[town] + 0.05 * v, 2e3
    if name == "globe":
        return np.degrees(np.arcsin(2 * u - 1)), 360 * v, 4e6
    return {
        "country": (46 + 2 * u, 7 + 3 * v, 5e4),
        "antimeridian": (-18 + u, (359.5 + v) % 360 - 180, 3e4),
        "pole": (-90 + 0.1 * np.sqrt(u), 360 * v, 8e3),
        "line": (40 + u, 10 + u, 1e4),
    }[name]


@pytest.mark.parametrize(
    ("name", "size"),
    [("country", 560), ("towns", 330), ("globe", 330), ("antimeridian", 90), ("pole", 90), ("line", 90)],
)
def test_heights_and_uncertainty_are_those_of_kriging(name, size, rng):
    lat, lon, length = layout(name, rng, size + 200)
    known = lat[:size], lon[:size]
    misfit = simulated(rng, *known, 0.1, length) + rng.normal(0, 0.01, size)
    fit = collocate(*known, misfit)

    expected, deviation = kriged(fit, known, misfit, (lat, lon))
    np.testing.assert_allclose(corrector(fit, lat, lon), expected, rtol=0, atol=5e-4)
    np.testing.assert_allclose(fit.residuals, misfit - corrector(fit, *known), rtol=0, atol=1e-12)
    # The stated deviation also allows for the error of the covariance's own parameters, and for drift beyond the
    # outermost benchmark.
    ratio = fit.uncertainty(lat, lon) / deviation
    assert ratio.min() > 0.85 and 0.99 < np.median(ratio) < 1.15 and np.quantile(ratio, 0.99) < 1.4

    everywhere = np.r_[rng.uniform(-90, 90, 300), -lat.mean(), 90, -90], np.r_[rng.uniform(0, 360, 300), 188.5, 0, 0]
    np.testing.assert_allclose(
        corrector(fit, *everywhere), kriged(fit, known, misfit, everywhere)[0], rtol=0, atol=5e-4
    )


@pytest.fixture(scope="module")
def small():
    rng = np.random.default_rng(80)
    lat, lon, length = layout("country", rng, 60)
    misfit = simulated(rng, lat, lon, 0.1, length) + rng.normal(0, 0.015, 60)
    return collocate(lat, lon, misfit), lat, lon, misfit


def test_the_parameters_maximize_the_restricted_likelihood(small):
    fit, lat, lon, misfit = small

    def deviance(signal, length, noise):
        # That of the differences from the first benchmark, which are free of the bias.
        contrasts = np.eye(60)[1:] - np.eye(60)[0]
        covariance = signal**2 * markov((lat, lon), (lat, lon), length) + noise**2 * np.eye(60)
        covariance, y = contrasts @ covariance @ contrasts.T, contrasts @ misfit
        return np.linalg.slogdet(covariance)[1] + y @ np.linalg.solve(covariance, y)

    for change in np.r_[np.eye(3), -np.eye(3), [[1.5, 1, 0], [-1.5, -1, 0]]]:
        assert deviance(*fit.parameters[1:] * 1.15**change) > deviance(*fit.parameters[1:])


def test_the_leave_one_out_error_is_that_of_leaving_each_out(small):
    fit, lat, lon, misfit = small
    errors = [
        misfit[out] - kriged(fit, (lat[~out], lon[~out]), misfit[~out], (lat[out], lon[out]))[0]
        for out in np.eye(60, dtype=bool)
    ]
    assert fit.leave_one_out_rms == pytest.approx(np.sqrt(np.mean(np.square(errors))), rel=1e-6)


def test_the_australian_stations(data):
    def degrees(packed):
        whole, digits = packed.lstrip("-").split(".")
        value = int(whole) + int(digits[:2]) / 60 + float(f"{digits[2:4]}.{digits[4:]}") / 3600
        return -value if packed.startswith("-") else value

    pytest.importorskip("tifffile")
    rows = [line[20:].split() for line in data("surveys/australian-stations.dat").read_text().splitlines()]
    lat, lon, elevation, h = np.array([[*map(degrees, row[4:6]), *map(float, row[6:8])] for row in rows]).T
    geoid = grs80.read_grid(data("grids/au_ga_AUSGeoid98.tif"))
    lat[(lon < geoid.lon[0]) | (lon > geoid.lon[-1]) | (lat > geoid.lat[-1])] = np.nan
    fit = grs80.fit_geoid(lat, lon, h, elevation, geoid=geoid, surface="collocation")
    assert np.isfinite(fit.residuals).sum() == 107 and 0.15 < fit.leave_one_out_rms < 0.155
    surface, error = grs80.fit_geoid(lat, lon, h, elevation, geoid=geoid).better_surface()
    assert (surface, error) == ("collocation", pytest.approx(fit.leave_one_out_rms))
    assert fit.better_surface() is None


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), st.integers(-3, 3)), min_size=5, max_size=14),
    st.sampled_from([1e-5, 0.01, 20]),
    st.sampled_from([0, 1e-6, 0.02]),
)
def test_repeated_aligned_and_exact_benchmarks_give_finite_answers(rows, spacing, scatter):
    lat, lon, misfit = np.transpose([*rows, (5, 0, 0)]) * np.array([[-spacing], [spacing * 2], [scatter]])
    fit = grs80.fit_geoid(
        lat * 0.9,
        lon,
        geoid_height=misfit,
        geoid=grs80.Grid(np.zeros((2, 2)), [-90, 90], [0, 180]),
        surface="collocation",
    )
    assert fit.rms <= misfit.std() + 5e-4
    assert (fit.uncertainty(lat * 0.9, lon) > 0.999e-3).all()


def test_many_occupations_of_few_benchmarks(rng):
    lat, lon, _ = layout("country", rng, 4)
    truth = np.array([0.1, 0.3, -0.2, 0.0])
    fit = collocate(np.tile(lat, 130), np.tile(lon, 130), np.tile(truth, 130) + rng.normal(0, 0.01, 520))
    np.testing.assert_allclose(corrector(fit, lat, lon), truth, atol=0.003)
    assert fit.parameters[3] == pytest.approx(0.01, rel=0.1)


def test_a_point_has_one_answer(small, rng):
    fit, (lat, lon) = small[0], rng.uniform((40, 0), (54, 17), (150, 2)).T
    for function in (fit.uncertainty, lambda *point, **options: grs80.geoid_height(*point, geoid=fit, **options)):
        together = function(lat, lon)
        assert together.tolist() == [function(*point) for point in zip(lat, lon, strict=True)]
        np.testing.assert_allclose(function(np.radians(lat), np.radians(lon), deg=False), together, atol=1e-6)


def test_pickles_and_copies_give_the_same_bits(small):
    fit, lat, lon, _ = small
    for other in (pickle.loads(pickle.dumps(fit)), copy.copy(fit), copy.deepcopy(fit)):
        assert (corrector(other, lat, lon + 0.1) == corrector(fit, lat, lon + 0.1)).all()
        assert (other.uncertainty(lat, lon + 0.1) == fit.uncertainty(lat, lon + 0.1)).all()
    assert b"collocation." not in pickle.dumps(fit) and b"_corrector" not in pickle.dumps(fit)


def test_stored_fits_open():
    collocation, plane, single = pickle.loads((FIXTURES / "fits-format-2.pickle").read_bytes())
    # They were fitted to these misfits, on a geoid that is 30 m high throughout.
    lat, lon = np.repeat([46.0, 46.5, 47.0], 4), np.tile([7.0, 7.5, 8.0, 8.5], 3)
    misfit = np.array([10, 14, 16, 15, 12, 17, 20, 18, 11, 15, 19, 19]) / 100
    wanted = np.array([46.2, 46.9, 45.5]), np.array([7.3, 8.1, 9.0])
    expected = 30 + kriged(collocation, (lat, lon), misfit, wanted)[0]
    np.testing.assert_allclose(grs80.geoid_height(*wanted, geoid=collocation), expected, rtol=0, atol=2e-4)
    np.testing.assert_allclose(collocation.uncertainty(*wanted), [0.0074812, 0.0052335, 0.0798995], rtol=1e-4)
    assert grs80.geoid_height(46.5, 7.75, geoid=plane) == pytest.approx(30 + misfit.mean())
    assert plane.uncertainty(46.5, 7.75) == pytest.approx(0.024118, rel=1e-4)
    assert plane.outliers.tolist() == [False] * 12 and plane.better_surface()[0] == "collocation"
    assert grs80.geoid_height(46, 7, geoid=single) == pytest.approx(30.1)


def test_a_fit_from_an_earlier_version_says_what_it_lacks():
    fit = pickle.loads((FIXTURES / "grids-format-1.pickle").read_bytes())[-1]
    for each in (fit, pickle.loads(pickle.dumps(fit))):
        for wanted in (
            lambda fit: fit.uncertainty(*fit.centre),
            lambda fit: fit.outliers,
            lambda fit: fit.better_surface(),
            lambda fit: fit.to_grid("benchmarks"),
            lambda fit: fit.to_grid(quantity="uncertainty"),
        ):
            with pytest.raises(ValueError, match=r"pickled by an earlier grs80.*run fit_geoid"):
                wanted(each)
        lat, lon = each.centre
        grid = each.to_grid((lat - 0.1, lat + 0.1, lon - 0.1, lon + 0.1))
        assert grid.interpolate(lat, lon) == pytest.approx(grs80.geoid_height(lat, lon, geoid=each), abs=1e-3)


def test_dask(small):
    da = pytest.importorskip("dask.array")
    fit, lat, lon, misfit = small
    lazy = da.from_array(lat, 25), da.from_array(lon, 25)
    assert (grs80.geoid_height(*lazy, geoid=fit).compute() == grs80.geoid_height(lat, lon, geoid=fit)).all()
    assert (fit.uncertainty(*lazy).compute() == fit.uncertainty(lat, lon)).all()
    assert fit.uncertainty(*lazy).name == pickle.loads(pickle.dumps(fit)).uncertainty(*lazy).name
    assert fit.uncertainty(*lazy).name != collocate(lat[:20], lon[:20], misfit[:20]).uncertainty(*lazy).name


def test_numba(small):
    numba = pytest.importorskip("numba")
    fit = small[0]
    as_argument = numba.njit(lambda geoid: grs80.orthometric_height(47.1, 8.2, 500.0, geoid=geoid))
    as_constant = numba.njit(lambda: grs80.orthometric_height(47.1, 8.2, 500.0, geoid=fit))
    assert as_argument(fit) == as_constant() == grs80.orthometric_height(47.1, 8.2, 500, geoid=fit)
