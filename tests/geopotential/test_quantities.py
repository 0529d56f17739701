import pickle
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from model_files import GM, RADIUS, egm, kaula
from support import FIXTURES, assert_same_bits, run_program

import grs80
from grs80 import MGAL, DomainWarning, GravityModel, read_model

NAMES = """gravitational_potential potential disturbing_potential gravitation gravity height_anomaly gravity_disturbance
gravity_anomaly gravity_disturbance_sa gravity_anomaly_sa second_r_derivative deflection_north
deflection_east""".split()  # noqa: SIM905


def synthetic(degree):
    return GravityModel(*kaula(degree), gm=GM, radius=RADIUS, tide_system="tide_free", name="Kaula")


@pytest.fixture(scope="module")
def egm96(data):
    return read_model(data("models/EGM96.gfc.gz"))


@pytest.fixture(scope="module")
def nga(data):
    return read_model(data("models/egm96.egm"))


@pytest.mark.parametrize(
    ("quantity", "column", "unit", "tolerance"),
    [
        ("gravitational_potential", "potential_ell", 1, 2e-6),
        ("gravity", "gravity_ell", MGAL, 2e-8),
        ("height_anomaly", "height_anomaly_ell", 1, 4e-8),
        ("gravity_disturbance", "gravity_disturbance", MGAL, 1e-3),
        ("gravity_anomaly", "gravity_anomaly", MGAL, 1e-3),
        ("gravity_disturbance_sa", "gravity_disturbance_sa", MGAL, 2e-7),
        ("gravity_anomaly_sa", "gravity_anomaly_sa", MGAL, 2e-7),
        ("second_r_derivative", "second_r_derivative", 1e-9, 2e-9),
    ],
)
def test_icgems_points(quantity, column, unit, tolerance, egm96, data):
    table = np.genfromtxt(data("models/EGM96_icgem_points.csv"), delimiter=",", names=True)
    h = table["h_over_geoid"] + table["geoid"] if tolerance == 1e-3 else 0
    assert (
        abs(egm96.evaluate(quantity, table["latitude"], table["longitude"], h) / unit - table[column]).max() < tolerance
    )


@pytest.mark.parametrize("name", ["gravity", "gravitation", "potential"])
def test_icgems_grids(name, egm96, data):
    theirs = grs80.read_grid(data(f"models/EGM96_{name}.gdf"))
    quantity = "gravitational_potential" if name == "potential" else name
    error = abs(egm96.grid(quantity, theirs.lat, theirs.lon, ellipsoid="WGS84").values - theirs.values)
    assert error[1:-1].max() < (2e-6 if name == "potential" else 2e-8 * MGAL)
    assert error.max() < (2e-6 if name == "potential" else 1e-4 * MGAL)


def test_ngas_geoid_whatever_the_height_or_ellipsoid(nga, data):
    lat, lon, _, expected, _ = np.loadtxt(data("grids/GeoidHeights_200.dat"), unpack=True)
    assert abs(nga.evaluate("geoid_height", lat, lon) - expected).max() < 2e-6
    both = nga.evaluate(["gravity", "geoid_height"], lat, lon, 900, ellipsoid="GRS67")
    assert_same_bits(both["geoid_height"], nga.evaluate("geoid_height", lat, lon))


