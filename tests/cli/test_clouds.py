import os
import struct
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from support import EDITS, damage, run_python

import grs80

laspy, pyproj = pytest.importorskip("laspy"), pytest.importorskip("pyproj")
pytest.importorskip("lazrs")


def cloud(crs="EPSG:32632", version="1.4", keys=(), count=1000):
    header = laspy.LasHeader(version=version, point_format=7 if version == "1.4" else 3)
    header.scales, header.offsets = np.full(3, 0.001), np.array([460e3, 5240e3, 0])
    header.add_extra_dim(laspy.ExtraBytesParams("reflectance", "f4"))
    header.vlrs.append(laspy.VLR("own", 7, "a note", b"kept"))
    header.system_identifier = "a scanner"
    if keys:
        entries = [(1, 1, 0, len(keys)), *((key, 0, 1, value) for key, value in keys.items())]
        header.vlrs.append(
            laspy.VLR("LASF_Projection", 34735, "", b"".join(struct.pack("<4H", *each) for each in entries))
        )
    elif crs:
        header.add_crs(pyproj.CRS(crs))
    points, rng = laspy.LasData(header), np.random.default_rng(1980)
    points.x, points.y, points.z = rng.uniform((460e3, 5240e3, 400), (470e3, 5250e3, 500), (count, 3)).T
    points.intensity, points.gps_time, points.reflectance = rng.integers(0, 9999, (3, count))
    if version == "1.4":
        points.evlrs = laspy.vlrs.vlrlist.VLRList([laspy.VLR("own", 8, "at the end", b"also kept")])
    return points


def geoid_at(points, crs="EPSG:32632"):
    crs = pyproj.CRS(crs)
    lon, lat = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(points.x, points.y)
    return grs80.geoid_height(lat, lon)


def keys_of(points):
    return {key.id: key.value_offset for key in points.vlrs.get("GeoKeyDirectoryVlr")[0].geo_keys}


@pytest.mark.parametrize("version", ["1.2", "1.4"])
@pytest.mark.parametrize(("source", "target"), [("a.las", "b.laz"), ("a.laz", "b.las"), ("a.laz", "a.laz")])
def test_only_the_heights_change(command, monkeypatch, version, source, target):
    monkeypatch.setattr("grs80.files.clouds.converting._BYTES_AT_A_TIME", 12_000)
    cloud(version=version).write(source)
    old = laspy.read(source)
    assert command("heights", source, "--to", "elevation", "-o", target) == (0, "", "")
    new = laspy.read(target)
    np.testing.assert_allclose(new.z, old.z - geoid_at(old), rtol=0, atol=5.01e-4)
    for name in set(old.point_format.dimension_names) - {"Z"}:
        np.testing.assert_array_equal(new[name], old[name])
    assert (new.header.z_min, new.header.z_max) == (new.z.min(), new.z.max())
    assert (new.header.system_identifier, new.header.are_points_compressed) == ("a scanner", target.endswith("z"))
    assert new.vlrs.get_by_id("own")[0].record_data == b"kept"
    if version == "1.4":
        assert new.evlrs[0].record_data == b"also kept"
        assert [part.to_epsg() for part in new.header.parse_crs().sub_crs_list] == [32632, 5773]
    else:
        assert keys_of(new).items() >= {3072: 32632, 4096: 5773, 4099: 9001}.items()

    assert "already above sea level" in command("heights", target, "--to", "elevation", "-o", "c.laz").error
    assert command("heights", target, "--to", "h", "-o", "c.laz") == (0, "", "")
    back = laspy.read("c.laz")
    np.testing.assert_array_equal(back.Z, old.Z)
    assert back.header.parse_crs().to_epsg() == 32632 and (version == "1.4" or 4096 not in keys_of(back))
    assert "already above the ellipsoid" in command("heights", "c.laz", "--to", "h", "-o", "d.laz").error


def test_a_real_cloud_in_feet(command, data):
    path = data("clouds/autzen_trim.laz")
    assert "--unit ft" in command("heights", path, "--to", "h", "-o", "b.laz").error
    assert "NAD83(HARN)" in command("heights", path, "--to", "h", "-o", "b.laz", "--unit", "ft").messages
    old, new = laspy.read(path), laspy.read("b.laz")
    np.testing.assert_allclose(new.z, old.z + geoid_at(old, "EPSG:2994") / 0.3048, rtol=0, atol=5.01e-3)
    assert new.header.parse_crs() == old.header.parse_crs()
    assert command("heights", "b.laz", "--to", "elevation", "-o", "c.laz").status == 0
    np.testing.assert_array_equal(laspy.read("c.laz").Z, old.Z)


