"""Many threads on the same grids, models and caches. The test of these is a Python without the GIL.

GRS80_STRESS_ROUNDS=200 makes them run for longer.
"""

import gc
import os
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from model_files import GM, RADIUS, kaula
from point_functions import ALL
from support import assert_same_bits, run_code

import grs80
from grs80.grids import raster as raster_module
from grs80.grids.grid import rasters_of

THREADS = 12
ROUNDS = int(os.environ.get("GRS80_STRESS_ROUNDS", 3))
LAT, LON = np.linspace(40.1, 49.9, 37), np.linspace(0.1, 9.9, 37)


@pytest.fixture(autouse=True)
def frequent_switches():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(usual)


def at_once(job):
    """What job(k) gives in each of the threads, which all start together."""
    barrier = threading.Barrier(THREADS, timeout=300)

    def run(k):
        barrier.wait()
        return job(k)

    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(run, range(THREADS)))


def assert_sharing_changes_nothing(make, uses):
    """Each round shares a new object, so that the threads race to fill its caches."""
    expected = [use(make()) for use in uses]
    for _ in range(ROUNDS):
        shared = make()

        def job(k, shared=shared):
            for index in np.random.default_rng(k).permutation(len(uses)):
                assert_same_bits(uses[index](shared), expected[index])

        at_once(job)


def new_grid(method="bilinear", offset=0.0):
    values = np.random.default_rng(96).normal(offset, 1, (41, 41))
    return grs80.Grid(values, np.linspace(40, 50, 41), np.linspace(0, 10, 41), method=method)


def test_every_point_function():
    calls = [(function, function.inputs(70)) for function in ALL]
    calls += [(function, [float(column[0]) for column in inputs]) for function, inputs in calls]
    assert_sharing_changes_nothing(lambda: None, [lambda _, call=call: call[0](*call[1]) for call in calls])


@pytest.mark.parametrize("method", ["bilinear", "cubic", "spline"])
def test_a_shared_grid(method):
    uses = [
        lambda grid: grid.interpolate(45.0, 5.0),
        lambda grid: grid.interpolate(np.radians(LAT), np.radians(LON), deg=False),
        lambda grid: grid.interpolate(np.tile(LAT, 3000), 5, threads=2),
        lambda grid: grs80.geoid_height(LAT, LON, geoid=grid),
        lambda grid: grs80.orthometric_height(45.0, 5.0, 100.0, geoid=grid),
        lambda grid: grid.crop(42, 47, 2, 7).values,
        lambda grid: pickle.loads(pickle.dumps(grid)).interpolate(LAT, LON),
        lambda grid: grs80.geoid_height(LAT, LON, geoid=grs80.fit_geoid(LAT, LON % 3, LAT + 1, LAT, geoid=grid)),
    ]
    assert_sharing_changes_nothing(lambda: new_grid(method), uses)


def test_a_spline_that_is_in_use_is_not_replaced(monkeypatch):
    """The inner call stands for a thread that overtakes the outer one. Its kernel holds the spline's address."""
    (raster,), compute, overtaking = rasters_of(new_grid()), raster_module.spline_coefficients, []

    def overtaken(*arguments):
        monkeypatch.undo()
        overtaking.append(raster.spline)
        return compute(*arguments)

    monkeypatch.setattr(raster_module, "spline_coefficients", overtaken)
    assert raster.spline is overtaking[0] is raster.spline


def test_a_shared_model():
    uses = [
        lambda model: model.evaluate("gravity_anomaly", 45.0, 5.0, 100.0),
        lambda model: model.evaluate("height_anomaly", LAT, LON, ellipsoid="WGS84"),
        lambda model: model.evaluate("gravity_anomaly", np.tile(LAT, 30), 5, 100, threads=2),
        lambda model: model.acceleration(7e6, LAT, LON),
        lambda model: model.grid("gravity_anomaly", LAT, LON).values,
        # More of these than a model or a function keeps kernels for.
        *(lambda model, n=n: model.evaluate("gravitation", 1.0, 2.0, max_degree=n) for n in range(2, 36)),
    ]
    assert_sharing_changes_nothing(lambda: grs80.GravityModel(*kaula(40), gm=GM, radius=RADIUS), uses)


