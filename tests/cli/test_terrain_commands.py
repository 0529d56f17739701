import re
import sys

import numpy as np
import pytest
from model_files import gfc, kaula

import grs80
from grs80.regional.terrain import bouguer_anomaly, terrain_correction

LAT, LON = np.linspace(44.5, 45.5, 61), np.linspace(6.5, 7.5, 61)
# A hill on a coast.
RELIEF = 700 * np.exp(-((LAT[:, None] - 45.1) ** 2 + (LON - 7.1) ** 2) / 0.01) + 1000 * (LON - 6.9)
SURVEY = "lat,lon,elevation,gravity\n45.05,7.05,700,980450\n44.95,6.8,-100,980620\n"


@pytest.fixture
def dem(tmp_path):
    grs80.Grid(RELIEF, LAT, LON).write(tmp_path / "dem.gtx")
    return tmp_path / "dem.gtx"


@pytest.mark.parametrize(("option", "elevation", "water"), [("--water-depth", 0, 1030), ("--dry-land", -100, 0)])
def test_terrain_correction_and_complete_anomaly(command, dem, option, elevation, water):
    outcome = command("gravity", "--dem", dem, "--radius", 20e3, "--density", 2400, option, table=SURVEY)
    lat, lon, elevation, gravity = [45.05, 44.95], [7.05, 6.8], [700, elevation], [9.8045, 9.8062]
    settings = {"dem": dem, "radius": 20e3, "density": 2400, "water_density": water}
    expected = {
        "terrain_correction_mgal": terrain_correction(lat, lon, elevation, **settings),
        "complete_bouguer_anomaly_mgal": bouguer_anomaly(gravity, lat, elevation, lon=lon, **settings),
    }
    for name, values in expected.items():
        assert outcome.column(name) == pytest.approx(values / grs80.MGAL, abs=5.1e-5)
    assert outcome.messages == ""


def test_a_dem_that_is_too_small_names_the_radius_that_fits(command, dem):
    outcome = command("gravity", "--dem", dem, "--water-depth", table=SURVEY)
    assert outcome.column("terrain_correction_mgal") == [None, None] and None not in outcome.column(
        "bouguer_anomaly_mgal"
    )
    radius = re.search(r"radius of (\d+) m .* --radius", outcome.messages)[1]
    assert command("gravity", "--dem", dem, "--water-depth", "--radius", radius, table=SURVEY).messages == ""


def test_a_dem_needs_elevations(command, dem):
    content = SURVEY.replace("elevation", "h")
    assert "--geoid egm96" in command("gravity", "--dem", dem, table=content).error
    found = command("gravity", "--dem", dem, "--radius", 9000, "--geoid", "egm96", table=content)
    assert None not in found.column("complete_bouguer_anomaly_mgal")


def test_both_commands_show_progress(command, dem, monkeypatch, tmp_path):
    pytest.importorskip("tqdm"), pytest.importorskip("scipy")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert " points" in command("gravity", "--dem", dem, "--radius", 9000, table=SURVEY).messages
    (tmp_path / "k.gfc").write_text(gfc(*kaula(40)))
    outcome = command("geoid", "k.gfc", "--dem", dem, "--surface", "geoid", "-o", "n.gtx", table=SURVEY)
    assert " nodes" in outcome.messages and "n.gtx is the geoid" in outcome.messages


def test_a_coarser_dem_beyond_the_fine_one(command, dem):
    fine, coarse = grs80.read_grid(dem).crop(44.9, 45.1, 6.75, 7.1), grs80.read_grid(dem).resample(LAT[::3], LON[::3])
    fine.write("fine.gtx")
    grs80.Grid(coarse.values.clip(-300, 300) / 0.3048, coarse.lat, coarse.lon).write("feet.gtx")
    options = "--dem", "fine.gtx", "--coarse-dem", "feet.gtx", "--coarse-dem-unit", "ft", "--radius", 25e3
    outcome = command("gravity", *options, "--water-depth", table=SURVEY)
    dems = [fine, grs80.Grid(coarse.values.clip(-300, 300), coarse.lat, coarse.lon)]
    expected = terrain_correction([45.05, 44.95], [7.05, 6.8], [700, 0], dems, radius=25e3)
    assert outcome.column("terrain_correction_mgal") == pytest.approx(expected / grs80.MGAL, abs=1e-4)
    assert "as --dem" in command("gravity", "--coarse-dem", dem, table=SURVEY).error
