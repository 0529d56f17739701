"""The catalogue's frames and height systems, against PROJ's database and places on the map."""

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from grid_files import LAT, LON, VALUES, gtx, ngs
from named_files import empty_machine, install

import grs80
from grs80.named.height_systems import attrs_of_system, codes_served, frames_of, geoids_for, height_system_at
from grs80.named.published import CODES_IN_FEET, published_files, published_named

BY_FILE = {geoid.file: geoid for geoid in published_files("geoid")}
# The version of EPSG's dataset that the catalogue follows. An older one lacks some of its codes; a newer has more.
EPSG_VERSION = (12, 29)


@pytest.fixture(autouse=True)
def ours(tmp_path, monkeypatch):
    return empty_machine(tmp_path, monkeypatch)


@pytest.fixture(scope="module")
def ask_proj():
    pyproj = pytest.importorskip("pyproj")
    with closing(sqlite3.connect(Path(pyproj.datadir.get_data_dir(), "proj.db"))) as database:
        yield lambda query, *values: database.execute(query, values).fetchall()


@pytest.fixture(scope="module")
def ties(ask_proj):
    """Each operation of PROJ's with one of our grids: the grid, frame, height system, and area of use."""
    rows = ask_proj(
        "SELECT a.proj_grid_name, 'EPSG:' || g.source_crs_code, 'EPSG:' || v.code, e.south_lat, e.north_lat, "
        "e.west_lon, e.east_lon FROM grid_transformation g "
        "JOIN grid_alternatives a ON a.original_grid_name = g.grid_name "
        "JOIN vertical_crs v ON v.auth_name = g.target_crs_auth_name AND v.code = g.target_crs_code "
        "JOIN geodetic_crs s ON s.auth_name = g.source_crs_auth_name AND s.code = g.source_crs_code "
        "JOIN usage u ON u.object_table_name = 'grid_transformation' AND u.object_auth_name = g.auth_name "
        "AND u.object_code = g.code JOIN extent e ON e.auth_name = u.extent_auth_name AND e.code = u.extent_code "
        "WHERE NOT g.deprecated AND g.auth_name = 'EPSG' AND v.auth_name = 'EPSG'"
    )
    found = [(BY_FILE[file], *rest) for file, *rest in rows if file in BY_FILE and not BY_FILE[file].is_withdrawn]
    assert len(found) > 150
    return found


def epsg_version(ask_proj):
    ((version,),) = ask_proj("SELECT value FROM metadata WHERE key = 'EPSG.VERSION'")
    return tuple(map(int, version.lstrip("v").split(".")))


def attrs_of(name):
    geoid = published_named(name, "geoid")
    return {"name": geoid.name} | attrs_of_system(geoid.height_systems[0])


def test_every_system_and_frame_that_proj_ties_to_a_grid_is_known(ties, ask_proj):
    newest = max(int(each.code[5:]) for geoid in BY_FILE.values() for each in geoid.height_systems[1:] if each.code)
    is_newer = epsg_version(ask_proj) > EPSG_VERSION
    unknown = []
    for geoid, frame, code, *_ in ties:
        if is_newer and any(newest < int(each[5:]) < 20000 for each in (frame, code)):
            continue
        system = next((each for each in geoid.height_systems if each.code == code), None)
        if not system or (system.frame == geoid.frames[0] and frame not in geoid.frames):
            unknown.append((geoid.name, frame, code))
    assert newest > 10900
    assert unknown == []


def test_every_further_system_is_projs_with_its_name_and_area(ties, ask_proj):
    areas = {(geoid.name, code): area for geoid, _, code, *area in ties}
    checked = 0
    for geoid in BY_FILE.values():
        for system in geoid.height_systems[1:]:
            if system.code == "EPSG:5799" or (
                (geoid.name, system.code) not in areas and epsg_version(ask_proj) != EPSG_VERSION
            ):
                continue
            south, north, west, east = areas[geoid.name, system.code]
            assert all(south <= s < n <= north and west <= w < e <= east for s, n, w, e in system.areas)
            query = "SELECT name FROM vertical_crs WHERE auth_name = 'EPSG' AND code = ?"
            assert ask_proj(query, system.code[5:]) == [(system.name,)]
            checked += 1
    assert checked > 30