def assert_matches_geographiclib(model, folder, name, rng, count):
    lat = np.r_[90, -90, 89.99, 0, rng.uniform(-90, 90, count)]
    lon, h = rng.uniform(-180, 180, lat.size), np.r_[rng.uniform(15e3, 3e4, lat.size - 2), 4e5, 2e7]
    run = lambda *options: run_program("Gravity", "-d", folder, "-n", name, *options, rows=np.c_[lat, lon, h])  # noqa: E731
    anomaly, xi, eta = run("-A", "-p", 10).T
    found = model.evaluate(NAMES, lat, lon, h, ellipsoid="WGS84")
    assert abs(found["gravity_anomaly_sa"] / MGAL - anomaly).max() < 2e-9
    assert abs(found["deflection_north"] * 3600 - xi).max() < 1e-9
    assert abs(found["deflection_east"] * 3600 - eta).max() < 1e-9
    x, y, z = grs80.geodetic_to_ecef(lat, lon, h, ellipsoid="WGS84")
    gravity = np.add(model.acceleration(x, y, z), grs80.WGS84.omega**2 * np.array([x, y, 0 * z]))
    phi, lam = np.radians([lat, lon])
    east, outward = (
        gravity[1] * np.cos(lam) - gravity[0] * np.sin(lam),
        gravity[0] * np.cos(lam) + gravity[1] * np.sin(lam),
    )
    local = east, gravity[2] * np.cos(phi) - outward * np.sin(phi), gravity[2] * np.sin(phi) + outward * np.cos(phi)
    assert abs(np.transpose(local) - run("-G", "-p", 16)).max() < 5e-14


def test_deflections_and_accelerations_are_geographiclibs(nga, data, rng):
    assert_matches_geographiclib(nga, data("models/egm96.egm").parent, "egm96", rng, 100)


def test_degree_2190_is_geographiclibs(tmp_path, rng):
    for name, content in zip(("k.egm", "k.egm.cof"), egm(*kaula(2190)), strict=True):
        (tmp_path / name).write_bytes(content)
    assert_matches_geographiclib(read_model(tmp_path / "k.egm"), tmp_path, "k", rng, 12)


def legendre(n, m, lat):
    """The fully normalised function, by the plain recurrence in 30 digits with no limit on the exponent."""
    t, u = mp.sin(mp.radians(lat)), mp.cos(mp.radians(lat))
    before, now = 0, mp.fac2(2 * m - 1) * u**m
    for k in range(m + 1, n + 1):
        before, now = now, ((2 * k - 1) * t * now - (k + m - 1) * before) / (k - m)
    return now * mp.sqrt((2 if m else 1) * (2 * n + 1) * mp.fac(n - m) / mp.fac(n + m))


def test_single_terms_of_degree_5540_whose_start_underflows():
    terms = {0: 37.0, 1: 80.0, 90: 89.0, 1000: 79.5, 2038: 68.0, 2900: 60.0, 5000: 20.0, 5540: 1.0}
    c = np.zeros((5541, 5541))
    c[5540, list(terms)] = 1
    model, sphere = GravityModel(c, 0 * c, gm=1, radius=1), grs80.Ellipsoid(1, f=0)
    found = model.evaluate("gravitational_potential", list(terms.values()), 0, ellipsoid=sphere)
    with mp.workdps(30):
        expected = [float(sum(legendre(5540, m, lat) for m in terms)) for lat in terms.values()]
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-10 * np.abs(expected).max())


@pytest.mark.parametrize("radius", [1.001, 1.0033640898, 0.9991])
def test_rounding_does_not_pile_up_at_the_pole(radius):
    c = np.zeros((3001, 3001))
    c[3000, 0] = 1
    model = GravityModel(c, 0 * c, gm=1, radius=radius)
    found = model.evaluate("gravitational_potential", 90, 0, ellipsoid=grs80.Ellipsoid(1, f=0))
    assert found == pytest.approx(6001**0.5 * radius**3000, rel=3e-11)


