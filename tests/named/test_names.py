import argparse
import hashlib
import os
import pickle
import re
import socket

import numpy as np
import pytest
from grid_files import VALUES, gtx, pgm
from model_files import egm, gfc, kaula
from named_files import empty_machine, install

import grs80
from grs80.cli import _published
from grs80.named.published import published_files, published_named


@pytest.fixture(autouse=True)
def ours(tmp_path, monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("only fetch may use the network"))
    return empty_machine(tmp_path, monkeypatch)


def at_the_corner(geoid):
    return grs80.geoid_height(40, 10, geoid=geoid)


@pytest.mark.parametrize("kind", ["geoid", "model"])
def test_each_file_answers_to_its_own_names_alone(kind):
    for published in published_files(kind):
        assert [published_named(name, kind) for name in (published.name, published.file, published.name_to_fetch)] == [
            published
        ] * 3
        assert re.fullmatch("[0-9a-f]{64}", published.sha256)
        assert re.fullmatch(r"[\w.-]+", published.name_to_fetch), "it goes into a command unquoted"
    assert len(published_files(kind)) == {"geoid": 158, "model": 6}[kind]


@pytest.mark.parametrize("name", ["AUSGeoid98", "Austria-GRS80", "HT2-2010", "GEOID18-PRVI", "SAGEOID2010"])
def test_the_catalogue_agrees_with_the_published_files(name, data, monkeypatch):
    tifffile = pytest.importorskip("tifffile")
    (record,) = (each for each in grs80.find_geoids() if each.name == name)
    path = data(f"grids/{record.file}")
    assert path.stat().st_size == record.size
    assert hashlib.sha256(path.read_bytes()).hexdigest() == published_named(name, "geoid").sha256
    monkeypatch.setenv("PROJ_DATA", os.pathsep.join(["nowhere", str(path.parent)]))
    by_name, by_path = grs80.read_grid(name), grs80.read_grid(path)
    np.testing.assert_array_equal(by_name.values, by_path.values)
    with tifffile.TiffFile(path) as tiff:
        code = re.search(r'target_crs_epsg_code">(\d+)', tiff.pages[0].tags[42112].value)[1]
    assert by_name.attrs["vertical_crs"] == by_path.attrs["vertical_crs"] == f"EPSG:{code}"


@pytest.mark.parametrize(
    "name", ["EGM2008", "egm 2008", "EGM08", "EPSG:3855", "epsg:3855", "EGM2008 height", "us_nga_egm08_25.tif"]
)
def test_names_of_one_grid(name, ours):
    install(ours / "egm08_25.gtx", gtx())
    assert at_the_corner(name) == 30
    attrs = grs80.read_grid(name).attrs
    assert (attrs["name"], attrs["vertical_crs"], attrs["horizontal_crs"]) == ("EGM2008", "EPSG:3855", "EPSG:4979")


@pytest.mark.parametrize(
    "folder",
    ["GRS80_DATA", "PROJ_DATA", "PROJ_LIB", "PROJ_USER_WRITABLE_DIRECTORY", "share/proj", "GEOGRAPHICLIB_DATA/geoids"],
)
def test_files_on_the_machine_are_found(folder, tmp_path):
    path = install(tmp_path / folder / "g2018u0.gtx", gtx())
    install(tmp_path / folder / "own.gtx", gtx(VALUES + 1))
    assert [at_the_corner(name) for name in ("GEOID18", "us_noaa_g2018u0.tif", "own.gtx")] == [30, 30, 31]
    assert [each.path for each in grs80.find_geoids() if each.path] == [path]


def at_the_corner_small_and_large(geoid):
    """A repeated small call takes a remembered kernel, and a large one looks the name up again."""
    return [at_the_corner(geoid), at_the_corner(geoid), grs80.geoid_height(np.full(100_000, 40), 10, geoid=geoid)[0]]


