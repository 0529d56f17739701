import pytest

import grs80
from grs80 import catalog, get_ellipsoid

# DMA 1987, Table 3.2 and its footnote.
TABLE_3_2 = {
    "Airy": (6377563.396, "299.3249646"),
    "Modified Airy": (6377340.189, "299.3249646"),
    "Australian National": (6378160, "298.25"),
    "Bessel 1841": (6377397.155, "299.1528128"),
    "Clarke 1866": (6378206.4, "294.9786982"),
    "Clarke 1880": (6378249.145, "293.465"),
    "Everest": (6377276.345, "300.8017"),
    "Modified Everest": (6377304.063, "300.8017"),
    "Fischer 1960 (Mercury)": (6378166, "298.3"),
    "Modified Fischer 1960 (South Asia)": (6378155, "298.3"),
    "Fischer 1968": (6378150, "298.3"),
    "Geodetic Reference System 1967": (6378160, "298.247167427"),
    "Geodetic Reference System 1980": (6378137, "298.257222101"),
    "Helmert 1906": (6378200, "298.3"),
    "Hough": (6378270, "297"),
    "International": (6378388, "297"),
    "Krassovsky": (6378245, "298.3"),
    "South American 1969": (6378160, "298.25"),
    "WGS 60": (6378165, "298.3"),
    "WGS 66": (6378145, "298.25"),
    "WGS 72": (6378135, "298.26"),
    "WGS 84": (6378137, "298.257223563"),
    "Bessel Namibia": (6377483.865, "299.1528128"),
}


@pytest.mark.parametrize("name", TABLE_3_2)
def test_table_3_2(name):
    a, inverse_flattening = TABLE_3_2[name]
    ellipsoid = get_ellipsoid(name)
    assert ellipsoid.a == a
    assert round(ellipsoid.inverse_flattening, 7 if name == "Clarke 1866" else 9) == float(inverse_flattening)


def test_every_proj_id():
    pyproj = pytest.importorskip("pyproj")
    for name in pyproj.get_ellps_map():
        ours, theirs = get_ellipsoid(name), pyproj.Geod(ellps=name)
        # PROJ rounds the 1/f that GRS80 and GRS67 derive from J2.
        assert (ours.a, ours.b) == pytest.approx((theirs.a, theirs.b), abs=3e-8 if "GRS" in name else 2e-9), name


def test_every_epsg_code():
    pyproj = pytest.importorskip("pyproj")
    codes = [key[4:] for key in catalog._BY_KEY if key.startswith("epsg")]
    assert len(codes) > 25
    for code in codes:
        ours, theirs = get_ellipsoid(f"EPSG:{code}"), pyproj.crs.Ellipsoid.from_epsg(code)
        assert (ours.a, ours.b) == pytest.approx((theirs.semi_major_metre, theirs.semi_minor_metre), abs=2e-9), code


def test_no_name_is_claimed_twice():
    for ellipsoid, names in catalog._ENTRIES:
        assert all(get_ellipsoid(name.upper()) is ellipsoid for name in (ellipsoid.name, *names))


def test_the_two_forms_of_grs80():
    assert get_ellipsoid("grs 80") is grs80.GRS80
    assert get_ellipsoid("epsg:7019").b - grs80.GRS80.b == pytest.approx(8.4e-9, abs=1e-9)


def test_historic_level_ellipsoids():
    old = grs80.INTERNATIONAL_1924
    assert old.gamma_e == pytest.approx(9.78049, rel=1e-15)
    assert (old.gm, old.gravity_flattening) == (pytest.approx(3.986329e14, abs=5e7), pytest.approx(0.0052884, abs=5e-8))
    assert grs80.WGS72.gamma_e == pytest.approx(9.7803327, abs=1e-7)


def test_misses():
    with pytest.raises(ValueError, match="Did you mean 'Krassovsky'"):
        get_ellipsoid("Krasovski")
    with pytest.raises(ValueError, match="not a coordinate system's"):
        get_ellipsoid("EPSG:4326")
    with pytest.raises(TypeError, match="ellipsoid"):
        grs80.geodetic_to_ecef(0.0, 0.0, ellipsoid=None)
    with pytest.raises(TypeError):
        grs80.ELLIPSOIDS["mine"] = grs80.GRS80


def test_the_published_fields_of_cgcs2000_and_pz90():
    china, russia = grs80.CGCS2000, get_ellipsoid("pz 90.11")
    assert (round(china.gamma_e, 10), round(china.gamma_p, 10)) == (9.7803253361, 9.8321849379)
    assert round(china.u0, 4) == 62636851.7149
    assert (round(russia.gamma_e, 7), round(russia.gamma_p, 7), round(russia.u0, 1)) == (
        9.7803284,
        9.832188,
        62636861.4,
    )


def test_released_names_give_what_they_gave():
    assert (
        get_ellipsoid("CGCS2000")
        == get_ellipsoid("EPSG:1024")
        == grs80.Ellipsoid(6378137, inverse_flattening=298.257222101)
    )
    assert get_ellipsoid("PZ-90") == grs80.Ellipsoid(6378136, inverse_flattening=298.25784)
    assert grs80.normal_gravity(0, ellipsoid="CGCS2000") == grs80.CGCS2000.gamma_e


@pytest.mark.parametrize("name", ["Moon2015", "Mercury2015", "Venus2015", "Mars2009"])
def test_other_bodies_against_boule(name):
    theirs, ours = getattr(pytest.importorskip("boule"), name), get_ellipsoid(name[:-4])
    assert (ours.a, ours.f) == (theirs.semimajor_axis, theirs.flattening)
    assert (ours.gm, ours.omega) == (theirs.geocentric_grav_const, theirs.angular_velocity)
    # Boule's spheres are not level surfaces of their fields, which changes gravity by about ω²a.
    gravity = theirs.normal_gravity((0, 30, 1000), si_units=True)
    assert grs80.normal_gravity(30, 1000, ellipsoid=ours) == pytest.approx(
        gravity, abs=1e-9 if ours.f else ours.omega**2 * ours.a
    )