def test_the_codes_in_feet_are_projs(ask_proj):
    rows = ask_proj(
        "SELECT 'EPSG:' || m.code, a.uom_code, 'EPSG:' || f.code FROM vertical_crs m JOIN vertical_crs f "
        "USING (auth_name, datum_auth_name, datum_code) JOIN axis a ON a.coordinate_system_code = "
        "f.coordinate_system_code AND a.coordinate_system_auth_name = 'EPSG' "
        "WHERE m.auth_name = 'EPSG' AND a.uom_code != 9001 AND a.orientation = 'up'"
    )
    served = {system.code for geoid in BY_FILE.values() for system in geoid.height_systems}
    theirs = {(metres, {9002: "ft", 9003: "usft"}[int(unit)], feet) for metres, unit, feet in rows if metres in served}
    known = {(metres, *each) for metres, codes in CODES_IN_FEET.items() for each in codes.items()}
    assert len(theirs) >= 2
    assert theirs == known or (theirs < known and epsg_version(ask_proj) < EPSG_VERSION)


def test_proj_knows_a_frame_of_every_grid(ask_proj):
    frames = {code for (code,) in ask_proj("SELECT auth_name || ':' || code FROM geodetic_crs")}
    assert [geoid.name for geoid in BY_FILE.values() if not frames & set(geoid.frames)] == []


PLACES = {
    "Teide": ("EGM08-REDNAP-Canarias", 28.27, -16.64, 9398),
    "Las Palmas": ("EGM08-REDNAP-Canarias", 28.1, -15.42, 9397),
    "Playa Blanca": ("EGM08-REDNAP-Canarias", 28.86, -13.83, 9395),
    "Corralejo": ("EGM08-REDNAP-Canarias", 28.73, -13.87, 9396),
    "Madrid": ("EGM08-REDNAP", 40.42, -3.7, 5782),
    "Palma": ("EGM08-REDNAP", 39.57, 2.65, 9392),
    "Ses Salines": ("EGM08-REDNAP", 38.85, 1.39, 9394),
    "Es Pujols": ("EGM08-REDNAP", 38.72, 1.46, 10352),
    "Kirkwall": ("OSGM15-GB", 58.98, -2.96, 5740),
    "Stornoway": ("OSGM15-GB", 58.21, -6.39, 5746),
    "Castlebay": ("OSGM15-GB", 56.96, -7.49, 5746),
    "Portree, on Skye": ("OSGM15-GB", 57.41, -6.19, 5701),
    "Hobart": ("AUSGeoid09", -42.88, 147.33, 5712),
    "Hobart today": ("AUSGeoid2020", -42.88, 147.33, 5711),
    "Saipan": ("GEOID12B-Guam", 15.18, 145.75, 6640),
    "Saint Croix": ("GEOID18-PRVI", 17.73, 295.25, 6642),
    "San Juan": ("GEOID18-PRVI", 18.47, -66.1, 6641),
    "Sacramento": ("GEOID18", 38.58, -121.49, 5703),
    "Saint Helena": ("EGM2008", -15.93, -5.72, 3855),
}


@pytest.mark.parametrize("place", PLACES)
def test_the_system_is_chosen_by_place(place):
    name, lat, lon, code = PLACES[place]
    assert height_system_at(attrs_of(name), [lat, np.nan], [lon, np.inf]) == f"EPSG:{code}"
    assert [each.vertical_crs for each in grs80.find_geoids(lat, lon) if each.name == name] == [f"EPSG:{code}"]
    assert name in geoids_for(f"EPSG:{code}", lat, lon)


def test_points_in_several_systems_or_in_none_get_no_label():
    assert height_system_at(attrs_of("EGM08-REDNAP"), [40.42, 39.57], [-3.7, 2.65]) is None
    canaries = attrs_of("EGM08-REDNAP-Canarias")
    assert height_system_at(canaries, [28.27, 28.1], [-16.64, -15.42]) is None
    assert height_system_at(canaries, 29.3, -16) is None
    assert height_system_at(canaries, [28.27, 29.3], [-16.64, -16]) == "EPSG:9398"
    assert height_system_at(attrs_of("NLLAT2018"), 53, 4) is None


def test_systems_in_feet():
    attrs = attrs_of("GEOID18")
    assert [height_system_at(attrs, 40, -105, unit) for unit in ("usft", "ft")] == ["EPSG:6360", "EPSG:8228"]
    assert height_system_at(attrs_of("GCG2016"), 50, 10, "ft") is None
    assert codes_served(attrs) == ["EPSG:5703", "EPSG:6360", "EPSG:8228"]
    assert "GEOID18" in geoids_for("EPSG:6360", 40, -105)
    assert "GEOID12B-Alaska" not in geoids_for("EPSG:6360", 40, -105)
    for code, message in [("EPSG:6360", "30 grids"), ("EPSG:10919", "in feet.*GEOID18")]:
        with pytest.raises(ValueError, match=message):
            grs80.read_grid(code)


