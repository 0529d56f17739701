"""The tables and checks printed in Moritz 1980, DMA 1987 and NGS 2024."""

import math

import numpy as np
import oracle
import pytest
from oracle import mp
from support import last_places

import grs80
from grs80 import GRS80, MGAL, WGS84_1987, constants, gravity_formula

LAT = np.linspace(-90, 90, 1801)
S2 = np.sin(np.radians(LAT)) ** 2


def assert_printed(*pairs):
    for value, text in pairs:
        assert abs(last_places(value, text)) <= 0.5, (value, text)


@pytest.mark.parametrize(
    "row",
    [
        "3.50 0.86176 0.86036 0.86127",
        "3.51 0.86422 0.86282 0.86373",
        "3.52 0.86668 0.86528 0.86619",
        "3.53 0.86915 0.86773 0.86865",
        "3.54 0.87161 0.87019 0.87111",
        "3.55 0.87407 0.87265 0.87357",
        "3.56 0.87653 0.87511 0.87604",
        "3.57 0.87899 0.87757 0.87850",
        "3.58 0.88146 0.88002 0.88096",
        "3.59 0.88392 0.88248 0.88342",
        "3.60 0.88638 0.88494 0.88588",
    ],
)
def test_table_3_4(row):
    atmosphere, equator, pole, mean = row.split()
    full = WGS84_1987
    airless = grs80.LevelEllipsoid(full.a, gm=full.gm - float(atmosphere) * 1e8, omega=full.omega, c20=full.c20)
    # The table subtracts values rounded to 1e-10 m/s², which leaves five entries one unit low.
    assert_printed(((round(full.gamma_p, 10) - round(airless.gamma_p, 10)) / MGAL, pole))
    for name, text in (("gamma_e", equator), ("gamma_p", pole)):
        error = last_places((getattr(full, name) - getattr(airless, name)) / MGAL, text)
        assert round(error) == -(text in ("0.86668", "0.87653", "0.87899", "0.86773", "0.88002"))
    # The printed column of means is two units low.
    assert last_places((full.mean_gravity - airless.mean_gravity) / MGAL, mean) == pytest.approx(-2, abs=1)


def test_tables_3_7_and_3_8():
    """The rows that are not attributes; test_ellipsoid.py has the others."""
    e = WGS84_1987
    assert_printed(
        (math.sqrt(e.e2), "0.0818191908426"),
        (1 - e.e2, "0.993305620010"),
        (e.b / e.a, "0.996647189335"),
        (math.sqrt(e.ep2), "0.0820944379496"),
        (grs80.meridian_arc(-90, 90, ellipsoid=e), "20003931.4586"),
        (4 * e.meridian_quadrant, "40007862.9173"),
        (e.equatorial_circumference, "40075016.6856"),
        (e.e2 / (2 - e.e2), "0.00335843130272"),
        (constants.WGS84_MASS, "5.9733328e24"),
        (e.zonal(4, normalized=True), "0.000000790304054"),
        (e.zonal(6, normalized=True), "-0.000000001687251"),
        (e.zonal(8, normalized=True), "0.000000000003461"),
        (e.zonal(10, normalized=True), "-0.000000000000003"),
        (e.zonal(10), "0.00000000000001"),
    )


def test_table_3_9():
    assert_printed(
        (constants.WGS84_GM_PRIME, "3986001.5e8"),
        (1 / constants.US_SURVEY_FOOT, "3.28083333333"),
        (1 / constants.INTERNATIONAL_FOOT, "3.28083989501"),
        (constants.US_SURVEY_FOOT, "0.30480060960"),
        (constants.NAUTICAL_MILE / constants.US_SURVEY_FOOT, "6076.10333333"),
        (constants.NAUTICAL_MILE / constants.INTERNATIONAL_FOOT, "6076.11548556"),
        (constants.STATUTE_MILE / constants.INTERNATIONAL_FOOT, "5280.000000000"),
        (constants.WGS84_OMEGA_PRIME + 7.086e-12, "7292115.8553e-11"),
        (grs80.precessing_angular_velocity(2451545 + 36525), "7292115.85573e-11"),
    )


def test_table_3_12():
    unit = constants.WGS84_MASS * WGS84_1987.a**2
    A, B, C, H = grs80.moments_of_inertia(WGS84_1987, G=constants.WGS84_G)
    assert A == B
    assert_printed(
        (unit, "2.4299895e38"),
        ((C - A) / unit, "0.0010826300"),
        (C - A, "2.6307795e35"),
        (C / unit, "0.33228868"),
        (A / unit, "0.33120605"),
        (C, "8.0745801e37"),
        (A, "8.0482723e37"),
        (1 / H, "306.92728"),
    )
    A, B, C, H = grs80.moments_of_inertia(
        WGS84_1987,
        c20=-484.16685e-6,
        c22=2.4395796e-6,
        dynamical_ellipticity=constants.WGS84_DYNAMICAL_ELLIPTICITY,
        G=constants.WGS84_G,
    )
    assert_printed(
        ((C - A) / unit, "0.0010857795"),
        ((C - B) / unit, "0.0010794805"),
        ((B - A) / unit, "0.0000062989674"),
        (C - A, "2.6384327e35"),
        (C - B, "2.6231263e35"),
        (B - A, "1.5306425e33"),
        (C / unit, "0.33067991"),
        (A / unit, "0.32959413"),
        (B / unit, "0.32960043"),
        (C, "8.0354872e37"),
        (A, "8.0091029e37"),
        (B, "8.0092559e37"),
        (1 / H, "305.4413"),
    )


