"""`grs80 geoid` and `grs80 stokes`. Each option must give the numbers of its keyword in Python, and change them."""

import re
from pathlib import Path

import numpy as np
import pytest
from model_files import gfc
from regional.made_up import normal_model

import grs80
from grs80 import MGAL, Grid

pytest.importorskip("scipy"), pytest.importorskip("tifffile")

LAT, LON = np.linspace(44.5, 45.5, 21), np.linspace(6.5, 7.5, 21)


def relief(lat, lon):
    """Hills on a coast."""
    return 900 * np.sin(9 * lat) ** 2 * (lon - 6.5) + 1500 * (lon - 6.7)


DEM = Grid(relief(LAT[:, None], LON), LAT, LON)
COARSE = Grid(np.full((11, 11), 1500.0), np.linspace(44, 46, 11), np.linspace(6, 8, 11))
MODEL = normal_model(90)
_RNG = np.random.default_rng(28)
STATION_LAT, STATION_LON = _RNG.uniform([44.5, 6.75], [45.5, 7.5], (150, 2)).round(5).T
ELEVATION = DEM.interpolate(STATION_LAT, STATION_LON).round(2)
FREE_AIR = (0.112 * (ELEVATION - 700) + _RNG.normal(0, 1, 150)).round(3)
GRAVITY = (grs80.normal_gravity(STATION_LAT, ELEVATION) / MGAL + FREE_AIR).round(4)


def table(**columns):
    columns = {"lat": STATION_LAT, "lon": STATION_LON, "elevation": ELEVATION} | columns
    columns = {name: values for name, values in columns.items() if values is not None}
    rows = (",".join(f"{value:.5f}" for value in row) for row in zip(*columns.values(), strict=True))
    return "\n".join([",".join(columns), *rows, ""])


@pytest.fixture
def run(command):
    """Runs a command on the files made here, and gives the grid that it writes."""
    DEM.write("dem.tif"), COARSE.write("coarse.tif")
    Path("m.gfc").write_text(gfc(MODEL.c, MODEL.s))

    def run(name, *options, **table):
        inputs = ["m.gfc", "--dem", "dem.tif"] if name == "geoid" else ["dg.tif", "m.gfc"]
        run.outcome = command(name, *inputs, "-o", "n.tif", *options, **table)
        assert run.outcome.status == 0, run.outcome.messages
        return grs80.read_grid("n.tif").values

    return run


def in_python(gravity=GRAVITY, atmosphere=True, dem=DEM, ellipsoid="GRS80", surface="quasigeoid", **options):
    gridding = {name: options.pop(name) for name in ("radius", "max_distance", "reject") if name in options}
    gridding |= {name: options[name] for name in ("density", "water_density") if name in options}
    anomaly = grs80.free_air_anomaly(gravity * MGAL, STATION_LAT, ELEVATION, atmosphere=atmosphere, ellipsoid=ellipsoid)
    anomalies = grs80.grid_anomalies(STATION_LAT, STATION_LON, ELEVATION, anomaly, dem, ellipsoid=ellipsoid, **gridding)
    model = grs80.read_model("m.gfc")
    return grs80.regional_geoid(anomalies, model, dem=dem, ellipsoid=ellipsoid, surface=surface, **options).values


INTEGRATION = [
    ("--max-degree 40", {"max_degree": 40}),
    ("--cap 0.5", {"cap": 0.5}),
    ("--degree 60", {"degree": 60}),
    ("--kernel meissl", {"kernel": "meissl"}),
    ("--ellipsoid WGS84", {"ellipsoid": "WGS84"}),
]


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        *INTEGRATION,
        ("--surface geoid", {"surface": "geoid"}),
        ("--density 2300", {"density": 2300}),
        ("--dry-land", {"water_density": 0}),
        ("--no-atmosphere", {"atmosphere": False}),
        ("--max-distance 6000", {"max_distance": 6000}),
        ("--terrain-radius 30000", {"radius": 3e4}),
    ],
)
def test_each_option_of_geoid(flags, keywords, run):
    found = run("geoid", *flags.split(), table=table(gravity=GRAVITY))
    assert abs(found - in_python(**keywords)).max() < 1e-6
    assert abs(found - in_python()).max() > 1e-3