@pytest.mark.parametrize("ellipsoid", [grs80.GRS67, grs80.LevelEllipsoid(6.4e6, gm=GM, omega=6e-4, f=0.2)])
@pytest.mark.parametrize("degree", [2, 40])
def test_the_definitions_hold_with_the_closed_normal_field(ellipsoid, degree, rng):
    lat, lon, h = rng.uniform((-90, 0, -400), (90, 360, 9e5), (50, 3)).T
    found = synthetic(40).evaluate(NAMES, lat, lon, h, ellipsoid=ellipsoid, max_degree=degree)
    gamma = grs80.normal_gravity(lat, h, ellipsoid=ellipsoid)
    disturbing = found["potential"] - grs80.normal_potential(lat, h, ellipsoid=ellipsoid)
    assert abs(found["disturbing_potential"] - disturbing).max() < 2e-7
    assert abs(found["gravity_disturbance"] - (found["gravity"] - gamma)).max() < 1e-13
    telluroid = grs80.normal_gravity(lat, h - found["height_anomaly"], ellipsoid=ellipsoid)
    assert abs(found["gravity_anomaly"] - (found["gravity"] - telluroid)).max() < 1e-13


@given(st.integers(0, 49), st.floats(-90, 90), st.floats(-360, 360))
def test_bands_of_degrees_add_up(split, lat, lon):
    model, names = synthetic(50), ["gravitational_potential", "gravity_anomaly_sa", "deflection_north"]
    whole, high = model.evaluate(names, lat, lon), model.evaluate(names, lat, lon, min_degree=split + 1)
    # The normal field's degrees above the split are in both bands.
    normal = GravityModel(np.zeros((51, 51)), np.zeros((51, 51)), gm=GM, radius=RADIUS)
    low, twice = (
        model.evaluate(names, lat, lon, max_degree=split),
        normal.evaluate(names, lat, lon, min_degree=split + 1),
    )
    for name in names:
        assert low[name] + high[name] - twice[name] == pytest.approx(whole[name], rel=1e-14, abs=1e-15)


@pytest.mark.parametrize("pole", [90, -90])
def test_at_a_pole_each_is_the_limit_along_the_meridian(pole):
    model, lon = synthetic(60), np.array([0, 77, -140])
    at, near = model.evaluate(NAMES, pole, lon), model.evaluate(NAMES, pole * (1 - 1e-12), lon)
    for name in NAMES:
        np.testing.assert_allclose(at[name], near[name], rtol=1e-7)


def test_a_point_has_one_answer_though_its_neighbours_underflow(rng):
    model = synthetic(700)
    lat, lon, h = rng.uniform(-90, 90, 300), rng.uniform(0, 360, 300), rng.choice([0, 1e3, 2e7, 4e8], 300)
    together = model.evaluate(NAMES, lat, lon, h, threads=2)
    for i, name in enumerate(NAMES * 3):
        assert_same_bits(model.evaluate(name, lat[i], lon[i], h[i]), together[name][i])


AXES = {
    "global": (np.linspace(-90, 90, 19), np.arange(-180, 181, 1.5)),
    "coarser than the model": (np.arange(85, -86, -10), np.arange(0, 360, 8) + 0.3),
    "odd period": (np.arange(-30, 61, 15), np.arange(75) * 4.8),
    "round again, from far west": (np.arange(-8, 9, 4), np.arange(-700, -339, 0.5)),
    "an even period that no FFT of ours takes": (np.arange(-8, 9, 4), np.arange(-70, 70) * (360 / 770)),
    "regional": (np.linspace(-34, -22, 7), np.linspace(16, 33, 131)),
    "one node": ([12.5], [7]),
}


@pytest.mark.parametrize("axes", AXES)
def test_grids_equal_points(axes, nga):
    grids = nga.grid([*NAMES, "geoid_height"], *AXES[axes], 250, min_degree=1, threads=2)
    first = grids["gravity"]
    points = nga.evaluate(list(grids), first.lat[:, None], first.lon, 250, min_degree=1)
    for name, grid in grids.items():
        assert abs(grid.values - points[name]).max() < 1e-11 * abs(points[name]).max(), name
    assert (first.attrs["units"], first.attrs["max_degree"]) == ("m s-2", 360)
    assert_same_bits(nga.grid("gravity", *AXES[axes], 250, min_degree=1, threads=1).values, first.values)