def test_a_shared_ellipsoid():
    uses = [
        lambda body: grs80.normal_gravity(45.0, 100.0, ellipsoid=body),
        lambda body: grs80.meridian_arc(LAT, 0, ellipsoid=body),
        lambda body: grs80.ecef_to_geodetic(4e6, LON, 5e6, ellipsoid=body),
        lambda body: body.b,
    ]
    assert_sharing_changes_nothing(lambda: pickle.loads(pickle.dumps(grs80.WGS72)), uses)


def test_an_object_that_dies_does_not_leave_its_kernel_to_the_next_at_its_address():
    def job(k):
        for step in range(20 * ROUNDS):
            radius = 6e6 + 1000 * k + step
            body, grid = grs80.Ellipsoid(a=radius, f=0), grs80.Grid(np.full((2, 2), step + k / 16), [0, 1], [0, 1])
            for _ in range(2):
                assert grs80.geodetic_to_ecef(0.0, 0.0, 0.0, ellipsoid=body).x == radius
                assert grs80.geoid_height(0.5, 0.5, geoid=grid) == step + k / 16
            if k == 0 and step % 20 == 0:
                gc.collect()

    at_once(job)


def test_more_geoid_files_than_are_kept(tmp_path):
    paths = [tmp_path / f"{k}.gtx" for k in range(THREADS)]
    for k, path in enumerate(paths):
        new_grid(offset=k).write(path)
    uses = [lambda _, path=path: grs80.geoid_height(LAT, LON, geoid=path) for path in [*paths, *map(str, paths)]]
    assert_sharing_changes_nothing(lambda: None, uses)


def test_the_first_calls_of_a_program():
    code = f"""
        import threading, grs80
        from concurrent.futures import ThreadPoolExecutor
        barrier = threading.Barrier({THREADS}, timeout=300)
        uses = [
            lambda: grs80.geoid_height(45.0, 7.0),
            lambda: grs80.GravityModel([[1.0]], [[0.0]], gm=4e14, radius=6e6).acceleration(7e6, 0, 0),
            lambda: grs80.stokes_function(10),
            lambda: grs80.egm96("cubic").interpolate(45, 7),
        ]
        def job(k):
            barrier.wait()
            return uses[k % 4]()
        with ThreadPoolExecutor({THREADS}) as pool:
            assert list(pool.map(job, range({THREADS}))) == [uses[k % 4]() for k in range({THREADS})]
    """
    for _ in range(1 + ROUNDS // 20):
        run_code(code)


def test_libraries_that_another_thread_is_still_importing():
    run_code("""
        import sys, types, numpy as np, grs80
        model = grs80.GravityModel([[1.0]], [[0.0]], gm=4e14, radius=1e6)
        for name in "pathlib decimal pandas xarray netCDF4 astropy.utils.masked polars pyarrow".split():
            sys.modules[name] = types.ModuleType(name)
        assert abs(model.acceleration(2e6, 0, 0).x + 100) < 1e-12
        for lat in ([0, None], np.array([0, None]), np.zeros(100_000, "f4"), range(2)):
            assert grs80.geodetic_to_ecef(lat, 0, 0).x[0] == 6378137
    """)


def test_accelerating_and_restoring_while_others_call():
    pymap3d = pytest.importorskip("pymap3d")
    expected, own_code = pymap3d.geodetic2ecef(LAT, LON, LON), pymap3d.geodetic2ecef.__code__

    def job(k):
        for _ in range(10 * ROUNDS):
            if k < 2:
                with grs80.compat.accelerate() as report:
                    assert "pymap3d" in report.changed
            elif k == 2:
                grs80.compat.restore()
            else:
                np.testing.assert_allclose(pymap3d.geodetic2ecef(LAT, LON, LON), expected, rtol=0, atol=1e-8)
                assert pymap3d.ecef2geodetic(*(column[0] for column in expected))[0] == pytest.approx(LAT[0], abs=1e-9)

    at_once(job)
    assert pymap3d.geodetic2ecef.__code__ is own_code
