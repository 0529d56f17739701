import json
import os
import subprocess
import sys
import warnings

import numpy as np
import pytest
from grid_files import FILES
from model_files import GM, RADIUS, gfc, kaula
from support import run_code, run_python

import grs80
from grs80._derivation import SHAPES
from grs80.cli._models import _QUANTITY_HELP
from grs80.cli._options import DEFINING_VALUES
from grs80.geopotential._quantities import QUANTITIES

COMMANDS = ["constants", "ecef", "geodetic", "gravity", "heights", "model", "stokes", "plot", "info"]
COMMANDS += ["fit", "geoid", "geoids", "fetch"]
MODEL = grs80.GravityModel(*kaula(40), gm=GM, radius=RADIUS)


@pytest.fixture
def model_file(tmp_path):
    (tmp_path / "k.gfc").write_text(gfc(MODEL.c, MODEL.s))
    return "k.gfc"


@pytest.mark.parametrize("name", COMMANDS)
def test_each_help_has_an_example(name, command):
    assert f"example:\n  grs80 {name}" in command(name, "--help").output


def test_the_help_starts_with_what_is_needed(command):
    assert command("geoid", "--help").output.startswith(
        "usage: grs80 geoid STATIONS MODEL --dem GRID -o GRID [options]"
    )


def test_the_help_explains_every_defining_value():
    assert DEFINING_VALUES.keys() == {"a", "gm", "omega", "j2", "c20", *SHAPES}


def test_the_help_lists_every_quantity():
    assert all(name in _QUANTITY_HELP.replace(",", "").split() for name in QUANTITIES)


def test_constants(command):
    assert command().output == f"{grs80.GRS80}\n"
    assert json.loads(command("constants", "wgs 84", "--json").output) == grs80.WGS84.constants()
    assert command("--ellipsoid", "GRS67", "constants").output == f"{grs80.GRS67}\n"
    own = "--a", 6378137, "--gm", "3986005e8", "--omega", "7292115e-11", "--j2", "108263e-8"
    assert "298.2572221008827112431628366 " in command("constants", *own, "--digits", 28).output
    assert json.loads(command("constants", "--a", 1, "--f", 0, "--json").output)["inverse_flattening"] is None


def test_points_and_ellipsoids(command):
    found = command("geodetic", "--point", "4e6,1e6,4.85e6", "--ellipsoid", "WGS84")
    assert found.rows[0]["h"] == "31.1566"
    assert command("gravity", "--point", 45, "--ellipsoid", "WGS84").rows[0]["normal_gravity_mgal"] == "980619.7769"
    assert command("ecef", "--point", "-90,0").rows[0]["z"] == "-6356752.3141"
    assert command("ecef", "--point", -90, 0, -1).rows[0]["z"] == "-6356751.3141"
    assert "deep inside" in command("geodetic", "--point", "4000,1000,4850").messages


def test_heights_both_ways(command, tmp_path):
    (tmp_path / "a.gtx").write_bytes(FILES["a.gtx"])
    outcome = command("heights", "--geoid", "a.gtx", table="lat,lon,h\n40,10,100\n0,0,0\n")
    assert (outcome.column("geoid_height"), outcome.column("elevation")) == ([30, None], [70, None])
    assert "line 3: a position outside the grid" in outcome.messages
    assert command("heights", "--geoid", "a.gtx", table="lat,lon,elevation\n40,10,70\n").column("h") == [100]
    converted = command("ecef", "--geoid", "a.gtx", table="lat,lon,elevation\n40,10,70\n")
    assert converted.column("z") == command("ecef", "--point", "40,10,100").column("z")


def test_heights_above_another_ellipsoid(command):
    # On the equator the ellipsoids lie the difference of their axes apart.
    usual, grs67 = (
        command("heights", "--point", "0,9", *more).column("geoid_height")[0] for more in ((), ("--ellipsoid", "GRS67"))
    )
    assert usual - grs67 == pytest.approx(23, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "value"), [("gravity", 980600), ("g", 9.806), ("Gravity (Gal)", 980.6), ("g_obs_mGal", 980600)]
)
def test_anomalies_from_gravity_in_any_unit(name, value, command):
    outcome = command("gravity", table=f"lat,elevation,h,{name}\n45,100,150,{value}\n")
    expected = {
        "gravity_disturbance_mgal": grs80.gravity_disturbance(9.806, 45, 150),
        "free_air_anomaly_mgal": grs80.free_air_anomaly(9.806, 45, 100),
        "bouguer_anomaly_mgal": grs80.bouguer_anomaly(9.806, 45, 100),
    }
    for column, anomaly in expected.items():
        assert outcome.column(column) == pytest.approx([anomaly / grs80.MGAL], abs=5.1e-5)


def test_the_south_african_survey(command, data):
    path = data("surveys/south-africa-gravity.ast")
    outcome = command("gravity", path, "--columns", "lat,lon,elevation,gravity", "--water-depth")
    lat, _, height, mgal = np.loadtxt(path, unpack=True)
    free_air = mgal - grs80.normal_gravity(lat, np.maximum(height, 0)) / grs80.MGAL
    np.testing.assert_allclose(outcome.column("free_air_anomaly_mgal"), free_air, rtol=0, atol=5.1e-5)
    plate = 2 * np.pi * 6.6743e-11 * height * np.where(height < 0, 1640, 2670) / grs80.MGAL
    np.testing.assert_allclose(outcome.column("bouguer_anomaly_mgal"), free_air - plate, rtol=0, atol=5.1e-5)