def test_the_density_also_lies_between_the_two_surfaces(run):
    # Heiskanen and Moritz 1967 eq. 8-103, on a plateau of 2000 m without anomalies.
    Grid(np.full(DEM.values.shape, 2000), LAT, LON).write("dem.tif")
    options, survey = (
        ("--density", 2000, "--max-distance", 1e5),
        table(elevation=2000 + 0 * ELEVATION, faa=0 * FREE_AIR),
    )
    difference = run("geoid", *options, "--surface", "geoid", table=survey) - run("geoid", *options, table=survey)
    assert difference == pytest.approx(-2 * np.pi * 6.6743e-11 * 2000 * 2000**2 / 9.803, abs=2e-4)


def test_a_coarse_dem_a_region_and_the_gridded_anomalies(run):
    survey = table(gravity=GRAVITY)
    found = run("geoid", "--terrain-radius", 3e4, "--coarse-dem", "coarse.tif", table=survey)
    assert abs(found - in_python(dem=[DEM, COARSE], radius=3e4)).max() < 1e-6
    assert abs(found - in_python(radius=3e4)).max() > 1e-3
    found = run("geoid", "--region", "44.7,45.3,6.8,7.4", "--anomalies", "dg.tif", table=survey)
    part = grs80.read_grid("dg.tif")
    assert part.lat.size < 16 and abs(found - in_python(dem=DEM.resample(part.lat, part.lon))).max() < 1e-6
    assert abs(run("stokes", "--dem", "dem.tif") - found).max() < 1e-6


def test_heights_from_gnss_and_the_depths_of_ships(run):
    h = ELEVATION + grs80.geoid_height(STATION_LAT, STATION_LON)
    found = run("geoid", "--geoid", "egm96", table=table(elevation=None, h=h, gravity=GRAVITY))
    assert abs(found - in_python()).max() < 1e-5
    run("geoid", table=table(elevation=h, gravity=GRAVITY))
    assert re.search("warning: the stations lie 5. m above the DEM.* GNSS", run.outcome.messages)

    def with_ship(height):
        return f"{table(faa=FREE_AIR)}45,6.55,{height},-70\n"

    expected = run("geoid", table=with_ship(0))
    assert abs(run("geoid", "--water-depth", table=with_ship(-200)) - expected).max() == 0
    assert abs(run("geoid", table=with_ship(-200)) - expected).max() > 0.01
    assert re.search("warning: 1 station.* at sea.* Add --water-depth", run.outcome.messages)


def test_stations_that_carry_free_air_anomalies(run, command):
    survey = table(free_air_anomaly_mgal=FREE_AIR)
    assert abs(run("geoid", table=survey) - in_python(atmosphere=False)).max() < 1e-5
    assert "add --atmosphere" in run.outcome.messages and "warning" not in run.outcome.messages
    assert abs(run("geoid", "--atmosphere", table=survey) - in_python()).max() < 1e-5
    headless = survey.partition("\n")[2].replace(",", " ")
    found = run("geoid", "--columns", "lat,lon,elevation,free_air_anomaly", table=headless)
    assert abs(found - in_python(atmosphere=False)).max() < 1e-5
    # Observed gravity comes first.
    assert abs(run("geoid", table=table(gravity=GRAVITY, free_air_anomaly=0 * FREE_AIR)) - in_python()).max() < 1e-6
    assert "free_air_anomaly=NAME" in command("geoid", "m.gfc", "--dem", "dem.tif", "-o", "n.tif", table=table()).error


