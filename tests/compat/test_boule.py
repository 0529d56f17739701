"""Against whichever of Boule 0.5 and 0.6 is installed; .ci/run tries both."""

import numpy as np
import oracle
import pytest
from differential import assert_faithful, values
from hypothesis import given, settings
from hypothesis import strategies as st

from grs80.compat import accelerate

boule = pytest.importorskip("boule")
NEW = hasattr(boule.Ellipsoid, "geodetic_to_cartesian")

GEODETIC = [(-360, 360), (-85, 85), (-400, 2000)]
SPHERICAL = [(-360, 360), (-85, 85), (6.36e6, 6.38e6)]
CARTESIAN = [(3.66e6, 3.68e6), (-3.68e6, -3.66e6), (3.68e6, 3.7e6)]
# The tolerances are Boule's own errors: its closed form of q, and its latitudes from an arc cosine.
METHODS = {
    "normal_gravity": (GEODETIC, [1e-4]),
    "normal_gravity_potential": (GEODETIC, [1e-5]),
    "normal_gravitational_potential": (GEODETIC, [1e-5]),
    "centrifugal_potential": (GEODETIC, [1e-8]),
    "geodetic_to_spherical": (GEODETIC, [0, 1e-11, 1e-7]),
    "spherical_to_geodetic": (SPHERICAL, [0, 1e-11, 1e-7]),
}
if NEW:
    METHODS |= {
        "geodetic_to_cartesian": (GEODETIC, [1e-8] * 3),
        "spherical_to_cartesian": (SPHERICAL, [1e-8] * 3),
        "cartesian_to_geodetic": (CARTESIAN, [1e-9, 1e-9, 1e-6]),
        "cartesian_to_spherical": (CARTESIAN, [1e-11, 1e-11, 1e-8]),
    }


def method(name, body="WGS84", **options):
    def call(*coordinates):
        bound = getattr(getattr(boule, body), name)
        return bound(coordinates, **options) if NEW else bound(*coordinates["_to_" not in name :], **options)

    return call


@pytest.mark.parametrize("name", METHODS)
@settings(max_examples=30)
@given(data=st.data(), body=st.sampled_from(["WGS84", "GRS80"]))
def test_values_shapes_types_and_warnings(name, data, body):
    ranges, tolerances = METHODS[name]
    # Boule's Cartesian inverse takes only inputs of one shape.
    shapes = [data.draw(st.sampled_from([(), (3,)]))] if name == "cartesian_to_geodetic" else [(), (3,), (2, 1)]
    assert_faithful(method(name, body), [data.draw(values(*span, shapes)) for span in ranges], tolerances)


@pytest.mark.parametrize(
    ("call", "coordinates"),
    [
        (method("normal_gravity", si_units=True), (None, 45, 10)),
        (method("normal_gravity"), (None, 113.2, 10)),
        (method("normal_gravity"), (None, [1, 2], [3, 4])),
        (method("normal_gravity"), (None, "north", 0)),
        (method("normal_gravity"), (None, np.zeros(2), np.ones(3))),
        (method("normal_gravity", coordinate_system="polar"), (0, 0, 0)),
        (method("normal_gravity", coordinate_system="spherical"), (None, 30, 6.374e6)),
        (method("normal_gravity_potential", coordinate_system="cartesian"), (4e6, 1e6, 4.85e6)),
        (method("normal_gravity", coordinate_system="ellipsoidal harmonic"), (None, 30, 6.36e6)),
        (method("normal_gravity_potential", si_units=True), (None, 45, 10)),
        (method("geodetic_to_spherical"), (None, np.array([1.0, np.nan]), 10)),
    ],
)
def test_unusual_calls_keep_their_outcome(call, coordinates):
    assert_faithful(call, coordinates, [1e-4] * 3)


def test_series():
    pd = pytest.importorskip("pandas")
    table = pd.DataFrame({"lat": [10.0, 20.0], "h": [5, 6]}, index=["a", "b"])
    assert_faithful(method("normal_gravity"), (None, table.lat, table.h), [1e-4])


def test_boule_drops_a_component_of_gravity_and_we_do_not():
    truth = float(oracle.WGS84.gravity(45, 400e3)) * 1e5
    assert truth - method("normal_gravity")(None, 45, 400e3) == pytest.approx(0.13, abs=0.01)
    with accelerate():
        assert method("normal_gravity")(None, 45, 400e3) == pytest.approx(truth, rel=2e-15)


@pytest.mark.parametrize("body", ["WGS84", "Mars2009"])
def test_gravity_points_outward_beyond_the_synchronous_orbit(body):
    """Boule leaves out the component along β, which is 0 over the equator and the poles."""
    heights = np.geomspace(1e6, 4e8, 40)
    lat = np.linspace(-90, 90, 19)[:, None]
    with np.errstate(invalid="ignore"):
        theirs = method("normal_gravity", body)(None, lat, heights)
    with accelerate():
        ours = method("normal_gravity", body)(None, lat, heights)
    # Over the equator and the poles Boule's roots and arc cosine round out of their domains, to NaN.
    defined = ~np.isnan(theirs)
    assert np.isfinite(ours).all() and (theirs < 0).any() and (np.sign(ours) == np.sign(theirs))[defined].all()
    np.testing.assert_allclose(ours[::9][defined[::9]], theirs[::9][defined[::9]], rtol=1e-6)
    if body == "WGS84":
        truth = [float(oracle.WGS84.gravity(0, height)) * 1e5 for height in heights]
        np.testing.assert_allclose(abs(ours[9]), truth, rtol=1e-12)