@pytest.mark.parametrize("names", [["height_anomaly"], ["gravity_anomaly_sa"], ["gravity"], NAMES])
@pytest.mark.parametrize(
    ("degree", "lat", "h"), [(203, np.linspace(-90, 90, 901), 0), (500, np.linspace(-80, 3, 450), 4e5)]
)
def test_grids_of_many_rows_equal_points(names, degree, lat, h, rng):
    c, s = np.tril(rng.standard_normal((2, degree + 1, degree + 1))) * 1e-9
    model, lon = GravityModel(c, s, gm=GM, radius=RADIUS), [10, 130, 250]
    grids, points = (
        model.grid(names, lat, lon, h, min_degree=32),
        model.evaluate(names, lat[:, None], lon, h, min_degree=32),
    )
    for name in names:
        assert abs(grids[name].values - points[name]).max() < 1e-11 * abs(points[name]).max(), name


@pytest.mark.parametrize("name", ["height_anomaly", "gravity"])
def test_points_along_one_parallel_have_their_own_bits(name):
    model, lon = synthetic(40), np.arange(200.0)
    assert_same_bits(model.evaluate(name, 33, lon, 5), np.array([model.evaluate(name, 33, each, 5) for each in lon]))


def test_radians():
    model = synthetic(20)
    in_degrees = model.evaluate("deflection_east", 30, 60)
    assert np.degrees(model.evaluate("deflection_east", np.pi / 6, np.pi / 3, deg=False)) == pytest.approx(in_degrees)
    grid = model.grid("deflection_east", [np.pi / 6, np.pi / 2], [np.pi / 3], deg=False)
    assert (np.degrees(grid.values[0, 0]), grid.lat[0]) == pytest.approx((in_degrees, 30))


