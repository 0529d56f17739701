import numpy as np
import pytest
from differential import assert_faithful, values
from hypothesis import given
from hypothesis import strategies as st

import grs80
from grs80.compat import accelerate

erfa = pytest.importorskip("erfa")
INVERSE = [(1e-14, 2 * np.pi), 1e-14, 1e-8]


@given(st.integers(0, 4), values(-7, 7), values(-1.6, 1.6), values(-1e3, 1e4))
def test_values_shapes_types_and_errors(n, elong, phi, height):
    assert_faithful(lambda: erfa.gd2gc(n, elong, phi, height), (), [1e-8])
    assert_faithful(lambda: erfa.gd2gce(6e6, n / 300, elong, phi, height=height), (), [1e-8])
    xyz = erfa.gd2gc(1, elong, np.clip(phi, -1.5, 1.5), height)
    assert_faithful(lambda: erfa.gc2gd(n, xyz), (), INVERSE)
    assert_faithful(lambda: erfa.gc2gde(6378e3, 0.003, xyz.tolist()), (), INVERSE)


@pytest.mark.parametrize(
    "call",
    [
        lambda: erfa.gd2gc(np.array([1, 2]), 0.1, 0.2, 3),
        lambda: erfa.gd2gc(1.0, 0.1, 0.2, 3),
        lambda: erfa.gd2gc(1, np.array([np.nan, 1]), 0.2, 3),
        lambda: erfa.gd2gc(1, np.zeros(0), 0.2, 3),
        lambda: erfa.gd2gce(np.array([6e6, 7e6]), 0.003, 0.1, 0.2, 3),
        lambda: erfa.gc2gde(-1.0, 0.003, np.ones(3)),
        lambda: erfa.gc2gde(6e6, 1.5, np.ones(3)),
        lambda: erfa.gc2gd(1, np.ones(4)),
        lambda: erfa.gc2gd(1, 1.0),
        lambda: erfa.gc2gd(1, [1.0, None, 2.0]),
        lambda: erfa.gd2gc(1, [1.0, None], 0.2, 3),
        lambda: erfa.gd2gc(1, np.ma.array([0.1, 0.2]), 0.2, 3),
        lambda: erfa.gc2gd(1, np.ma.array([[4e6, 1e6, 4.85e6]])),
    ],
)
def test_unusual_calls_keep_their_outcome(call):
    assert_faithful(call, (), [1e-8] * 3)


def test_nan_is_not_the_north_pole():
    with accelerate():
        assert np.isnan(erfa.gc2gd(1, [np.nan, 0.0, 1.0])).all()


@pytest.mark.parametrize("lat", [45.0, np.array([[-30.0, 60.0]])])
def test_astropy(lat):
    u = pytest.importorskip("astropy.units")
    location = pytest.importorskip("astropy.coordinates").EarthLocation

    def there(height):
        return location.from_geodetic(10 * u.deg, lat * u.deg, height, "GRS80")

    assert_faithful(lambda: there(1.5 * u.km).geocentric, (), [1e-8] * 3)
    assert_faithful(lambda: tuple(there(1.5 * u.km).to(u.km).to_geodetic("WGS72")), (), [1e-8] * 3)
    assert_faithful(
        lambda: erfa.gd2gce(6378 * u.km, 0.3 * u.percent, 1 * u.hourangle, lat * u.deg, 3 * u.cm), (), [1e-8]
    )
    assert_faithful(lambda: erfa.gc2gd(1, [4e3, 1e3, 4.85e3] * u.km), (), INVERSE)
    assert_faithful(lambda: erfa.gd2gc(1, 1 * u.m, 0.2 * u.rad, 3 * u.m), (), [])
    assert_faithful(lambda: erfa.gd2gc(1, 1, 0.2, 3 * u.m), (), [])
    masked = pytest.importorskip("astropy.utils.masked").Masked
    heights = masked([1.0, 2.0] * u.km, [False, True])
    assert_faithful(lambda: erfa.gd2gc(1, 0.1 * u.rad, lat * u.deg, heights), (), [1e-8])
    assert_faithful(lambda: erfa.gc2gd(1, erfa.gd2gc(1, 0.1 * u.rad, lat * u.deg, heights)), (), INVERSE)
    far = location.from_geocentric(*grs80.geodetic_to_ecef(lat, 0, 2e7, ellipsoid="WGS84"), unit=u.m)
    assert np.max(abs(far.lat.deg - lat)) > 1e-10
    with accelerate():
        assert np.max(abs(far.lat.deg - lat)) < 1e-13


def test_masks_have_the_shape_of_the_values():
    lat = np.ma.array([0.1, 0.2], mask=[False, True])
    assert erfa.gd2gc(1, 0.0, lat, 0.0).mask.shape == (2,)
    with accelerate():
        xyz = erfa.gd2gc(1, 0.0, lat, 0.0)
        assert xyz.mask.tolist() == [[False] * 3, [True] * 3] and erfa.gc2gd(1, xyz)[1].mask.tolist() == [False, True]
