import copy
import csv
import fractions
import json
import math
import pickle
from decimal import Decimal

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import mp
from support import FIXTURES, last_places, run_code

import grs80
from grs80 import GRS80, Ellipsoid, LevelEllipsoid

SHAPES = ("b", "f", "inverse_flattening", "e2", "ep2", "linear_eccentricity")
EARTH = {"a": 6378137.0, "gm": 3986005e8, "omega": 7292115e-11}
REFERENCE = list(csv.reader((FIXTURES / "constants.csv").read_text().splitlines()))[1:]
PRINTED = [
    (source, system, quantity, text)
    for source, systems in json.loads((FIXTURES / "printed.json").read_text()).items()
    for system, values in systems.items()
    for quantity, text in values.items()
]
# The print minus the truth, in units of the last place.
MISPRINTS = {
    ("Moritz 1980", "meridian_quadrant"): 0.70,
    ("Moritz 1980", "authalic_radius"): 1.16,
    ("Deakin 2014", "inverse_flattening"): -0.71,
    ("Deakin 2014", "gamma_e"): -0.89,
    ("Deakin 2014", "gamma_p"): 1.43,
    ("Deakin 2014", "gravity_flattening"): 0.71,
    ("NGS 2024", "j2"): 7901.92,
}


def value_of(system, quantity, digits=None):
    ellipsoid = getattr(grs80, system)
    if quantity == "gamma_45":
        return grs80.normal_gravity(45, ellipsoid=ellipsoid)
    if quantity in ("j4", "j6", "j8", "j10"):
        return ellipsoid.zonal(int(quantity[1:]))
    return ellipsoid.constants(digits)[quantity]


@pytest.mark.parametrize(("system", "quantity", "text"), REFERENCE)
def test_reference_constants(system, quantity, text):
    tolerance = 1e-15
    if quantity in ("k", "gravity_flattening", "j2"):
        tolerance = 1e-14
    elif quantity in ("j4", "j6", "j8", "j10"):
        tolerance = 1e-13
    assert abs(Decimal(value_of(system, quantity)) / Decimal(text) - 1) <= tolerance


@pytest.mark.parametrize("system", sorted({row[0] for row in REFERENCE}))
def test_thirty_digits(system):
    exact = getattr(grs80, system).constants(digits=30)
    expected = {quantity: Decimal(text) for name, quantity, text in REFERENCE if name == system and quantity in exact}
    assert len(expected) > 25
    assert {quantity: exact[quantity] for quantity in expected} == expected


@pytest.mark.parametrize(("source", "system", "quantity", "text"), PRINTED)
def test_printed_values(source, system, quantity, text):
    error = last_places(value_of(system, quantity, 40), text)
    if (source, quantity) in MISPRINTS:
        assert error == pytest.approx(MISPRINTS[source, quantity], abs=0.01)
    else:
        assert abs(error) <= 0.5
        if source != "NGS 2024":  # which prints more digits than a double has
            assert abs(last_places(value_of(system, quantity), text)) <= 0.5


def test_digits():
    assert str(GRS80.constants(digits=28)["inverse_flattening"]) == "298.2572221008827112431628366"
    assert GRS80.constants(digits=200)["j2"] == Decimal("0.00108263")
    assert abs(mp.mpf(str(GRS80.constants(digits=200)["b"])) / oracle.GRS80.b - 1) < 1e-50
    assert Ellipsoid(1, f=0).constants(digits=5)["inverse_flattening"] == Decimal("Infinity")
    long = Decimal("298.2572221008827112431628366")
    assert Ellipsoid(6378137, inverse_flattening=long).constants(digits=28)["inverse_flattening"] == long
    for digits, error in ((0, ValueError), (2.5, TypeError), (True, TypeError)):
        with pytest.raises(error, match="digits"):
            GRS80.constants(digits=digits)


def test_digits_name_their_extra():
    code = "import sys; sys.modules['mpmath'] = None; import grs80; grs80.GRS80.constants(digits=20)"
    assert "grs80[digits]" in run_code(code, check=False).stderr