def test_the_australian_stations(command, data):
    path = data("surveys/australian-stations.dat")
    assert "dd.mmss" in command("ecef", path, "--columns", "name,,,,,lat,lon,elevation,h").error
    outcome = command("ecef", path, "--columns", "name,,,,,lat[dd.mmss],lon[dd.mmss],elevation,h,X,Y,Z")
    for axis in "xyz":
        np.testing.assert_allclose(outcome.column(axis), outcome.column(axis.upper()), rtol=0, atol=3e-4)


def test_model_on_a_table(command, model_file, tmp_path):
    (tmp_path / "p.csv").write_text("lat,lon,h\n10,20,300\n")
    outcome = command("model", model_file, "p.csv", "--quantity", "height_anomaly,gravity", "deflection_east")
    found = [outcome.column(name)[0] for name in ("height_anomaly", "gravity_mgal", "deflection_east_arcsec")]
    expected = MODEL.evaluate(["height_anomaly", "gravity", "deflection_east"], 10, 20, 300)
    assert found == pytest.approx(np.multiply(list(expected.values()), [1, 1e5, 3600]), abs=5.1e-5, rel=0)


def test_the_table_may_come_last_and_the_ellipsoid_be_given_by_values(command, model_file, tmp_path):
    (tmp_path / "p.csv").write_text("lat,lon\n10,20\n")
    expected = MODEL.evaluate("gravitational_potential", 10, 20, ellipsoid=grs80.Ellipsoid(7e6, f=0))
    options = ["--quantity", "gravitational_potential"], ["--ellipsoid", "a=7e6,f=0"]
    for first, second in (options, options[::-1]):
        found = command("model", model_file, *first, *second, "p.csv").column("gravitational_potential")
        assert found == pytest.approx([expected], abs=1e-4, rel=0)


def test_model_grid_to_stokes_to_plot(command, model_file, tmp_path):
    pytest.importorskip("tifffile")
    pytest.importorskip("matplotlib")
    region = "--region", "-35,-22,16,33", "--step", "30m"
    assert command("model", model_file, "--quantity", "gravity_anomaly_sa", *region, "-o", "dg.tif").status == 0
    assert command("stokes", "dg.tif", model_file, "-o", "n.gtx").status == 0
    listed = command("model", model_file, "--quantity", "height_anomaly", *region).column("height_anomaly")
    np.testing.assert_allclose(grs80.read_grid(tmp_path / "n.gtx").values, np.reshape(listed, (27, 35)), atol=6e-5)
    assert command("plot", "n.gtx", "-o", "n.png").status == 0
    assert (tmp_path / "n.png").read_bytes().startswith(b"\x89PNG")


def test_stokes_asks_for_a_missing_unit(command, model_file, tmp_path):
    (tmp_path / "a.gri").write_bytes(FILES["a.gri"])
    assert "--unit mGal" in command("stokes", "a.gri", model_file, "-o", "n.gtx").error
    assert command("stokes", "a.gri", model_file, "-o", "n.gtx", "--unit", "mGal").status == 0


def test_the_librarys_warnings_are_shown_once(command, tmp_path):
    moon = grs80.GravityModel(*kaula(4), gm=4.9028e12, radius=1738e3)
    (tmp_path / "moon.gfc").write_text(
        gfc(moon.c, moon.s).replace(repr(GM), "4.9028e12").replace(repr(RADIUS), "1738e3")
    )
    (tmp_path / "p.csv").write_text("lat,lon\n" + "1,2\n" * 40_000)
    outcome = command("model", "moon.gfc", "p.csv", "--quantity", "gravitation")
    assert outcome.messages.count("warning: the model is not of the Earth") == 1


def test_warnings_that_differ_only_in_a_number_are_all_shown(command, monkeypatch):
    def warn(*_):
        for count in (1, 2, 2):
            warnings.warn(f"tag {count} is unknown", stacklevel=1)
            warnings.warn(grs80.DomainWarning(f"{count} gave NaN", causes={"a hole": count}), stacklevel=1)

    monkeypatch.setattr("grs80.cli._reports.info", warn)
    shown = command("info").messages.replace("grs80: warning: ", "").splitlines()
    assert shown == ["tag 1 is unknown", "1 gave NaN", "tag 2 is unknown"]