@pytest.mark.parametrize("variable", ["GRS80_DATA", "PROJ_DATA", "GEOGRAPHICLIB_GEOID_PATH"])
@pytest.mark.parametrize("name", ["GEOID18", "own.gtx"])
def test_a_name_follows_the_variables(variable, name, tmp_path, monkeypatch):
    for step in (0, 1, 0):
        for file in ("g2018u0.gtx", "own.gtx"):
            if not (path := tmp_path / f"folder {step}" / file).exists():
                install(path, gtx(VALUES + step))
        monkeypatch.setenv(variable, str(path.parent))
        assert at_the_corner_small_and_large(name) == [30 + step] * 3
    monkeypatch.setenv(variable, str(tmp_path / "empty"))
    with pytest.raises(FileNotFoundError):
        at_the_corner(name)


def test_a_file_put_in_our_folder_is_noticed(ours, tmp_path):
    install(tmp_path / "PROJ_DATA" / "g2018u0.gtx", gtx())
    assert at_the_corner_small_and_large("GEOID18") == [30] * 3
    install(ours / "g2018u0.gtx", gtx(VALUES + 1))
    assert at_the_corner_small_and_large("GEOID18") == [31] * 3


def test_geographiclibs_geoids_and_models_are_found(tmp_path):
    share = tmp_path / "share" / "GeographicLib"
    expected = at_the_corner(install(share / "geoids" / "egm2008-5.pgm", pgm()))
    assert at_the_corner("egm2008-5") == expected
    with pytest.warns(UserWarning, match="coarser.*grs80 fetch EGM2008"):
        assert at_the_corner("EGM2008") == expected
    install(tmp_path / "GEOGRAPHICLIB_GEOID_PATH" / "egm2008-1.pgm", pgm().replace(b"-108", b"-107"))
    assert at_the_corner(grs80.read_grid("EGM2008")) == pytest.approx(expected + 1)
    for suffix, content in zip(("egm", "egm.cof"), egm(*kaula(4)), strict=True):
        install(share / "gravity" / f"egm2008.{suffix}", content)
    assert grs80.read_model("EGM2008").max_degree == 4


def test_a_file_wins_over_a_name_and_a_folder_does_not(ours, tmp_path):
    install(ours / "g2018u0.gtx", gtx())
    (tmp_path / "GEOID18").mkdir()
    assert at_the_corner("GEOID18") == 30
    install(tmp_path / "g2018u0.gtx", gtx(VALUES + 1))
    assert at_the_corner("g2018u0.gtx") == 31
    install(tmp_path / "NAVD88", b"lat lon N\n40 10 5\n40 11 5\n41 10 5\n41 11 5\n")
    assert at_the_corner("NAVD88") == 5
    with pytest.raises(FileNotFoundError):
        at_the_corner("elsewhere/g2018u0.gtx")


def test_egm96_is_the_built_in_grid_and_projs_name_is_projs_file(ours, tmp_path):
    expected = grs80.egm96().interpolate(40.1, 10.1)
    install(ours / "egm96_15.gtx", gtx())
    for name in ("EGM96", "EPSG:5773", "EGM96 height"):
        assert grs80.geoid_height(40.1, 10.1, geoid=name) == grs80.read_grid(name).interpolate(40.1, 10.1) == expected
    assert at_the_corner("us_nga_egm96_15.tif") == 30
    install(tmp_path / "egm96", gtx())
    assert grs80.geoid_height(40.1, 10.1, geoid="egm96") == expected


def test_an_absent_file_gives_the_command_the_size_and_the_licence():
    with pytest.raises(FileNotFoundError, match=r"80\.6 MB; licence: Public domain.*'grs80 fetch EGM2008'") as error:
        grs80.orthometric_height(1, 2, 3, geoid="EPSG:3855")
    assert str(pickle.loads(pickle.dumps(error.value))) == str(error.value)
    with pytest.raises(FileNotFoundError, match=r"CC-BY-4.0.*'grs80 fetch GCG2016'"):
        grs80.read_grid("DHHN2016")
    with pytest.raises(FileNotFoundError, match=r"252\.1 MB.*'grs80 fetch EGM2008\.gfc'"):
        grs80.read_model("EGM2008")