@pytest.mark.parametrize("fourth", [*SHAPES, "j2", "c20"])
def test_every_set_of_defining_values(fourth):
    exact = GRS80.constants(digits=40)
    rebuilt = LevelEllipsoid(**EARTH, **{fourth: exact[fourth]})
    assert rebuilt.constants(digits=30) == GRS80.constants(digits=30)
    assert getattr(rebuilt, fourth) == float(exact[fourth])
    # Rounding b to a double moves f by 2e-14 of itself.
    assert rebuilt.constants() == pytest.approx(GRS80.constants(), rel=2e-13 if fourth == "b" else 1e-14, abs=0)


@pytest.mark.parametrize("f", [0, 1e-12, 1e-6, 0.003, 0.065, 0.2, 0.5, 0.6, 0.9])
@pytest.mark.parametrize("omega", [0, 1.7e-4])
def test_other_bodies(f, omega):
    body = oracle.Body(7e7, f, 1.27e17, omega)
    ellipsoid = LevelEllipsoid(7e7, f=f, gm=1.27e17, omega=omega)
    a, b, e2 = body.a, body.b, body.e2
    gamma_e, gamma_p = body.gravity(0, 0), body.gravity(90, 0)

    def over_area(function):
        with mp.workdps(25):
            return mp.quad(lambda s: function(s) / (1 - e2 * s * s) ** 2, [0, 0.9, 1])

    k = b * gamma_p / (a * gamma_e) - 1
    expected = {
        "q0": body.q0,
        "q0_prime": oracle.q_prime(body.E / b),
        "u0": body.potential(a, 0),
        "gamma_e": gamma_e,
        "gamma_p": gamma_p,
        "k": k,
        "gravity_flattening": gamma_p / gamma_e - 1,
        "meridian_quadrant": a * mp.ellipe(e2),
        "area": 4 * mp.pi * b * b * over_area(lambda s: 1),
        "mean_gravity": over_area(lambda s: gamma_e * (1 + k * s * s) / mp.sqrt(1 - e2 * s * s))
        / over_area(lambda s: 1),
        "j2": e2 / 3 * (1 - 2 * body.omega**2 * a * a * body.E / (15 * body.gm * body.q0)),
    }
    for name, value in expected.items():
        assert getattr(ellipsoid, name) == pytest.approx(float(value), rel=1e-13, abs=1e-38 if f == 0 else 0), name
    from_j2 = LevelEllipsoid(7e7, j2=ellipsoid.j2, gm=1.27e17, omega=omega)
    assert from_j2.f == pytest.approx(f, rel=1e-13, abs=1e-16)
    assert float(from_j2.constants(digits=20)["f"]) == pytest.approx(f, rel=1e-13, abs=1e-16)


def test_zonals_sum_to_the_closed_potential():
    r, t = 7e6, 0.6
    series = -sum(GRS80.zonal(n) * (GRS80.a / r) ** n * float(mp.legendre(n, t)) for n in range(21))
    assert GRS80.gm / r * series == pytest.approx(float(oracle.GRS80.potential(r * 0.8, r * t, False)), rel=1e-15)
    assert grs80.WGS84_1987.zonal(2, normalized=True) == -484.16685e-6
    assert GRS80.zonal(0, normalized=True) == 1
    assert LevelEllipsoid(**EARTH, f=0).zonal(4) == 0
    with pytest.raises(ValueError, match="degree"):
        GRS80.zonal(-2)