def test_the_bar_of_a_slow_model_shows_before_the_work_starts(command, model_file, monkeypatch, tmp_path):
    pytest.importorskip("tqdm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(grs80.GravityModel, "evaluate", lambda *_, **__: sys.exit("stopped"))
    (tmp_path / "p.csv").write_text("lat,lon\n1,2\n")
    assert "0%" in command("model", model_file, "p.csv", "--quantity", "gravity", "--tolerance", 0.1).messages


def test_a_models_grid_as_a_table_in_feet(command, model_file):
    pytest.importorskip("pyarrow")
    words = "model", model_file, "--quantity", "height_anomaly", "--region", "0,1,0,1", "--step", 1
    assert command(*words, "--unit", "ft", "-o", "grid.parquet").status == 0
    in_feet = command("ecef", "grid.parquet").column("height_anomaly_ft")
    assert np.multiply(in_feet, 0.3048) == pytest.approx(command(*words).column("height_anomaly"), abs=1e-4)


def test_geoids_by_name_and_lists_by_their_columns(command, tmp_path):
    assert command("heights", "--point", "1,2,3", "--geoid", "EPSG:5773") == command("heights", "--point", "1,2,3")
    assert "built in" in command("geoids", "--point", "47.4,8.5").output
    (tmp_path / "n.txt").write_text("".join(f"{lon} {lat} {lat}\n" for lat in (1, 2) for lon in (3, 4)))
    outcome = command("heights", "--point", "1.5,3.5", "--geoid", "n.txt", "--geoid-format", "lon,lat,value")
    assert outcome.column("geoid_height") == [1.5]
    outside = command("heights", "--point", "5,5", "--geoid", "n.txt", "--geoid-format", "lon,lat,value")
    assert outside.messages == "grs80: warning: the point has no result: a position outside the grid\n"


def test_info(command):
    assert grs80.__version__ in command("info").output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("ecef", "either a TABLE"),
        ("ecef nowhere.csv", "nowhere.csv: No such file"),
        ("ecef --point 1,2 --ellipsoid GRS81", "GRS80"),
        ("ecef --point 1,2 -o nowhere/out.csv", "out.csv: No such file"),
        ("ecef --point 100,2", "--point: lat '100' is beyond"),
        ("heights nowhere.tif --to h --band 1 -o out.tif", "nowhere.tif: No such file"),
        ("heights k.gfc --to h -o out.tif", "the input is not a GeoTIFF"),
        ("model k.gfc --quantity gravity --point 1,2 --tolerance -1", "above zero, not '-1'"),
        ("gravity --point 45,7", "lat,lon,h"),
        ("gravity --point 45 --ellipsoid clrk66", "no gravity field"),
        ("gravity --point 45 --density 2.67", "kg/m^3"),
        ("gravity --point 45,3,12.5 --columns lat,elevation,gravity", "not absolute gravity"),
        ("heights --point 1,2,3,4 --columns lat,lon,h,elevation", "both h and elevation"),
        ("heights --point 1,2,3 --geoid nowhere.gtx", "nowhere.gtx"),
        ("constants --a 1 --j2 0", "--gm and --omega"),
        ("constants NAD83", "a datum, whose ellipsoid is GRS80"),
        ("constants potato", "constants --list"),
        ("constants --a x", "--a"),
        ("model k.gfc --quantity gravity --region 16/33/-35/-22 --step 1", "SOUTH,NORTH,WEST,EAST"),
        ("model k.gfc --quantity geoid_height --point 1,2", "height_anomaly"),
        ("frobnicate", "invalid choice"),
    ],
)
def test_errors_are_one_line(arguments, message, command, model_file):
    assert message in command(*arguments.split()).error


def test_output_replaces_the_input_whole_or_not_at_all(command, tmp_path):
    good = "lat,lon\n" + "1,2\n" * 20_000
    assert "line 20002" in command("ecef", "-o", "t.csv", table=good + "1,x\n").error
    assert (os.listdir(tmp_path), (tmp_path / "t.csv").read_text()) == (["t.csv"], good + "1,x\n")
    assert command("ecef", "-o", "t.csv", table=good) == (0, "", "")
    assert (tmp_path / "t.csv").read_text().count(",6373287.2") == 20_000


def test_standard_input_and_a_closed_pipe(tmp_path):
    assert run_python("-m", "grs80", "ecef", "-", input="lat lon\n0 0\n").stdout.endswith(
        "6378137.0000,0.0000,0.0000\n"
    )
    (tmp_path / "t.csv").write_text("lat,lon\n" + "1,2\n" * 100_000)
    arguments = [sys.executable, "-m", "grs80", "ecef", tmp_path / "t.csv"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"lat,lon,x,y,z\n"
        process.stdout.close()
        assert process.stderr.read() == b""


def test_tables_stream(tmp_path):
    peaks = []
    for rows in (30_000, 150_000):
        (tmp_path / "t.csv").write_text("lat,lon,h\n" + "1.5,2.5,3.5\n" * rows)
        code = """
            import tracemalloc, grs80.cli
            tracemalloc.start()
            assert grs80.cli.main(['ecef', 't.csv', '-o', 'out.csv']) == 0
            print(tracemalloc.get_traced_memory()[1])
        """
        peaks.append(int(run_code(code, cwd=tmp_path).stdout))
    assert peaks[1] < 1.05 * peaks[0]


def test_long_work_shows_a_bar_on_a_terminal(command, monkeypatch):
    pytest.importorskip("tqdm")
    monkeypatch.setattr("grs80.files.report.PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "100%" in command("ecef", table="lat,lon\n1,2\n").messages