def test_what_geotiff_keys_declare(command):
    cloud(version="1.2", keys={1024: 1, 3072: 32632, 4096: 5030}).write("a.las")
    assert "already above the ellipsoid" in command("heights", "a.las", "--to", "h", "-o", "b.las").error
    cloud(version="1.2", keys={1024: 1, 3072: 32632, 4096: 5703, 4099: 9003}).write("a.las")
    assert "NAVD88" in command("heights", "a.las", "--to", "h", "-o", "b.las").error
    assert command("heights", "a.las", "--to", "h", "-o", "b.las", "--geoid", "egm96").status == 0
    old, new = laspy.read("a.las"), laspy.read("b.las")
    np.testing.assert_allclose(new.z, old.z + geoid_at(old) * 3937 / 1200, rtol=0, atol=5.01e-4)
    # A projection of the user's own must not be mistaken for the geographic system under it.
    cloud(version="1.2", keys={1024: 1, 2048: 4326, 3072: 32767}).write("a.las")
    assert "--crs" in command("heights", "a.las", "--to", "h", "-o", "b.las").error


def test_a_cloud_without_a_system_gets_the_one_that_is_given(command):
    cloud(None).write("a.las")
    assert command("heights", "a.las", "--to", "h", "-o", "b.las", "--crs", "EPSG:32632") == (0, "", "")
    assert laspy.read("b.las").header.parse_crs().to_epsg() == 32632


def test_a_copc_index_is_dropped_with_a_warning(command):
    points = cloud()
    points.vlrs.insert(0, laspy.VLR("copc", 1, "", bytes(160)))
    points.evlrs.append(laspy.VLR("copc", 1000, "", bytes(32)))
    points.write("a.laz")
    assert "plain LAZ" in command("heights", "a.laz", "--to", "h", "-o", "b.copc.laz").error
    assert "COPC index" in command("heights", "a.laz", "--to", "h", "-o", "b.laz").messages
    new = laspy.read("b.laz")
    assert "copc" not in [record.user_id for record in (*new.vlrs, *new.evlrs)] and len(new) == 1000


def test_points_outside_the_geoid(command, tmp_path):
    cloud().write("a.laz")
    grs80.Grid(np.full((2, 2), 48.0), [47, 47.35], [8, 9]).write("part.gtx")
    arguments = "heights", "a.laz", "--to", "elevation", "-o", "b.laz", "--geoid", "part.gtx"
    assert "with --keep-going, such points are left out" in command(*arguments).error
    assert sorted(os.listdir(tmp_path)) == ["a.laz", "part.gtx"]
    messages, kept = command(*arguments, "--keep-going").messages, laspy.read("b.laz")
    assert f"{1000 - len(kept)} points lie outside" in messages and 300 < len(kept) < 500 and kept.z.max() <= 452


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
def test_a_cloud_that_is_cut_short(command, tmp_path, name):
    cloud(version="1.2").write(name)
    os.truncate(name, os.path.getsize(name) - 38 * 100)
    assert "cut short" in command("heights", name, "--to", "h", "-o", "b.laz").error
    assert os.listdir(tmp_path) == [name]


@pytest.mark.parametrize("version", ["1.2", "1.4"])
@settings(max_examples=int(os.environ.get("GRS80_FUZZ_EXAMPLES", 40)))
@given(edits=EDITS)
def test_damaged_clouds_give_a_cloud_or_one_error(command, tmp_path, version, edits):
    cloud(version=version, count=20).write("a.las")
    (tmp_path / "a.las").write_bytes(damage((tmp_path / "a.las").read_bytes(), edits))
    outcome = command("heights", "a.las", "--to", "elevation", "-o", "b.laz")
    assert outcome.messages.count("grs80: error: ") == (outcome.status != 0)
    assert not list(tmp_path.glob(".*"))


if sys.platform == "linux":

    def test_a_full_disk_names_the_file(tmp_path):
        import resource

        cloud(count=5000).write(tmp_path / "a.las")
        arguments = "-m", "grs80", "heights", "a.las", "--to", "h", "-o", "b.laz"
        done = run_python(
            *arguments,
            check=False,
            cwd=tmp_path,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
        )
        assert (done.stderr, os.listdir(tmp_path)) == ("grs80: error: b.laz: File too large\n", ["a.las"])
