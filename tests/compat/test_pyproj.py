import array
import gc
import itertools
import pickle
import weakref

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
    "from Paris": Transformer.from_crs(4807, 4978),
    "projection": Transformer.from_crs(4326, 3857),
    "prime meridian": Transformer.from_pipeline("+proj=cart +ellps=GRS80 +pm=1e-12"),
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
    def both_ways():
        there = OTHER[name].transform(45.0, 45.0, 2e7)
        return there, OTHER[name].transform(*there, direction="INVERSE"), list(OTHER[name].itransform([there]))

    expected = both_ways()
    with accelerate():
        np.testing.assert_equal(both_ways(), expected)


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
        ((45, 7, 0, np.nan), {}),
        ((45, 7, 0, np.inf), {}),
        ((90 + 1e-11, 7, 0), {}),
        (([1.0], [2.0], [3.0]), {}),
        (([1.0, None], [2.0, 3.0]), {}),
        ((np.array([1.0]), 2.0, [3.0]), {}),
        ((np.float32(1), np.array(2.0), True), {}),
        ((np.array(1.0), np.array(2.0), 0), {"inplace": True}),
        ((10**400, 2, 3), {}),
        ((np.ones((2, 2)), np.ones(4)), {}),
        ((np.array([np.inf, 2.0]), np.ones(2)), {"errcheck": True}),
        ((np.ones(2, "f4"), [1, 2], array.array("d", [1, 2])), {"inplace": True}),
        ((np.ma.array([1.0, 2.0], mask=[0, 1]), np.ma.ones(2)), {}),
        ((91, 0, 0), {"errcheck": True}),
        (("north", 0), {}),
        ((1, None), {}),
        ((1, 2, 3), {"direction": "IDENT"}),
        ((1, 2, 3), {"direction": "sideways"}),
    ],
)
def test_unusual_calls_keep_their_outcome(arguments, options):
    assert_faithful(lambda *a: PURE["3D"].transform(*a, **options), arguments, [1e-8] * 4)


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
    assert transformer.transform(*transformer.transform(45, 7, 2e7), direction="INVERSE")[2] != pytest.approx(
        2e7, abs=0.1
    )


def test_a_used_transformer_is_freed_at_once():
    gc.disable()
    try:
        with accelerate():
            for target in (4978, 3857):
                transformer = Transformer.from_crs(4979, target)
                transformer.transform(1.0, 2.0, 3.0), transformer.transform([1.0], [2.0], np.array([np.inf]))
                list(transformer.itransform([(1, 2, 3)] * 20))
                assert transformer.get_last_used_operation().definition == transformer.definition
                alive = weakref.ref(transformer)
                del transformer
                assert alive() is None
    finally:
        gc.enable()


@pytest.mark.parametrize("count", [1, 3, 70])
@pytest.mark.parametrize("width", [1, 2, 3, 4, 5])
def test_itransform(width, count, rng):
    points = rng.uniform(-80, 80, (count, width))
    points[2:3, 0], points[20:21, -1], points[21:22, 0] = np.nan, -np.inf, 95
    forms = (list, iter, lambda rows: list(map(tuple, rows.tolist())), lambda rows: [*rows, [None] * width])
    for form, switch, time_3rd, errcheck in itertools.product(forms, *[(False, True)] * 3):

        def call(form=form, options=(switch, time_3rd, False, errcheck)):
            rows = list(PURE["3D"].itransform(form(points), *options))
            assert {type(row) for row in rows} | {type(value) for row in rows for value in row} == {tuple, float}
            return np.array(rows)

        assert_faithful(call, (), [1e-8])
    assert_faithful(lambda: list(PURE["3D"].itransform([])), (), [])


@pytest.mark.parametrize("count", [1, 3, 70])
def test_itransform_gives_what_transform_gives(count):
    transformer = PURE["3D"]
    far = transformer.transform(45, 7, 20_200_000)
    with accelerate():
        expected = transformer.transform(*far, direction="INVERSE")
        assert expected[2] == pytest.approx(20_200_000, abs=2e-8)
        rows = list(transformer.itransform([far] * count + [(-np.inf, 0, 0)], direction="INVERSE"))
        assert rows[:-1] == [expected] * count
        assert next(transformer.itransform(itertools.repeat(far), direction="INVERSE")) == expected


@pytest.mark.parametrize("lat", [45.0, 91.0, np.nan])
def test_one_point_in_place(lat):
    def call(*given):
        results = PURE["3D"].transform(*given, inplace=True)
        return *results, *given, np.array([result is each for result, each in zip(results, given, strict=True)])

    one = np.array([7.0])
    for lon in one, np.array([[7.0]]), one.astype("f4"), one.astype(">f8"), one.astype(int), np.array(7.0), 7.0:
        assert_faithful(call, (np.array([lat]), lon, np.array([100.0])), [1e-8] * 7)
        assert_faithful(call, (lon, np.array([lat])), [1e-8] * 5)
