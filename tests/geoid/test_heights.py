import os
import pickle

import numpy as np
import pytest
from grid_files import VALUES, gtx
from support import run_code, run_program

import grs80


def test_builtin_geoid_matches_ngas_test_points(data):
    lat, lon, _, expected, _ = np.loadtxt(data("grids/GeoidHeights_200.dat"), unpack=True)
    assert abs(grs80.geoid_height(lat, lon) - expected).max() < 3e-3


def test_builtin_geoid_matches_the_full_synthesis_at_poles_seam_and_mountains(data, rng):
    lat = np.r_[rng.uniform(-90, 90, 1500), 90, -90, rng.uniform(89, 90, 200), rng.uniform(-90, -89, 200)]
    lat, lon = np.r_[lat, rng.uniform(-90, 90, 300)], np.r_[rng.uniform(-180, 180, lat.size), rng.normal(180, 0.2, 300)]
    lat, lon = np.r_[lat, rng.uniform(26, 36, 500)], np.r_[lon, rng.uniform(75, 96, 500)]
    folder = data("models/egm96.egm").parent
    expected = run_program("Gravity", "-d", folder, "-n", "egm96", "-H", "-p", 6, rows=zip(lat, lon, strict=True))
    assert abs(grs80.geoid_height(lat, lon) - expected).max() < 3e-3


def test_builtin_nodes_are_ngas_grid(data):
    published = grs80.read_grid(data("grids/WW15MGH.GRD.gz"))
    lat, lon = np.meshgrid(published.lat, published.lon, indexing="ij")
    assert abs(grs80.geoid_height(lat, lon) - published.values).max() < 1.01e-3


def test_builtin_geoid_needs_no_data_folder():
    # NGA's first check point, as its interpolation program prints it.
    assert grs80.geoid_height(38.628155, 269.779155) == pytest.approx(-31.628, abs=4e-3)
    assert run_code("import sys, grs80; print(any('geoid' in name for name in sys.modules))").stdout == "False\n"


def test_signs():
    ten = grs80.Grid(np.full((2, 2), 10), [0, 1], [0, 1])
    assert grs80.orthometric_height(0.5, 0.5, 100, geoid=ten) == 90
    assert grs80.ellipsoidal_height(0.5, 0.5, 90, geoid=ten) == 100


def test_radians():
    assert grs80.geoid_height(0.5, 20.0, deg=False) == pytest.approx(grs80.geoid_height(*np.degrees([0.5, 20])), 1e-11)


@pytest.mark.parametrize("name", ["nowhere.gtx", "egm2108"])
def test_a_missing_grid_is_an_error(name):
    with pytest.raises(FileNotFoundError, match=name):
        grs80.orthometric_height(1, 2, 3, geoid=name)


def test_what_is_no_geoid_is_refused(data):
    with pytest.raises(TypeError, match="geoid"):
        grs80.geoid_height(1, 2, geoid=None)
    with pytest.raises(ValueError, match="metres"):
        grs80.geoid_height(1, 2, geoid=data("models/EGM96_gravity.gdf"))


def test_a_path_is_read_once_and_again_when_it_changes(tmp_path, monkeypatch):
    from grs80.grids import formats

    reads, read = [], formats.read_rasters
    monkeypatch.setattr(formats, "read_rasters", lambda path, *more: reads.append(path) or read(path, *more))
    path = tmp_path / "a.gtx"
    path.write_bytes(gtx())
    assert [grs80.geoid_height(40, 10, geoid=each) for each in (path, str(path))] == [30, 30]
    assert len(reads) == 1
    path.write_bytes(gtx(VALUES + 1))
    os.utime(path, ns=(0, 10**9))
    assert grs80.geoid_height(40, 10, geoid=path) == 31


def test_dask_graphs_hold_a_grid_once_and_a_file_not_at_all(tmp_path, rng):
    da = pytest.importorskip("dask.array")
    values = rng.normal(size=(300, 300)).astype("f4")
    (path := tmp_path / "a.gtx").write_bytes(gtx(values, 0, 0, 0.1, 0.1))
    grid = grs80.Grid(values, np.arange(300) / 10, np.arange(300) / 10)
    lat = np.linspace(1, 20, 200)
    for geoid, most_bytes in [(grid, 800_000), (path, 60_000), ("egm96", 60_000), (grs80.egm96("cubic"), 60_000)]:
        lazy = grs80.geoid_height(da.from_array(lat, chunks=10), 5, geoid=geoid)
        assert len(pickle.dumps(dict(lazy.dask))) < most_bytes
        assert lazy.name == grs80.geoid_height(da.from_array(lat, chunks=10), 5, geoid=geoid).name
        np.testing.assert_array_equal(lazy.compute(), grs80.geoid_height(lat, 5, geoid=geoid))
