"""regional_geoid with a DEM."""

import numpy as np
import pytest
from model_files import GM, RADIUS, kaula
from regional.made_up import normal_model

import grs80
from grs80 import Grid, regional_geoid

pytest.importorskip("scipy")

MODEL = grs80.GravityModel(*kaula(30), gm=GM, radius=RADIUS)
LAT, LON = np.linspace(30, 32, 21), np.linspace(80, 83, 31)
HILLS = Grid(2000 + 1500 * np.sin(5 * LAT[:, None]) * np.cos(4 * LON), LAT, LON)


def test_closed_loop_on_the_escarpment(bushveld):
    pytest.importorskip("harmonica")
    from regional import newton

    dem = newton.island(bushveld, -25, -24, 29.9, 30.9, shore=12, margin=48)
    anomalies, *truths = newton.truth(dem)
    model, inland = newton.model_of(dem, 360), (slice(60, -60),) * 2
    for surface, truth, limit in zip(("quasigeoid", "geoid"), truths, (0.003, 0.004), strict=True):
        found = regional_geoid(anomalies, model, dem=dem, surface=surface, ellipsoid=newton.SPHERE)
        assert (found.values - truth)[inland].std() < limit
        assert abs((found.values - truth)[inland].mean()) < 0.01


def test_from_the_bushvelds_stations_to_the_national_geoid(south_africa, bushveld, egm2008, data):
    pytest.importorskip("tifffile")
    found = regional_geoid(grs80.grid_anomalies(*south_africa.sound, bushveld), egm2008, dem=bushveld)
    inner, national = found.crop(-26, -24, 27, 31), grs80.read_grid(data("grids/za_cdngi_sageoid2010.tif"))
    assert (inner.values - national.interpolate(inner.lat[:, None], inner.lon)).std() < 0.07


def model_on(dem):
    names = ["gravity_anomaly_sa", "height_anomaly"]
    anomalies, truth = MODEL.evaluate(names, LAT[:, None], LON, dem.values).values()
    return Grid(anomalies, LAT, LON), truth


def test_the_model_is_taken_at_the_ground():
    anomalies, truth = model_on(HILLS)
    assert abs(regional_geoid(anomalies, MODEL, dem=HILLS).values - truth).max() < 1e-4


def test_on_a_plateau_the_surfaces_differ_by_the_bouguer_anomaly():
    # Heiskanen and Moritz 1967 eq. 8-103.
    plateau = Grid(np.full((2, 2), 3000), [20, 40], [70, 90])
    anomalies = MODEL.grid("gravity_anomaly_sa", LAT, LON, 3000)
    quasigeoid, geoid = (
        regional_geoid(anomalies, MODEL, dem=plateau, surface=surface, density=2500)
        for surface in ("quasigeoid", "geoid")
    )
    bouguer = anomalies.values - grs80.bouguer_correction(3000, density=2500)
    np.testing.assert_allclose(geoid.values - quasigeoid.values, bouguer * 3000 / 9.7894, rtol=1e-4)
    labels = [(each.attrs["surface"], each.attrs["quantity"]) for each in (quasigeoid, geoid)]
    assert labels == [("quasigeoid", "height_anomaly"), ("geoid", "geoid_height")]
    assert regional_geoid(anomalies, MODEL).attrs["surface"] == "quasigeoid"


def test_ridges_along_the_meridians_draw_together_towards_the_pole():
    # The separation depends on the ridges' spacing in metres. So a parallel of a wide grid has that of a strip along
    # the equator with the same spacing.
    def separation(lat, lon_step):
        lon = np.arange(64) * lon_step
        ridges = Grid(2000 + 1500 * np.cos(np.pi * (np.arange(64) + 0.5) / 8) + 0 * lat[:, None], lat, lon)
        arguments = Grid(0 * ridges.values, lat, lon), normal_model(20)
        difference = regional_geoid(*arguments, dem=ridges, surface="geoid").values - regional_geoid(*arguments).values
        return difference * grs80.normal_gravity(lat[:, None]) / 9.8

    lat = np.arange(50, 70.1, 0.5)
    wide = separation(lat, 0.02)
    for row in (0, 20, 40):
        on_equator = separation(np.linspace(-0.5, 0.5, 3), 0.02 * np.cos(np.radians(lat[row])))[1]
        assert abs(wide[row] - on_equator).max() < 1e-3
    assert abs(wide[20] - separation(np.linspace(-0.5, 0.5, 3), 0.02)[1]).max() > 0.05


def test_at_sea_a_dem_changes_nothing_unless_it_is_dry():
    anomalies, below = Grid(HILLS.values * 1e-7, LAT, LON), Grid(-0.1 * HILLS.values, LAT, LON)
    without = regional_geoid(anomalies, MODEL).values
    assert abs(regional_geoid(anomalies, MODEL, dem=below, surface="geoid").values - without).max() < 1e-12
    anomalies, truth = model_on(below)
    assert abs(regional_geoid(anomalies, MODEL, dem=below, water_density=0).values - truth).max() < 1e-4


def test_nodes_without_an_elevation_become_holes():
    anomalies, truth = model_on(HILLS)
    values = HILLS.values[:, :-1].copy()
    values[5, 5] = np.nan
    with pytest.warns(grs80.DomainWarning, match="22 of 651 nodes"):
        found = regional_geoid(anomalies, MODEL, dem=Grid(values, LAT, LON[:-1])).values
    assert np.isnan(found).sum() == 22
    assert np.nanmax(abs(found - truth)) < 1e-4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"surface": "geoid"}, "needs a dem"),
        ({"surface": "telluroid", "dem": HILLS}, "surface must be one of"),
        ({"dem": Grid(HILLS.values, LAT, LON - 50)}, "no elevation at any node"),
        ({"dem": HILLS, "density": 2.67}, "kg/m³"),
    ],
)
def test_bad_calls(options, message):
    with pytest.raises(ValueError, match=message):
        regional_geoid(model_on(HILLS)[0], MODEL, **options)