@pytest.mark.parametrize("name", ["NAVD88", "EPSG:5703"])
def test_a_name_with_several_grids_lists_them_even_if_only_one_is_here(name, ours):
    install(ours / "g2018u0.gtx", gtx())
    for call in (at_the_corner, grs80.read_grid, grs80.fetch):
        with pytest.raises(ValueError, match=r"30 grids.*GEOID12B-Alaska.*GEOID18 on NAD83\(2011\)"):
            call(name)


@pytest.mark.parametrize(
    ("name", "advice"), [("AUSGeoid2021", "Did you mean AUSGeoid2020"), ("EPSG:9287", "depths downward.*NLLAT2018")]
)
def test_unknown_names(name, advice):
    with pytest.raises(FileNotFoundError, match=advice):
        at_the_corner(name)
    with pytest.raises(ValueError, match=advice):
        grs80.fetch(name)


def test_heights_above_a_chart_datum_are_not_labelled_as_depths(ours):
    pytest.importorskip("tifffile")
    ours.mkdir()
    grs80.Grid(VALUES[:2, :2], [52, 53], [4, 5]).write(ours / "nl_nsgi_nllat2018.tif")
    assert "vertical_crs" not in grs80.read_grid("NLLAT2018").attrs


def test_a_model_by_name(ours):
    install(ours / "EIGEN-6C4.gfc", gfc(*kaula(5)).encode())
    assert grs80.read_model("eigen6c4", max_degree=3).max_degree == 3


@pytest.mark.parametrize(
    ("lat", "lon", "inside", "outside"),
    [
        (39.7, -105, "GEOID18", "GEOID18-PRVI"),
        (39.7, 255, "GEOID18", "GEOID12B-Alaska"),
        (52, 175, "GEOID12B-Alaska", "GEOID18"),
        (52, -175, "GEOID12B-Alaska", "GEOID18"),
        (-44, -176.5, "NZGeoid2016", "AUSGeoid2020"),
        (-90, 179.99, "EGM2008", "NZGeoid2016"),
    ],
)
def test_what_covers_a_place(lat, lon, inside, outside):
    names = [each.name for each in grs80.find_geoids(lat, lon)]
    assert (inside in names, outside in names, names[-2:]) == (True, False, ["EGM2008", "EGM96"])


def test_a_place_must_be_whole_and_possible():
    with pytest.raises(TypeError, match="both"):
        grs80.find_geoids(52)
    with pytest.raises(ValueError, match="swapped"):
        grs80.find_geoids(151, -33)


def test_the_command_shows_datums_and_marks_chart_datums(capsys):
    parser = argparse.ArgumentParser()
    _published.add_geoids_options(parser)
    _published.geoids(parser.parse_args(["--point", "53,5"]), None)
    printed = capsys.readouterr()
    lines = {line.split()[0]: line for line in printed.out.splitlines()}
    assert re.search("ETRF2000 +NAP height +EPSG:5709 +246 kB +CC-BY-4.0 +no$", lines["NLGEO2018"])
    assert "(chart datum)" in lines["NLLAT2018"]
    assert lines["EGM96"].endswith("built in")
    assert "--crs" in printed.err


def test_what_covers_a_place_does_not_depend_on_the_turn_of_its_longitude():
    for geoid in grs80.find_geoids()[::15]:
        south, north, west, _ = geoid.bounds
        for turn in (-360, 0, 360):
            inside, outside = (grs80.find_geoids((south + north) / 2, west + turn + step) for step in (0.01, -0.01))
            assert geoid.file in [each.file for each in inside]
            assert geoid.file not in [each.file for each in outside] or geoid.bounds[3] - west > 359
