import array
import pickle

import numpy as np
import pytest
from differential import assert_faithful, values
from hypothesis import given, settings
from hypothesis import strategies as st

from grs80.compat import accelerate

pyproj = pytest.importorskip("pyproj")
Transformer = pyproj.Transformer


def pipeline(*steps):
    return Transformer.from_pipeline(" +step ".join(("+proj=pipeline", *steps)))


# Each goes from geodetic to geocentric.
PURE = {
    "3D": Transformer.from_crs(4979, 4978),
    "2D": Transformer.from_crs(4326, 4978),
    "always_xy": Transformer.from_crs(4937, 4936, always_xy=True),
    "bare": Transformer.from_pipeline("+proj=cart +ellps=clrk66"),
    "sphere": Transformer.from_crs("+proj=longlat +R=6e6", "+proj=geocent +R=6e6"),
    "units": Transformer.from_crs("+proj=longlat +ellps=bessel +vunits=us-ft", "+proj=geocent +ellps=bessel +units=km"),
    "west and south": pipeline(
        "+proj=axisswap +order=-2,-1", "+proj=cart +a=6378000 +rf=300", "+inv +proj=axisswap +order=3,-1,2"
    ),
    "grads": pipeline("+proj=unitconvert +xy_in=grad +xy_out=rad", "+proj=cart +ellps=mod_airy"),
}
OTHER = {
    "datum shift": Transformer.from_crs(4807, 4978),
    "chosen point by point": Transformer.from_crs(4269, 4978),
    "projection": Transformer.from_crs(4326, 3857),
    "helmert": pipeline("+proj=cart +ellps=GRS80", "+proj=helmert +x=1e-7"),
    "two ellipsoids": pipeline("+proj=cart +ellps=GRS80", "+inv +proj=cart +ellps=WGS84"),
    "prime meridian": Transformer.from_pipeline("+proj=cart +ellps=GRS80 +pm=1e-12"),
    "omitted step": pipeline("+proj=cart +ellps=GRS80 +omit_inv"),
    "time": pipeline("+proj=unitconvert +t_in=gps_week +t_out=mjd", "+proj=cart +ellps=GRS80"),
}


@pytest.mark.parametrize("name", PURE)
@settings(max_examples=25)
@given(data=st.data(), radians=st.booleans(), count=st.integers(2, 4), shape=st.sampled_from([(), (3,), (2, 2)]))
def test_values_shapes_and_types(name, data, radians, count, shape):
    transformer, limit = PURE[name], 1.5 if radians else 85
    given = [data.draw(values(*span, [shape])) for span in [(-limit, limit), (-limit, limit), (0, 3000), (2000, 2030)]]
    assert_faithful(lambda *a: transformer.transform(*a, radians=radians), given[:count], [1e-7] * 4)
    if count > 2:
        back = transformer.transform(*given[:count], radians=radians)
        options = {"radians": radians, "direction": "INVERSE"}
        assert_faithful(lambda *a: transformer.transform(*a, **options), back, [1e-10, 1e-10, 1e-6, 0])


@pytest.mark.parametrize("name", PURE)
def test_our_kernels_do_the_work(name):
    """At GNSS height PROJ's round trip misses by decimetres."""
    transformer, point = PURE[name], (45.0, 45.0, 2e7)
    with accelerate():
        for start in (point, np.transpose([point] * 2)):
            back = transformer.transform(*transformer.transform(*start), direction="INVERSE")
            np.testing.assert_allclose(back, start, rtol=2e-15)


@pytest.mark.parametrize("name", OTHER)
def test_anything_else_goes_to_proj(name):
    original = Transformer.transform
    with accelerate():
        assert OTHER[name].transform.__func__ is original


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        (([1, 2], (3.0, 4.0), np.array([5, 6], "f4")), {}),
        ((array.array("d", [1, 2]), [3, 4]), {}),
        ((np.array([1.0]), np.array([2.0]), np.array([3.0])), {}),
        ((np.ma.array([1.0, 2.0], mask=[0, 1]), np.ones(2), np.ones(2)), {}),
        ((np.array([91.0, 2.0]), np.ones(2), np.ones(2)), {}),
        ((np.array([91.0, 2.0]), np.ones(2), np.ones(2)), {"errcheck": True}),
        ((np.ones(2), np.array([600.0, 2.0]), np.ones(2)), {}),
        ((np.array([np.nan, 2.0]), np.ones(2), np.ones(2)), {}),
        ((np.ones(2), np.ones(3), np.ones(2)), {}),
        ((np.ones(2), np.ones(2), 5.0), {}),
        ((np.ones(0), np.ones(0)), {}),
        ((1.0, 600.0, 0.0), {}),
        ((91, 0, 0), {"errcheck": True}),
        (("north", 0), {}),
        ((1, None), {}),
        ((1, 2, 3), {"direction": "IDENT"}),
        ((1, 2, 3), {"direction": "sideways"}),
    ],
)
def test_unusual_calls_keep_their_outcome(arguments, options):
    assert_faithful(lambda *a: PURE["3D"].transform(*a, **options), arguments, [1e-8] * 3)


def test_in_place():
    given = [np.array([10.0, 20.0]) for _ in range(3)]
    expected = PURE["3D"].transform(*given)
    with accelerate():
        results = PURE["3D"].transform(*given, inplace=True)
    assert all(result is array for result, array in zip(results, given, strict=True))
    np.testing.assert_allclose(given, expected, rtol=0, atol=1e-8)


def test_transformers_still_pickle_and_are_restored():
    transformer = PURE["3D"]
    with accelerate():
        assert pickle.loads(pickle.dumps(transformer.transform))(0, 0, 1) == (6378138, 0, 0)
        assert pyproj.Proj(proj="merc", R=1).transform(0, 0) == (0, 0)
    assert transformer.transform.__func__ is Transformer.transform