def test_blunders_are_listed_by_line_and_can_be_left_out(run, command):
    gravity = GRAVITY + 80 * (np.arange(150) == 40)
    gravity[3] = np.nan
    survey = "# A survey\n" + table(gravity=gravity).replace("nan", "")
    with pytest.warns(UserWarning, match="blunder"):
        assert abs(run("geoid", table=survey) - in_python(gravity)).max() < 1e-6
    assert re.search(r"warning: 1 station .*--reject.*\n.*warning: line 43 .* \+[78]\d\.\d mGal", run.outcome.messages)
    assert abs(run("geoid", "--reject", table=survey) - in_python(gravity, reject=True)).max() < 1e-6
    assert "note: line 43 " in run.outcome.messages and "from 148 stations" in run.outcome.messages
    outcome = command("geoid", "m.gfc", "--dem", "dem.tif", "-o", "dry.tif", "--dry-run", table=survey)
    assert "line 43 " in outcome.messages and not Path("dry.tif").exists()


def test_the_error_map(run):
    run("geoid", "--uncertainty", "error.tif", "--cap", 0.6, "--max-distance", 9000, table=table(faa=FREE_AIR))
    stations, model = (STATION_LAT, STATION_LON, ELEVATION, FREE_AIR * MGAL), grs80.read_model("m.gfc")
    expected = grs80.geoid_uncertainty(*stations, DEM, model, cap=0.6, max_distance=9000)
    np.testing.assert_allclose(grs80.read_grid("error.tif").values, expected.values, rtol=1e-6)
    with pytest.raises(ValueError, match="geoid"):
        grs80.geoid_height(45, 7, geoid="error.tif")


@pytest.mark.parametrize(
    ("flags", "keywords", "without"),
    [
        *((flags, keywords, {}) for flags, keywords in INTEGRATION),
        ("--dem dem.tif", {"dem": DEM}, {}),
        ("--dem dem.tif --dry-land", {"dem": DEM, "water_density": 0}, {"dem": DEM}),
        ("--dem dem.tif --surface geoid", {"dem": DEM, "surface": "geoid"}, {"dem": DEM}),
        (
            "--dem dem.tif --surface geoid --density 2300",
            {"dem": DEM, "surface": "geoid", "density": 2300},
            {"dem": DEM, "surface": "geoid"},
        ),
    ],
)
def test_each_option_of_stokes(flags, keywords, without, run):
    anomalies = Grid(0.112 * MGAL * (DEM.values - 700), LAT, LON, attrs={"units": "m s-2"})
    anomalies.write("dg.tif")
    found, model = run("stokes", *flags.split()), grs80.read_model("m.gfc")
    assert abs(found - grs80.regional_geoid(anomalies, model, **keywords).values).max() < 1e-9
    assert abs(found - grs80.regional_geoid(anomalies, model, **without).values).max() > 1e-3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("stokes dem.tif m.gfc --surface geoid", "--surface geoid needs --dem"),
        ("geoid t.csv m.gfc --dem dem.tif --coarse-dem coarse.tif", "needs --terrain-radius"),
        ("geoid t.csv m.gfc --dem coarse.tif --coarse-dem dem.tif --terrain-radius 30000", "smaller cells than --dem"),
        ("geoid t.csv m.gfc --dem dem.tif --uncertainty ./n.tif", "different files"),
    ],
)
@pytest.mark.usefixtures("run")
def test_options_that_do_not_fit(words, message, command):
    assert message in command(*words.split(), "-o", "n.tif").error


def test_from_the_south_african_stations_to_the_national_geoid(command, data):
    pytest.importorskip("netCDF4")
    inputs = data("surveys/south-africa-gravity.ast"), data("models/EGM2008_360.gfc.gz")
    options = "--columns", "lat,lon,elevation,gravity", "--water-depth", "--reject"
    outcome = command("geoid", *inputs, "--dem", data("terrain/bushveld_topography.nc"), "-o", "n.tif", *options)
    assert outcome.status == 0 and "warning" not in outcome.messages
    assert re.search(r"line 9673 .* -9\d\.\d mGal", outcome.messages)
    ours = grs80.read_grid("n.tif").crop(-26, -24, 27, 31)
    national = grs80.read_grid(data("grids/za_cdngi_sageoid2010.tif"))
    assert np.std(ours.values - national.interpolate(ours.lat[:, None], ours.lon)) < 0.07