def test_moments_refused():
    with pytest.raises(TypeError, match="c22 and dynamical_ellipticity"):
        grs80.moments_of_inertia(c20=-4.8e-4)
    with pytest.raises(ValueError, match="not 1/H"):
        grs80.moments_of_inertia(c20=-4.8e-4, c22=0, dynamical_ellipticity=305.4)
    with pytest.raises(ValueError, match="hydrostatic"):
        grs80.moments_of_inertia(grs80.LevelEllipsoid(1, gm=1, omega=0, f=0.1))


@pytest.mark.parametrize("e", [e for e in grs80.ELLIPSOIDS.values() if hasattr(e, "gm")], ids=lambda e: e.name)
def test_clairaut(e):
    ratio = math.sqrt(e.ep2) * e.q0_prime / e.q0 if e.f else 3  # its limit on a sphere
    right = e.omega**2 * e.b / e.gamma_e * (1 + ratio / 2)
    assert e.f + e.gravity_flattening == pytest.approx(right, rel=2e-15, abs=0)


def test_ngs_experiment():
    """The differences are independent of height, and largest in X on the prime meridian and in Y at 90°."""
    bodies = [oracle.Body(e.a, e.constants(digits=40)["f"]) for e in (GRS80, grs80.GRS80_NGS2022)]
    for h in (-1000, 10000):
        differences = np.array(
            [
                [float(one - other) for one, other in zip(*(body.ecef(lat, lon, h) for body in bodies), strict=True)]
                for lat in range(-90, 91)
                for lon in (0, 90)
            ]
        )
        assert_printed(*zip(abs(differences).max(axis=0), ("3.2e-9", "3.2e-9", "9.2e-9"), strict=True))


def test_moritz_series_errors():
    exact = gravity_formula(LAT, "1980")
    np.testing.assert_array_equal(exact, grs80.normal_gravity(LAT))
    assert 1e-11 < abs(gravity_formula(LAT, "1980-series") / exact - 1).max() < 1e-10
    assert 0.01 < abs(gravity_formula(LAT, "1980-conventional") - exact).max() / MGAL < 0.1


def test_the_1930_formula():
    expected = 9.78049 * (1 + 0.0052884 * S2 - 0.0000059 * np.sin(np.radians(2 * LAT)) ** 2)
    np.testing.assert_allclose(gravity_formula(LAT, "1930"), expected, rtol=5e-16)


def test_moritz_conversions():
    from_1967 = grs80.convert_anomaly(5 * MGAL, LAT, "1967", "1980") / MGAL
    np.testing.assert_allclose(from_1967, 5 - (0.8316 + 0.0782 * S2 - 0.0007 * S2**2), rtol=0, atol=2e-4)
    np.testing.assert_allclose(grs80.convert_anomaly(0, LAT, "1930", "1980") / MGAL, 16.3 - 13.7 * S2, rtol=0, atol=0.1)
    with pytest.raises(ValueError, match="source must be one of '1930'"):
        grs80.convert_anomaly(0, 0, "1924", "1980")


def test_atmospheric_table():
    km = [*np.arange(0, 10, 0.5), *range(10, 20), *range(20, 35, 2), 37, 40]
    hundredths = (
        "87 82 77 73 68 64 60 57 53 50 47 44 41 38 36 33 31 29 27 25 23 20 17 14 12 10 9 8 6 5 5 3 2 2 1 1 1 0 0 0"
    )
    table = np.array(hundredths.split(), dtype=float) / 100 * MGAL
    np.testing.assert_array_equal(grs80.atmospheric_correction(np.multiply(km, 1000)), table)
    between = np.r_[-1e300, np.linspace(-2, 45, 1000), 1e300]
    np.testing.assert_allclose(grs80.atmospheric_correction(between * 1000), np.interp(between, km, table), atol=1e-19)


def test_anomalies():
    g, lat, height = 9.7912345, -29.5, 1650.0
    free_air = float(g - oracle.GRS80.gravity(lat, height))
    plate = float(2 * mp.pi * 6.6743e-11 * height)
    close = {"rel": 0, "abs": 2e-14}
    assert grs80.gravity_disturbance(g, lat, height) == pytest.approx(free_air, **close)
    assert grs80.free_air_anomaly(g, lat, height) == pytest.approx(free_air, **close)
    assert grs80.free_air_anomaly(g, lat, height, atmosphere=True) == pytest.approx(free_air + 0.715e-5, **close)
    assert grs80.bouguer_anomaly(g, lat, height, density=[2670, 2200], atmosphere=True) == pytest.approx(
        [free_air + 0.715e-5 - plate * density for density in (2670, 2200)], **close
    )


@pytest.mark.parametrize("function", [grs80.gravity_disturbance, grs80.free_air_anomaly, grs80.bouguer_anomaly])
def test_gravity_in_other_units_is_caught(function):
    with pytest.warns(grs80.DomainWarning, match="2 of 3 .*mGal"):
        assert np.isnan(function([979000.0, 979.0, 9.79], 30, 0)).tolist() == [True, True, False]


def test_the_plate_agrees_with_harmonica(data):
    harmonica = pytest.importorskip("harmonica")
    elevation = np.loadtxt(data("surveys/south-africa-gravity.ast"))[:, 2]
    ours = grs80.bouguer_correction(elevation, density=np.where(elevation < 0, 2670 - 1040, 2670))
    np.testing.assert_allclose(ours / MGAL, harmonica.bouguer_correction(elevation), rtol=1e-14)