def traced(work):
    """The bytes that it leaves allocated, and the most that it had."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()


def test_memory_beyond_the_coefficients():
    model = synthetic(600)
    model.evaluate("gravity", 0, 0)  # makes the table
    assert traced(lambda: model.evaluate(NAMES, np.linspace(0, 90, 200), 0))[1] < model.c.nbytes / 4


@pytest.mark.parametrize(("degree", "step"), [(1201, 1), (1300, 25)])
def test_a_rising_max_degree_keeps_no_more_than_two_tables(degree, step):
    model, rising = synthetic(degree), range(degree - 23 * step, degree + 1, step)
    kept, _ = traced(lambda: [model.evaluate("gravity", 1, 2, max_degree=each) for each in rising])
    # A table is as large as c.
    assert model.c.nbytes < kept < 2 * model.c.nbytes


def test_threads_may_ask_for_different_degrees():
    def gravity(degree):
        return model.evaluate("gravity", 10, 20, max_degree=degree)

    model, degrees = synthetic(760), range(560, 760)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(8) as pool:
            found = list(pool.map(gravity, degrees))
    finally:
        sys.setswitchinterval(interval)
    assert found[::9] == [gravity(degree) for degree in degrees[::9]]


def test_too_deep_is_no_number():
    with pytest.warns(DomainWarning, match="2 of 3.*kilometres"):
        assert np.isnan(synthetic(200).acceleration([7000, 0, 7e6], 0, 0).x).tolist() == [True, True, False]
    with pytest.warns(DomainWarning, match="too deep"):
        assert np.isnan(synthetic(4).grid("height_anomaly", [0, 1], [0, 1], -6e6).values).all()


def test_another_body(data):
    moon = read_model(data("models/GrazLGM300c.truncated"))
    for quantity in ("height_anomaly", "gravity", "deflection_east"):
        with pytest.raises(ValueError, match="another body"):
            moon.evaluate(quantity, 0, 0)
    with pytest.warns(UserWarning, match="placed on GRS80"):
        moon.evaluate("gravitation", 0, 0)
    with pytest.raises(ValueError, match="Earth only"):
        moon.with_tide_system("zero_tide")
    assert moon.evaluate("gravitation", 0, 0, ellipsoid=grs80.Ellipsoid(1738e3, f=0)) == pytest.approx(1.623, abs=2e-3)
    level = grs80.LevelEllipsoid(1738e3, gm=moon.gm, omega=2.66e-6, c20=moon.c[2, 0])
    assert abs(moon.evaluate("height_anomaly", 0, 0, ellipsoid=level)) < 500


def test_tide_systems(data):
    free = read_model(data("models/EGM2008_360.gfc.gz"), max_degree=4)
    zero, mean = free.with_tide_system("zero_tide"), free.with_tide_system("mean_tide")
    # C̄20 of NGA's zero-tide EGM2008.
    assert zero.c[2, 0] == pytest.approx(-0.484169317366974e-3, abs=1e-12)
    # The mean geoid lies 9.9 cm above the zero-tide one at the equator, and 19.8 cm below it at the poles.
    rise = mean.evaluate("height_anomaly", [0, 90], 0) - zero.evaluate("height_anomaly", [0, 90], 0)
    assert rise == pytest.approx([0.099, -0.198], abs=2e-3)
    assert mean.with_tide_system("tide_free").c[2, 0] == pytest.approx(free.c[2, 0], abs=1e-19)
    assert (free.tide_system, mean.tide_system) == ("tide_free", "mean_tide")


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda model: model.evaluate("geoid", 0, 0), ValueError, "quantity must be one of"),
        (lambda model: model.evaluate("geoid_height", 0, 0), ValueError, "height_anomaly"),
        (lambda model: model.evaluate("gravity", 0, 0, max_degree=6), ValueError, "ends at degree 5"),
        (lambda model: model.evaluate("gravity", 0, 0, min_degree=4, max_degree=3), ValueError, "min_degree"),
        (lambda model: model.evaluate("gravity", 0, 0, tolerance=0), ValueError, "tolerance"),
        (lambda model: model.evaluate("gravity", 0, 0, ellipsoid="clrk66"), TypeError, "no gravity field"),
        (lambda model: model.grid("gravity", [0, 1, 3], [0, 1]), ValueError, "evenly"),
        (lambda model: model.grid("gravity", [0, 100], [0, 1]), ValueError, "beyond ±90"),
        (lambda model: model.grid("gravity", [0, 1], [0, 1], [1, 2]), ValueError, "one height"),
        (lambda model: GravityModel(model.c.T, model.s.T, gm=1, radius=1), ValueError, "transposed"),
        (lambda model: GravityModel(np.broadcast_to(0, (20000, 20000)), 0, gm=1, radius=1), ValueError, "limit"),
        (
            lambda model: GravityModel(model.c, model.s, gm=GM, radius=RADIUS).with_tide_system("zero_tide"),
            ValueError,
            "unknown",
        ),
        (lambda model: setattr(model, "gm", 1), AttributeError, "immutable"),
    ],
)
def test_bad_calls(call, error, message):
    with pytest.raises(error, match=message):
        call(synthetic(5))


def test_progress(capsys):
    pytest.importorskip("tqdm")
    synthetic(5).evaluate("gravity", [1, 2], 3, progress=True)
    synthetic(5).grid("gravity", [-1, 1], [3], progress=True)
    assert capsys.readouterr().err.count("100%") >= 2


def test_pickles_of_format_1_open():
    plain, with_geoid = pickle.loads((FIXTURES / "models-format-1.pickle").read_bytes())
    assert (plain.gm, plain.radius, plain.tide_system, plain.name) == (GM, RADIUS, "tide_free", "Kaula")
    assert (plain.c[2, 0], plain.max_degree) == (-484.165e-6, 4)
    assert with_geoid.evaluate("geoid_height", 1, 2) == pytest.approx(
        plain.evaluate("height_anomaly", 1, 2, ellipsoid="WGS84")
    )
