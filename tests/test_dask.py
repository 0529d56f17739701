import numpy as np
import point_functions
import pytest
from support import as_tuple, assert_same_bits, run_code

import grs80
from grs80 import geodetic_to_ecef, normal_gravity
from grs80._dispatch import arrays

dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")
dd = pytest.importorskip("dask.dataframe")
distributed = pytest.importorskip("distributed")
pd = pytest.importorskip("pandas")
xr = pytest.importorskip("xarray")


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(processes=True, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def sizes(monkeypatch):
    """The number of points in each call that reaches a kernel."""
    seen = []
    evaluate_arrays = arrays.evaluate_arrays

    def counting(call, inputs, out, threads):
        seen.append(np.broadcast(*inputs).size)
        return evaluate_arrays(call, inputs, out, threads)

    monkeypatch.setattr("grs80._dispatch.containers.evaluate_arrays", counting)
    return seen


@pytest.mark.parametrize("function", point_functions.ALL, ids=lambda function: function.name)
def test_every_function_on_a_cluster(client, function):
    inputs = function.inputs(300)
    lazy = as_tuple(function(*(da.from_array(each, 170) for each in inputs)))
    assert_same_bits(tuple(client.compute(list(lazy), sync=True)), function(*inputs))


def test_columns_and_labelled_arrays_on_a_cluster(client, rng):
    table = pd.DataFrame(rng.uniform(-90, 90, (50, 2)), np.arange(50) * 2, ["lat", "lon"])
    expected = geodetic_to_ecef(table.lat, table.lon, 7)
    lazy = dd.from_pandas(table, npartitions=3)
    lazy = lazy.assign(**geodetic_to_ecef(lazy.lat, lazy.lon, 7)._asdict())
    pd.testing.assert_frame_equal(client.compute(lazy, sync=True), table.assign(**expected._asdict()), check_exact=True)
    labelled = table.to_xarray().chunk(20)
    assert_same_bits(client.compute(geodetic_to_ecef(labelled.lat, labelled.lon, 7).z, sync=True), expected.z)


@pytest.mark.parametrize("kind", ["array", "xarray", "dataframe"])
def test_lazy_with_one_task_per_chunk(sizes, kind):
    lat = da.from_array(np.linspace(-90, 90, 12), 4)
    lat = {"array": lat, "xarray": xr.DataArray(lat), "dataframe": dd.from_dask_array(lat, columns="lat")}[kind]
    results = geodetic_to_ecef(5, lat, lat)
    assert not any(sizes) and all(map(dask.is_dask_collection, results))
    computed = dask.compute(*results, scheduler="sync")
    assert [size for size in sizes if size] == [4, 4, 4]
    assert_same_bits(computed, geodetic_to_ecef(5, *[np.linspace(-90, 90, 12)] * 2))


def test_broadcasting_masks_and_unknown_sizes(rng):
    lat, lon, h = rng.uniform(-90, 90, (6, 1)), rng.uniform(-90, 90, 5), rng.uniform(0, 90, (6, 5))
    lazy = geodetic_to_ecef(da.from_array(lat, 4), lon, da.from_array(h, (3, 2)))
    assert_same_bits(dask.compute(*lazy), geodetic_to_ecef(lat, lon, h))
    assert normal_gravity(da.ma.masked_greater(da.arange(3, chunks=2), 1)).compute().mask.tolist() == [0, 0, 1]
    column = da.from_array(lon, 2)
    assert_same_bits(normal_gravity(column[column > 0], 3).compute(), normal_gravity(lon[lon > 0], 3))
    assert normal_gravity(column.max()).compute() == normal_gravity(lon.max())


def test_bad_calls_fail_at_once():
    lat = da.zeros(4, chunks=2)
    column = dd.from_pandas(pd.Series([1.0, 2.0, 3.0, 4.0]), npartitions=2)
    for call, message in (
        (lambda: normal_gravity(lat, "high"), "h must be real"),
        (lambda: normal_gravity(lat.astype(complex)), "lat must be real"),
        (lambda: normal_gravity(lat, np.zeros(3)), "do not broadcast"),
        (lambda: normal_gravity(lat, out=np.zeros(4)), "out cannot"),
        (lambda: normal_gravity(column, np.zeros(4)), "h must be a column"),
        (lambda: normal_gravity(column.astype(str)), "lat must be real"),
        (lambda: normal_gravity(column, column.repartition(npartitions=1)), "partitioned differently"),
    ):
        with pytest.raises((TypeError, ValueError), match=message):
            call()


def test_names_are_deterministic_and_tell_options_apart():
    code = "import dask.array as da, grs80; print(grs80.normal_gravity(da.zeros(4, chunks=2), 1).name)"
    lat = da.zeros(4, chunks=2)
    assert run_code(code).stdout.strip() == normal_gravity(lat, 1).name
    variants = [{}, {"deg": False}, {"centrifugal": False}, {"ellipsoid": "GRS80_NGS2022"}]
    assert len({normal_gravity(lat, **options).name for options in variants}) == len(variants)


def test_one_thread_inside_any_task(client):
    task = dask.delayed(grs80.build_info)()
    assert task.compute(scheduler="threads")["threads"] == client.compute(task, sync=True)["threads"] == 1


def test_delayed_inputs():
    lat = dask.delayed(np.array)([10.0, 20.0])
    ecef = grs80.geodetic_to_ecef(lat, dask.delayed(7.0), 100)
    assert all(map(dask.is_dask_collection, ecef))
    assert_same_bits(dask.compute(*ecef), grs80.geodetic_to_ecef([10.0, 20.0], 7, 100))
    with pytest.raises(TypeError, match="lat must be real numbers"):
        grs80.normal_gravity([lat])