@pytest.mark.parametrize(
    ("values", "error", "message"),
    [
        ({"j2": 1e-3, "f": 0.003}, ValueError, "four defining values fix the rest"),
        ({}, ValueError, "missing"),
        ({"j2": 0.5}, ValueError, "no oblate level ellipsoid"),
        ({"j2": -0.1}, ValueError, "no oblate level ellipsoid"),
        ({"j2": 0.332}, ValueError, "flattenings"),
        ({"f": -0.1}, ValueError, "flattenings"),
        ({"f": 0.95}, ValueError, "flattenings"),
        ({"f": 298.25}, ValueError, "flattenings"),
        ({"e2": 2}, ValueError, "flattenings"),
        ({"ep2": -2}, ValueError, "flattenings"),
        ({"linear_eccentricity": 1e300}, ValueError, "flattenings"),
        ({"inverse_flattening": 0}, ValueError, "sphere"),
        ({"f": math.nan}, ValueError, "f must be finite"),
        ({"f": "0.003"}, TypeError, "f must be a real"),
        ({"f": 0, "a": -1}, ValueError, "a must be positive"),
        ({"f": 0, "a": 1e200}, ValueError, "a must be between"),
        ({"f": 0, "gm": 0}, ValueError, "gm must be positive"),
        ({"f": 0, "gm": 398600.5}, ValueError, "SI"),
    ],
)
def test_refused_definitions(values, error, message):
    with pytest.raises(error, match=message):
        LevelEllipsoid(**EARTH | values)


def test_value_semantics():
    twin = LevelEllipsoid(**EARTH, j2=108263e-8)
    assert twin == GRS80 and hash(twin) == hash(GRS80)
    assert GRS80 != grs80.GRS80_NGS2022 != Ellipsoid(6378137, inverse_flattening=298.257222101)
    assert eval(repr(GRS80), vars(grs80)) == GRS80
    assert copy.deepcopy(GRS80).name == "GRS80"
    assert all(name in str(GRS80) for name in GRS80.constants())
    with pytest.raises(AttributeError, match="immutable"):
        GRS80.a = 1
    with pytest.raises(AttributeError, match="immutable"):
        del GRS80.a


def test_pickles():
    assert len(pickle.dumps(GRS80)) < 300
    stored = pickle.loads((FIXTURES / "ellipsoids-format-1.pickle").read_bytes())
    assert list(map(repr, stored)) == list(map(repr, (GRS80, grs80.WGS84_1987, grs80.get_ellipsoid("clrk66"))))
    assert grs80.normal_gravity(30, ellipsoid=stored[0]) == grs80.normal_gravity(30)


@given(st.floats(1e-30, 1, exclude_max=True))
def test_batched_q0(e2):
    ep = mp.sqrt(e2 / (1 - mp.mpf(e2)))
    assert grs80.q0(e2) == pytest.approx(float(oracle.q(ep)), rel=3e-15, abs=0)
    assert grs80.q0_prime(e2) == pytest.approx(float(oracle.q_prime(ep)), rel=3e-15, abs=0)


@given(st.floats(1e-4, 0.999), st.floats(0, 1))
def test_batched_e2(e2, spin):
    j2 = (e2 - spin * 2 / 15 * mp.mpf(e2) ** 1.5 / oracle.q(mp.sqrt(e2 / (1 - mp.mpf(e2))))) / 3
    assert grs80.solve_e2(1, 1, float(j2), math.sqrt(spin)) == pytest.approx(e2, rel=0, abs=2e-15 * (e2 + spin))


def test_batched_without_solution():
    with pytest.warns(grs80.DomainWarning, match="3 of 4 .* no level ellipsoid"):
        e2 = grs80.solve_e2([GRS80.a] * 3 + [-1], GRS80.gm, [GRS80.j2, 0.5, -0.1, 0], GRS80.omega)
    np.testing.assert_array_equal(e2, [GRS80.e2, np.nan, np.nan, np.nan])
    with pytest.warns(grs80.DomainWarning, match="2 of 3"):
        np.testing.assert_array_equal(grs80.q0([0, 1, -0.1]), [0, np.nan, np.nan])


@pytest.mark.parametrize("name", ["solve_e2", "q0", "q0_prime"])
def test_a_function_pickled_from_its_released_module_opens(name):
    assert pickle.loads(f"cgrs80.families\n{name}\n.".encode()) is getattr(grs80, name)


def test_a_fraction_is_taken_as_the_nearest_float():
    ellipsoid = grs80.Ellipsoid(3, f=fractions.Fraction(1, 3))
    assert (ellipsoid, repr(ellipsoid)) == (grs80.Ellipsoid(3, f=1 / 3), repr(grs80.Ellipsoid(3, f=1 / 3)))
