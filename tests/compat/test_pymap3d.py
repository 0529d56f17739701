import importlib
import inspect
import pkgutil
import re

import numpy as np
import oracle
import pytest
from differential import assert_alike, assert_faithful, outcome, values
from hypothesis import given, settings
from hypothesis import strategies as st
from support import run_code, run_python

import grs80
from grs80.compat import accelerate
from grs80.compat import pymap3d as ours

real = pytest.importorskip("pymap3d")
NAMES = [name for name in ours.__all__ if name != "Ellipsoid"]

# Near the Earth, and clear of the poles and the zenith, where pymap3d itself is good to a micrometre.
LAT, LON, HEIGHT, OFFSET = (-85, 85), (-360, 360), (-400, 9000), (10, 3e3)
RANGES = {
    "geodetic": [LAT, LON, HEIGHT],
    "spherical": [LAT, LON, (6.35e6, 6.39e6)],
    "ecef": [(3.66e6, 3.68e6), (-3.68e6, -3.66e6), (3.68e6, 3.7e6)],
    "aer": [LON, (-80, 80), OFFSET],
}
TOLERANCES = {
    "geodetic": [1e-10, (1e-10, 360), 1e-6],
    "spherical": [1e-10, 1e-10, 1e-6],
    "aer": [(1e-4, 360), 1e-4, 1e-6],
}


def input_ranges(name):
    count = len(set(inspect.signature(getattr(real, name)).parameters) - {"ell", "deg"})
    return [*RANGES.get(name.partition("2")[0], [OFFSET] * 3), LAT, LON, HEIGHT][:count] if "2" in name else [LAT]


def tolerances(name, deg=True):
    found = TOLERANCES.get(name.partition("2")[2], [1e-7] * 3)
    return [(each[0], 360 if deg else 2 * np.pi) if isinstance(each, tuple) else each for each in found]


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=25)
@given(data=st.data(), deg=st.booleans(), model=st.sampled_from([None, "clarke1866", "grs80"]))
def test_values_shapes_and_types(name, data, deg, model):
    arguments = [
        data.draw(values(*(np.radians(span) if not deg and abs(span[0]) in (80, 85, 360) else span)))
        for span in input_ranges(name)
    ]
    options = {"deg": deg}
    if "ell" in inspect.signature(getattr(real, name)).parameters:
        options["ell"] = model and real.Ellipsoid.from_name(model)

    def call(*arguments):
        return getattr(real, name)(*arguments, **options)

    theirs, _ = outcome(call, arguments)
    mine = getattr(ours, name)(*arguments, **options)
    if isinstance(theirs, Exception):
        # pymap3d cannot broadcast everything, and we can.
        assert isinstance(theirs, (IndexError, ValueError)) and np.isfinite(mine[0]).all()
    else:
        assert_alike(mine, theirs, tolerances(name, deg))
        assert_faithful(call, arguments, tolerances(name, deg))


@pytest.mark.parametrize("name", NAMES)
def test_signatures_series_and_nan(name):
    def plain(function):
        return [(each.name, each.kind, each.default) for each in inspect.signature(function).parameters.values()]

    assert plain(getattr(ours, name)) == plain(getattr(real, name))
    pd = pytest.importorskip("pandas")
    columns = [
        pd.Series(np.linspace(*span, 4), [9, 7, 8, 1], name=f"c{k}") for k, span in enumerate(input_ranges(name))
    ]
    assert_faithful(lambda *arguments: getattr(real, name)(*arguments), columns, tolerances(name))
    for position in range(len(columns)):
        arrays = [column.to_numpy(copy=True) for column in columns]
        arrays[position][0] = np.nan
        assert_faithful(lambda *arguments: getattr(real, name)(*arguments), arrays, tolerances(name))


@pytest.mark.parametrize(
    "call",
    [
        lambda: real.geodetic2ecef(113.2, 0, 0),
        lambda: real.geodetic2ecef(np.array([1, 113.2]), 0, np.inf),
        lambda: real.geodetic2ecef("north", 0, 0),
        lambda: real.geodetic2ecef(np.zeros(2), np.zeros(3), 0),
        lambda: real.geodetic2ecef(1, 2),
        lambda: real.geodetic2ecef(1, 2, 3, lat=1),
        lambda: real.geodetic2ecef(1, 2, 3, None, True, 6),
        lambda: real.geodetic2ecef(1, 2, 3, "wgs84"),
        lambda: real.geodetic2ecef(1, 2, 3, real.Ellipsoid(100, 1)),
        lambda: real.geodetic2ecef(np.ma.array([1, 2], mask=[0, 1]), 2, 3),
        lambda: real.geodetic2ecef([1, 2], 2, 3),
        lambda: real.aer2enu(1, 2, -3),
        lambda: real.enu2aer(0.0005, 0.0, 7.0),
        lambda: real.meridian(30, real.Ellipsoid(6e6, 5.9e6, eccentricity=0.1)),
    ],
)
def test_unusual_calls_keep_their_outcome(call):
    assert_faithful(call, (), [1e-8] * 3)


def test_submodules_are_served_by_our_kernels():
    import pymap3d.ecef

    far = grs80.geodetic_to_ecef(45, 0, 35786e3, ellipsoid="WGS84")
    assert abs(real.ecef2geodetic(*far)[0] - 45) > 1e-5
    with accelerate():
        for function in (real.ecef2geodetic, pymap3d.ecef.ecef2geodetic, real.enu.ecef2geodetic):
            assert function(*far)[0] == pytest.approx(45, abs=1e-13)


