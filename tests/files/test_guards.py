"""Files that are too large, damaged, or refer to what is not on this machine."""

import contextlib
import io
import json
import os
import pathlib
import select
import socket
import struct
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from support import EDITS, damage

import grs80

rasterio, openpyxl = pytest.importorskip("rasterio"), pytest.importorskip("openpyxl")
pa, pq = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
pytest.importorskip("rasterio.shutil"), pytest.importorskip("laspy"), pytest.importorskip("pyproj")

FUZZING = settings(max_examples=int(os.environ.get("GRS80_FUZZ_EXAMPLES", 12)))
CASES = pathlib.Path(__file__).parent / "cases"
PLACE = {"crs": "EPSG:4326", "transform": rasterio.Affine(1e-5, 0, 8.54, 0, -1e-5, 47.38), "dtype": "float32"}
TO_H = "--to", "h", "-o", "out.tif"


def test_a_workbook_with_too_long_a_row(command):
    openpyxl.Workbook().save(file := io.BytesIO())
    with zipfile.ZipFile(file) as old, zipfile.ZipFile("a.xlsx", "w", zipfile.ZIP_DEFLATED) as new:
        row = b"<sheetData><row>" + b"<c><v>1</v></c>" * 100_000 + b"</row></sheetData>"
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<sheetData></sheetData>", row).replace(b"<sheetData />", row))
    assert "limit of 16,384" in command("heights", "a.xlsx").error


@pytest.mark.parametrize("nested", [False, True])
def test_parquet_whose_rows_share_a_long_text(command, nested):
    names = pa.DictionaryArray.from_arrays([0] * 2000, ["x" * 10**6])
    names = pa.ListArray.from_arrays(range(2001), names) if nested else names
    table = pa.table({"name": names, "lat": [1] * 2000, "lon": [1] * 2000})
    pq.write_table(table, "a.parquet", compression="zstd", store_schema=False, write_statistics=False)
    assert "limit of 100,000 characters" in command("heights", "a.parquet").error


def test_rasters_with_too_many_cells(command, tmp_path):
    layout = {"tiled": True, "blockxsize": 4096, "blockysize": 4096, "sparse_ok": True, "bigtiff": "yes"}
    rasterio.open("a.tif", "w", "GTiff", 10**6, 10**6, 1, **PLACE, **layout).close()
    assert "limit is 100,000,000,000" in command("heights", "a.tif", *TO_H).error
    for side in (10**5, 10**6):
        (tmp_path / "a.asc").write_text(
            f"ncols {side}\nnrows {side}\nxllcorner 8\nyllcorner 47\ncellsize 1e-6\n1 2 3\n"
        )
        assert "cannot hold its" in command("heights", "a.asc", "--crs", "EPSG:4326", *TO_H).error
    assert sorted(os.listdir()) == ["a.asc", "a.tif"]


def test_too_many_digits(command):
    assert "at most 10,000" in command("constants", "--digits", 10**8).error


def write_tiff():
    with rasterio.open("a.tif", "w", "GTiff", 2, 2, 1, **PLACE) as file:
        file.write(np.full((1, 2, 2), 100, "f4"))


def vrt(source, name="a.vrt", band=""):
    pathlib.Path(name).write_text(
        '<VRTDataset rasterXSize="2" rasterYSize="2"><SRS>EPSG:4326</SRS>'
        "<GeoTransform>8.54,1e-5,0,47.38,0,-1e-5</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1" {band}>{source}</VRTRasterBand></VRTDataset>'
    )
    return name


def simple(path):
    return f'<SimpleSource><SourceFilename relativeToVRT="1">{path}</SourceFilename></SimpleSource>'


def test_a_vrt_of_local_rasters(command):
    write_tiff()
    with rasterio.open("a.tif") as file, rasterio.vrt.WarpedVRT(file) as warped:
        rasterio.shutil.copy(warped, "warped.vrt", driver="VRT")
    for name in (vrt(simple(vrt(simple("a.tif"), "inner.vrt"))), "warped.vrt"):
        assert command("heights", name, *TO_H).status == 0
        with rasterio.open("out.tif") as file:
            assert file.read(1)[0, 0] == pytest.approx(147.2218, abs=2e-4)
    os.replace("out.tif", "a.tif")
    assert "already above" in command("heights", "a.vrt", *TO_H).error


def test_a_vrt_reaches_no_server(command):
    with contextlib.closing(socket.create_server(("127.0.0.1", 0))) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.tif"
        pathlib.Path("service.hgt").write_text(
            f"<GDAL_WMS><Service><ServerUrl>{address}</ServerUrl></Service></GDAL_WMS>"
        )
        for source, band in [
            (simple(address), ""),
            (simple(f"/vsicurl/{address}"), ""),
            (simple(vrt(simple(address), "inner.vrt")), ""),
            (simple("service.hgt"), ""),
            (simple("a.vrt"), ""),
            (f'<SimpleSource sourcefilename="/vsicurl/{address}"/>', ""),
            (simple("inner.vrt"), 'subClass="VRTDerivedRasterBand"'),
        ]:
            assert "it is a VRT" in command("heights", vrt(source, band=band), *TO_H).error
        assert select.select([server], [], [], 0)[0] == []


def test_a_netcdf_dem(command, data):
    path = data("terrain/south-africa-topography-0.1deg.nc")
    assert command("heights", path, *TO_H).status == 0
    old, new = grs80.read_grid(path), grs80.read_grid("out.tif")
    np.testing.assert_allclose(
        new.values, old.values + grs80.geoid_height(old.lat[:, None], old.lon), rtol=0, atol=1e-3
    )
    assert "already above" in command("heights", "out.tif", *TO_H).error


def whole_file(kind):
    if kind == "geoparquet":
        geo = {"geo": json.dumps({"primary_column": "at", "columns": {"at": {"encoding": "WKB"}}})}
        table = pa.table({"at": [struct.pack("<BI3d", 1, 1001, 8, 47, 500)]}, metadata=geo)
        pq.write_table(table, file := io.BytesIO(), compression="none", store_schema=True)
        return file.getvalue()
    if kind in ("vrt", "netcdf"):
        write_tiff()
        rasterio.shutil.copy("a.tif", "whole", driver=kind)
        return pathlib.Path("whole").read_bytes()
    return next(CASES.glob(f"*/{kind}")).read_bytes()


@pytest.mark.parametrize(
    ("kind", "ending"),
    [
        *((kind, ".tif") for kind in ("vrt", "netcdf", "alpha.tif")),
        *((kind, ".las") for kind in ("spelled_out.las", "citation.las", "nested.las")),
        *((kind, ".parquet") for kind in ("geoparquet", "inertial.txt", "two_header_rows_dms.csv", "own_output.csv")),
    ],
)
@FUZZING
@given(edits=EDITS)
def test_damaged_files_give_a_result_or_one_error(command, tmp_path, kind, ending, edits):
    to = "h" if ending == ".las" else "elevation"
    outcome = command(
        "heights", "--to", to, "--geoid", "egm96", "-o", f"out{ending}", table=damage(whole_file(kind), edits)
    )
    assert outcome.messages.count("grs80: error: ") == (outcome.status != 0), outcome.messages
    assert not list(tmp_path.glob(".*"))