def test_a_grid_of_ones_own_keeps_the_system_that_it_states():
    attrs = {"name": "OSGM15-GB", "vertical_crs": "EPSG:5703", "horizontal_crs": "EPSG:6319"}
    assert (height_system_at(attrs, 58.98, -2.96, "usft"), frames_of(attrs)) == ("EPSG:6360", ["EPSG:6319"])
    assert (height_system_at({}, 0, 0), frames_of({}), codes_served({})) == (None, [], [])


def test_a_grid_states_the_system_by_which_it_was_asked_for(ours):
    pytest.importorskip("tifffile")
    ours.mkdir()
    for file in ("es_ign_egm08-rednap.tif", "ca_nrc_CGG2013an83.tif"):
        grs80.Grid(VALUES, LAT, LON).write(ours / file)
    mallorca, canada = grs80.read_grid("Mallorca height").attrs, grs80.read_grid("EPSG:20034").attrs
    assert (mallorca["name"], mallorca["vertical_crs"]) == ("EGM08-REDNAP", "EPSG:9392")
    assert height_system_at(mallorca, 40.42, -3.7) == "EPSG:5782"
    assert (frames_of(canada), height_system_at(canada, 50, -100)) == (["EPSG:8244"], "EPSG:20034")


@pytest.mark.parametrize(
    ("file", "content", "frame"),
    [("g2018u3.bin", ngs("<"), 6319), ("g2012bg0.gtx", gtx(), 6324), ("G2009U05.BIN", ngs(">"), 4893)],
    ids=["tile", "gtx", "capitals"],
)
def test_a_publishers_file_has_its_frame_by_its_path(file, content, frame, tmp_path):
    assert frames_of(grs80.read_grid(install(tmp_path / file, content)).attrs)[0] == f"EPSG:{frame}"
    assert frames_of(grs80.read_grid(install(tmp_path / f"my_{file}", content)).attrs) == []


def test_a_renamed_file_is_known_by_its_bytes(data, tmp_path):
    pytest.importorskip("tifffile")
    attrs = grs80.read_grid(install(tmp_path / "geoid.tif", data("grids/us_noaa_g2018p0.tif").read_bytes())).attrs
    assert (attrs["name"], frames_of(attrs)) == ("geoid.tif", ["EPSG:6319"])
    assert height_system_at(attrs, 17.73, -64.75) == "EPSG:6642"


def test_withdrawn_grids_come_last_and_answer_only_to_their_own_names(ours):
    assert [each.name for each in grs80.find_geoids() if each.withdrawn] == ["AGQG-20191107", "DVR90-SDFE"]
    for place in [(), (-35, 149), (56, 10)]:
        assert grs80.find_geoids(*place)[-1].withdrawn
    for name in ("EPSG:9458", "AVWS", "AGQG"):
        assert published_named(name, "geoid").name == "AGQG-20201120"
    assert geoids_for("EPSG:5799") == geoids_for("DVR90") == ["DVR90-2002", "DVR90-2013", "DVR90-2023"]
    with pytest.raises(FileNotFoundError, match="has withdrawn it"):
        grs80.read_grid("DVR90-SDFE")
    pytest.importorskip("tifffile")
    ours.mkdir()
    grs80.Grid(VALUES, LAT, LON).write(ours / "dk_sdfe_dvr90.tif")
    with pytest.warns(UserWarning, match="withdrawn DVR90-SDFE"):
        assert grs80.geoid_height(40, 10, geoid="DVR90-SDFE") == 30


@pytest.mark.parametrize("name", ["a.tif", "z.tif"])
def test_a_file_is_not_known_by_its_size_alone(name, data, tmp_path):
    pytest.importorskip("tifffile")
    content = data("grids/us_noaa_g2018p0.tif").read_bytes()
    changed = content.replace(b"NOAA", b"noaa", 1)
    assert changed != content
    assert "published_as" in grs80.read_grid(install(tmp_path / "same" / name, content)).attrs
    assert "published_as" not in grs80.read_grid(install(tmp_path / name, changed)).attrs
