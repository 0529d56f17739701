"""The part of a DEM that is read, and the size of its cells."""

import numpy as np
import pytest

import grs80


@pytest.mark.parametrize("region", [(40, 95, 0, 10), (50, 40, 0, 10), (40, 50, 0, 400), (40, 50, -400, -390)])
def test_an_impossible_region_is_refused(region, tmp_path):
    grs80.Grid(np.full((3, 3), 500), [40, 45, 50], [0, 5, 10]).write(tmp_path / "a.gtx")
    with pytest.raises(ValueError, match="SOUTH,NORTH,WEST,EAST"):
        grs80.read_dem(tmp_path / "a.gtx", region=region)


@pytest.mark.parametrize(("width", "height"), [(30, 90), (90, 30)])
def test_a_projected_dem_is_resampled_at_the_shorter_side_of_its_cells(width, height, tmp_path):
    rasterio, _ = pytest.importorskip("rasterio"), pytest.importorskip("pyproj")
    corner = rasterio.Affine(width, 0, 499_000, 0, -height, 5_206_000)
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 40, 40, 1, "EPSG:32632", corner, "float32") as file:
        file.write(np.full((40, 40), 500, "f4"), 1)
    dem = grs80.read_dem(tmp_path / "a.tif")
    assert (dem.lat[1] - dem.lat[0]) * 111_200 == pytest.approx(30, rel=0.02)