def test_the_drop_in_module_beyond_plain_arrays():
    assert ours.geodetic2ecef([0, 0], (0, 90), 0)[1].tolist() == [0, 6378137]
    with pytest.warns(grs80.DomainWarning, match="latitude beyond"):
        assert np.isnan(ours.geodetic2ecef(113.2, 0, 0)).all()
    with pytest.raises(ValueError, match="Slant range"):
        ours.aer2enu(0, 0, np.array([-1.0]))
    assert ours.rcurve.meridian(0) == pytest.approx(real.rcurve.meridian(0), rel=1e-15)
    assert ours.vincenty.vdist is real.vincenty.vdist and ours.geodetic2isometric is real.geodetic2isometric
    assert not hasattr(ours, "nonsense")


def test_every_submodule_and_name_can_be_imported():
    assert ours.__version__.split(".")[:2] == real.__version__.split(".")[:2]
    for module in pkgutil.iter_modules(real.__path__):
        theirs = importlib.import_module(f"pymap3d.{module.name}")
        mine = importlib.import_module(f"{ours.__name__}.{module.name}")
        assert getattr(ours, module.name) is mine and theirs.__spec__.name == f"pymap3d.{module.name}"
        for name in getattr(theirs, "__all__", ()):
            assert getattr(mine, name) is getattr(ours if name in ours.__all__ else theirs, name)
    with pytest.raises(ModuleNotFoundError, match="neither"):
        importlib.import_module(f"{ours.__name__}.nonsense")


def test_ellipsoids():
    assert ours.Ellipsoid.models == real.Ellipsoid.models
    for name in real.Ellipsoid.models:
        assert repr(ours.Ellipsoid.from_name(name)) == repr(real.Ellipsoid.from_name(name))
    with pytest.raises(AssertionError):
        ours.Ellipsoid(1, 2)


def test_without_pymap3d():
    done = run_code(
        """
        import sys; sys.modules["pymap3d"] = None
        from grs80.compat import pymap3d as pm
        from grs80.compat.pymap3d.ecef import geodetic2ecef
        print(geodetic2ecef(0, 0, 1, pm.ellipsoid.Ellipsoid.from_name("moon"))[0])
        assert not hasattr(pm, "vincenty")
        import grs80.compat.pymap3d.vincenty
        """,
        check=False,
    )
    assert done.stdout == "1738101.0\n" and "install pymap3d" in done.stderr


# pyerfa's own tests all pass under accelerate(). These are pymap3d's that fail, because they pin wrong answers:
# test_ellipsoid on Jupiter, and the cases below. The number is the case's position in its list `xyzlla`.
NEAR_THE_CENTRE = [4, 9]
FLOAT32_POLES = [10, 11, 12, 15, 16, 17, 18, 19]
PINNED = {
    "test_ellipsoid",
    *(f"test_ecef2geodetic[xyz{k}-lla{k}]" for k in NEAR_THE_CENTRE),
    *(f"test_numpy_ecef2geodetic[xyz{k}-lla{k}]" for k in NEAR_THE_CENTRE + FLOAT32_POLES),
}


def test_the_pinned_answers_are_wrong():
    cases = pytest.importorskip("pymap3d.tests.test_geodetic").xyzlla

    def miss(body, geodetic, ecef):
        return body.position_error(geodetic, ecef) * float(body.a)

    for k in NEAR_THE_CENTRE:
        # Both answers describe the point, but the pinned one is not from the nearest point of the ellipsoid.
        ecef, pinned = cases[k]
        found = ours.ecef2geodetic(*ecef)
        assert miss(oracle.WGS84, found, ecef) < 5e-9 and abs(found[2]) < abs(pinned[2]) - 1e4
    for k in FLOAT32_POLES:
        # In float32 the polar axis is 0.19 m longer, and the pinned height ignores that.
        ecef, pinned = np.float32(cases[k][0]), cases[k][1]
        assert miss(oracle.WGS84, ours.ecef2geodetic(*ecef), ecef) < 5e-9 < 0.18 < miss(oracle.WGS84, pinned, ecef)
    ell, ecef = real.Ellipsoid.from_name("jupyter"), (660e3, -4700e3, 4247e3)
    jupiter = oracle.Body(ell.semimajor_axis, ell.flattening)
    assert (
        miss(jupiter, ours.ecef2geodetic(*ecef, ell), ecef)
        < 1e-7
        < 1e4
        < miss(jupiter, real.ecef2geodetic(*ecef, ell), ecef)
    )


def test_their_own_suites(tmp_path):
    """Only the pinned cases fail under accelerate() that do not fail without it."""
    pytest.importorskip("erfa")

    def failures(*launcher):
        arguments = ["-m", "pytest", "-q", "-p", "no:cacheprovider", "--tb=no", "--pyargs", "pymap3d", "erfa"]
        output = run_python(*launcher, *arguments, cwd=tmp_path, check=False).stdout
        assert int(re.search(r"(\d+) passed", output)[1]) > 500
        return set(re.findall(r"^(?:FAILED|ERROR) \S*::(\S+)", output, re.MULTILINE))

    assert failures("-m", "grs80.compat") - failures() == PINNED
