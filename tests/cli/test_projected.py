import numpy as np
import pytest

import grs80

pyproj = pytest.importorskip("pyproj")

UTM = "A,5247000.0,465000.0,455.3\n"


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("ID,Northing,Easting,Ellip_height\n", ""),
        ("ID,N,E,h\n", ""),
        ("ID,Y,X,Z\n", "--to elevation"),
        ("ID,north_m,east_m,h\n", ""),
        ("#Label,Y/Northing,X/Easting,Z/Altitude\n", "--columns h=4"),
        ("", "--columns name,northing,easting,h"),
        ("ID,a,b,c\n", "--columns easting=b,northing=a,h=c"),
    ],
)
def test_utm(command, header, options):
    outcome = command("heights", "--crs", "EPSG:32632", *options.split(), table=header + UTM)
    assert outcome.column("elevation") == pytest.approx([408.074], abs=2e-3)
    assert outcome.messages == ""


def test_each_command_takes_a_projected_table(command):
    options = "--crs", "EPSG:32632", "--point", "465000,5247000,455.3"
    (row,) = command("geodetic", *options).rows
    assert list(row) == ["easting", "northing", "h", "lat", "lon"]
    for name, column in (("ecef", "z"), ("gravity", "normal_gravity_mgal")):
        expected = command(name, "--point", f"{row['lat']},{row['lon']},455.3").column(column)
        assert command(name, *options).column(column) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("name", ["heights", "ecef", "gravity"])
def test_a_geoid_made_for_another_datum_is_noted(command, monkeypatch, name):
    on_nad83 = grs80.Grid(np.zeros((2, 2)), [47, 48], [8, 9], attrs={"horizontal_crs": "EPSG:6319"})
    monkeypatch.setattr("grs80.files.geoids.read_grid", lambda *_, **__: on_nad83)
    outcome = command(name, "--crs", "EPSG:32632", "--geoid", "n.tif", table="ID,N,E,elevation\n" + UTM)
    assert outcome.rows and outcome.messages.count("is made for the datum NAD83") == 1


def test_the_systems_own_datum_units_and_meridian(command):
    # Ordnance Survey, "A guide to coordinate systems in Great Britain", annex C.
    outcome = command("geodetic", "--crs", "EPSG:27700", "--point", "651409.903,313177.270")
    expected = 52 + 39 / 60 + 27.2531 / 3600, 1 + 43 / 60 + 4.5177 / 3600
    assert (*outcome.column("lat"), *outcome.column("lon")) == pytest.approx(expected, abs=3e-8)
    assert "no datum shift" in outcome.messages
    # The origin of Lambert zone II is at 52 gon on the meridian of Paris.
    outcome = command("geodetic", "--crs", "EPSG:27572", "--point", "600000,2200000")
    assert (*outcome.column("lat"), *outcome.column("lon")) == pytest.approx([46.8, 2.33722917], abs=1e-8)
    # That of Wisconsin South is at 42°N, 90°W.
    for content in ("E,N\n1968500,0\n", "E (ft),N (ft)\n1968500,0\n", "E (m),N (m)\n600000,0\n"):
        outcome = command("geodetic", "--crs", "EPSG:6609", table=content)
        assert (*outcome.column("lat"), *outcome.column("lon")) == pytest.approx([42, -90], abs=1e-9)


def test_heights_in_a_system_of_feet(command):
    content = "E,N,elevation\n1968500,0,3937\n"
    assert "--unit usft" in command("heights", "--crs", "EPSG:6609", table=content).error
    words, content = ("heights", "--crs", "EPSG:6609+6360"), content.replace("elevation", "Z")
    assert "GEOID18" in command(*words, table=content).error
    outcome = command(*words, "--geoid", "egm96", table=content)
    assert outcome.column("h") == pytest.approx([1200 + outcome.column("geoid_height")[0]], abs=1e-4)
    assert "are in metres" in outcome.messages


def test_wrong_axes_or_systems_are_not_silent(command):
    assert "easting=2,northing=1" in command("geodetic", "--crs", "EPSG:31467", table="X,Y\n5400000,3500000\n").error
    assert "calls its northing X" in command("geodetic", "--crs", "EPSG:2180", table="X,Y\n500000,600000\n").error
    assert "outside the area" in command("geodetic", "--crs", "EPSG:32632", "--point", "1525000,1721000").messages
    assert "outside the projection" in command("geodetic", "--crs", "EPSG:32632", "--point", "1e12,1e12").error
    assert "no known coordinate system" in command("heights", "--crs", "EPSG:1", "--point", "1,2").error
    assert "neither" in command("heights", "--crs", "EPSG:4978", "--point", "1,2").error
    assert "--crs" in command("heights", table=UTM).error
    assert "--crs" in command("heights", "--columns", "-,lat,lon,h", table=UTM).error
