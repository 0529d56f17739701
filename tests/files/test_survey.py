"""One survey in every carrier, by every way of stating its system, unit and surface, against PROJ and back again.

A new adapter gets a row in CARRIERS, and with it every rule.
"""

import functools
import itertools
import json
import os
import pathlib
import shutil
import struct
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grs80

pyproj, rasterio, laspy = (pytest.importorskip(name) for name in ("pyproj", "rasterio", "laspy"))
openpyxl, pa, pq = (pytest.importorskip(name) for name in ("openpyxl", "pyarrow", "pyarrow.parquet"))

# Each unit's length, EPSG code and name.
UNITS = {"m": (1, 9001, "metre"), "ft": (0.3048, 9002, "foot"), "usft": (1200 / 3937, 9003, "US survey foot")}
# Geographic, and projected in metres, US survey feet and international feet; with the size of a cell.
SYSTEMS = {4326: 0.01, 32616: 500, 32666: 2000, 2253: 2000}
IN_FEET = (32666, 2253)
# In metres. The two feet differ by 8 mm here.
HEIGHTS = np.array([4000.0, 4100.5, 250.25, -20.0])


class Survey(NamedTuple):
    carrier: str
    system: int
    unit: str
    surface: str
    # How the file states these; "" if it does not.
    unit_way: str
    surface_way: str
    # What the user adds.
    crs_option: bool
    unit_option: bool
    to: str

    @property
    def corner(self):
        x, y = transformer(4326, self.system).transform(-85.5, 42.5)
        return round(x, 2), round(y, 2)

    @property
    def xy(self):
        (x, y), cell = self.corner, SYSTEMS[self.system]
        return x + cell * np.array([0.5, 1.5, 0.5, 1.5]), y - cell * np.array([0.5, 0.5, 1.5, 1.5])

    @property
    def z(self):
        return (HEIGHTS / UNITS[self.unit][0]).round(3)

    def wkt(self, way):
        """The system, with the heights' surface and unit if `way` is to state them."""
        horizontal = pyproj.CRS(self.system).to_wkt("WKT1_GDAL")
        size, code, name = UNITS[self.unit]
        datum = (
            ("EGM96 geoid", ',2005,AUTHORITY["EPSG","5171"]') if self.surface == "elevation" else ("Ellipsoid", ",2002")
        )
        title = "EGM96 height" if self.surface == "elevation" else "Ellipsoidal height"
        vertical = f'["{title}",VERT_DATUM["{datum[0]}"{datum[1]}],UNIT["{name}",{size!r},AUTHORITY["EPSG","{code}"]]]'
        if way == "compound":
            return f'COMPD_CS["Survey",{horizontal},VERT_CS{vertical}]'
        return f"{horizontal[:-1]},VERTCS{vertical}]" if way == "nested" else horizontal


@functools.cache
def transformer(source, target):
    """On the system's own datum."""
    if source == 4326:
        return pyproj.Transformer.from_crs(pyproj.CRS(target).geodetic_crs, target, always_xy=True)
    return pyproj.Transformer.from_crs(source, pyproj.CRS(source).geodetic_crs, always_xy=True)


@pytest.fixture(scope="module")
def by_proj(tmp_path_factory):
    """Gives a survey's other heights, in metres."""
    path = tmp_path_factory.mktemp("proj") / "egm96.gtx"
    grs80.egm96().crop(41, 44, -87, -84).write(path)
    shift = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=1')

    def convert(survey):
        lon, lat = transformer(survey.system, 4326).transform(*survey.xy)
        direction = "FORWARD" if survey.surface == "elevation" else "INVERSE"
        return shift.transform(lon, lat, survey.z * UNITS[survey.unit][0], direction=direction)[2]

    return convert


def table_rows(survey):
    names = {"heading": {"h": "Ellipsoidal height", "elevation": "Orthometric height"}}
    name = names.get(survey.surface_way, {}).get(survey.surface, "Height")
    header = ["lon", "lat"] if survey.system == 4326 else ["Easting", "Northing"]
    rows = [[*header, name + f" ({survey.unit})" * (survey.unit_way == "heading")]]
    rows += [["", "", survey.unit]] * (survey.unit_way == "row")
    for x, y, z in np.transpose([*survey.xy, survey.z]).tolist():
        rows.append([x, y, f"{z:.4f} {survey.unit}" if survey.unit_way == "cells" else z])
    return rows


def write_text(survey):
    pathlib.Path("in.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in table_rows(survey)))
    return "in.csv"


def write_workbook(survey):
    book = openpyxl.Workbook()
    for row in table_rows(survey):
        book.active.append(row)
    for cell in book.active["C"] if survey.unit_way == "format" else ():
        cell.number_format = f'0.000" {survey.unit}"'
    book.save("in.xlsx")
    return "in.xlsx"


def write_parquet(survey):
    header, *rows = table_rows(survey)
    pq.write_table(pa.table(dict(zip(header, zip(*rows, strict=True), strict=True))), "in.parquet")
    return "in.parquet"


def write_partitions(survey):
    table = pq.read_table(write_parquet(survey)).append_column("day", [[1, 1, 2, 2]])
    shutil.rmtree("parts", ignore_errors=True)
    pq.write_to_dataset(table, "parts", partition_cols=["day"])
    return "parts"


def write_geoparquet(survey):
    points = [struct.pack("<BI3d", 1, 1001, *point) for point in zip(*survey.xy, survey.z, strict=True)]
    column = {"encoding": "WKB", "crs": pyproj.CRS(survey.wkt(survey.surface_way)).to_json_dict()}
    geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": column}}
    pq.write_table(pa.table({"geometry": points}).replace_schema_metadata({"geo": json.dumps(geo)}), "in.parquet")
    return "in.parquet"


def write_raster(survey, name="in.tif"):
    (x, y), cell = survey.corner, SYSTEMS[survey.system]
    place = {"crs": survey.wkt(survey.surface_way), "transform": rasterio.Affine(cell, 0, x, 0, -cell, y)}
    with rasterio.open(name, "w", driver="GTiff", width=2, height=2, count=1, dtype="float64", **place) as file:
        file.write(survey.z.reshape(2, 2), 1)
        if survey.unit_way == "band":
            file.units = [UNITS[survey.unit][2]]
        if survey.surface_way == "tag":
            file.update_tags(HEIGHTS_ABOVE="the ellipsoid" if survey.surface == "h" else "the geoid EGM96")
    if survey.unit_way == "sidecar":
        band = f'<PAMRasterBand band="1"><UnitType>{UNITS[survey.unit][2]}</UnitType></PAMRasterBand>'
        # GDAL may have put the coordinate system there.
        sidecar = pathlib.Path(f"{name}.aux.xml")
        text = sidecar.read_text() if sidecar.exists() else "<PAMDataset></PAMDataset>"
        sidecar.write_text(text.replace("</PAMDataset>", f"{band}</PAMDataset>"))
    return name


def copied_raster(name, driver):
    def write(survey):
        rasterio.shutil.copy(write_raster(survey), name, driver=driver)
        if driver == "netCDF" and survey.unit_way:
            with pytest.importorskip("netCDF4").Dataset(name, "a") as file:
                file["Band1"].units = UNITS[survey.unit][2]
        return name

    pytest.importorskip("rasterio.shutil")
    return write


def write_cloud(survey, version, records):
    header = laspy.LasHeader(version=version, point_format=1)
    header.scales, header.offsets = np.array([1e-6, 1e-6, 1e-4]) * [9, 9, 1], np.array([*survey.corner, 0])
    header.vlrs += [laspy.VLR("LASF_Projection", number, "", content) for number, content in records.items()]
    points = laspy.LasData(header)
    (points.x, points.y), points.z = survey.xy, survey.z
    points.write("in.las")
    return "in.las"


def write_cloud_with_wkt(survey):
    return write_cloud(survey, "1.4", {2112: survey.wkt(survey.surface_way).encode() + b"\0"})


def write_cloud_with_keys(survey):
    keys = {1024: 2, 2048: 4326} if survey.system == 4326 else {1024: 1, 3072: survey.system}
    if survey.system == 32666 and survey.unit_way:
        # The system in metres, with a key for its feet.
        keys |= {3072: 32616, 3076: 9003}
    keys |= {4099: UNITS[survey.unit][1]} if survey.unit_way else {}
    on_geoid = survey.surface == "elevation"
    keys |= {"code": {4096: 5773 if on_geoid else 5030}, "datum": {4096: 32767, 4098: 5171 if on_geoid else 6326}}.get(
        survey.surface_way, {}
    )
    citation = (b"EGM96|" if on_geoid else b"WGS 84 ellipsoid|") * (survey.surface_way == "citation")
    entries = [(key, 0, 1, value) for key, value in keys.items()] + [(4097, 34737, len(citation), 0)] * bool(citation)
    directory = b"".join(struct.pack("<4H", *entry) for entry in [(1, 1, 0, len(entries)), *sorted(entries)])
    return write_cloud(survey, "1.2", {34735: directory} | ({34737: citation + b"\0"} if citation else {}))


class Carrier(NamedTuple):
    write: object
    ending: str
    unit_ways: tuple
    surface_ways: tuple
    states_system: bool = True


CARRIERS = {
    "text": Carrier(write_text, ".csv", ("heading", "row", "cells"), ("heading",), False),
    "workbook": Carrier(write_workbook, ".xlsx", ("heading", "row", "cells", "format"), ("heading",), False),
    "parquet": Carrier(write_parquet, ".parquet", ("heading", "cells"), ("heading",), False),
    "partitions": Carrier(write_partitions, ".parquet", ("heading",), ("heading",), False),
    "geoparquet": Carrier(write_geoparquet, ".parquet", (), ("compound",)),
    "geotiff": Carrier(write_raster, ".tif", ("band", "sidecar"), ("compound", "tag")),
    "vrt": Carrier(copied_raster("in.vrt", "VRT"), ".tif", ("band",), ("compound", "tag")),
    "netcdf": Carrier(copied_raster("in.nc", "netCDF"), ".tif", ("band",), ("tag",)),
    "las keys": Carrier(write_cloud_with_keys, ".las", ("key",), ("code", "datum", "citation")),
    "las wkt": Carrier(write_cloud_with_wkt, ".laz", (), ("compound", "nested")),
}
OTHER = {"h": "elevation", "elevation": "h"}


def states_unit(survey):
    return bool(survey.unit_way or survey.unit_option or survey.surface_way in ("compound", "nested"))


def is_fair(survey):
    """Nobody can know of feet or of a surface that nothing hints at."""
    hidden_feet = not states_unit(survey) and survey.unit != "m" and survey.system not in IN_FEET
    # The code of EGM96 heights says metres.
    false_code = survey.surface_way == "code" and survey.unit != "m" and not (survey.unit_way or survey.unit_option)
    # GDAL writes this system into a raster as EPSG:4979, which says metres too.
    is_4979 = (survey.system, survey.surface, survey.surface_way) == (4326, "h", "compound")
    is_raster = CARRIERS[survey.carrier].ending == ".tif"
    false_code |= is_4979 and is_raster and survey.unit != "m" and not survey.unit_option
    return not (hidden_feet or false_code or (survey.to == survey.surface and not survey.surface_way))


@functools.cache
def surveys_in(name):
    carrier, flags = CARRIERS[name], (False, True)
    ways = ("", *carrier.unit_ways), ("", *carrier.surface_ways)
    every = itertools.product([name], SYSTEMS, UNITS, OTHER, *ways, flags, flags, OTHER)
    return [survey for survey in map(Survey._make, every) if is_fair(survey)]


def heights_in(command, path, name, unit):
    """In metres. A table's result says its unit in its name; other files keep theirs."""
    if path.endswith(".tif"):
        with rasterio.open(path) as file:
            return file.read(1).ravel() * UNITS[unit][0]
    if path.endswith((".las", ".laz")):
        return np.array(laspy.read(path).z) * UNITS[unit][0]
    if path.endswith(".xlsx"):
        header, *rows = openpyxl.load_workbook(path).active.values
    elif path.endswith(".parquet"):
        table = pq.read_table(path)
        header, rows = table.column_names, [list(row.values()) for row in table.to_pylist()]
    else:
        header, *rows = (line.split(",") for line in pathlib.Path(path).read_text().splitlines())
    role, _, suffix = header[-1].removesuffix("_new").partition("_")
    assert role == name
    return np.array([float(row[-1]) for row in rows]) * UNITS[suffix or "m"][0]


def check(command, by_proj, survey):
    for leftover in pathlib.Path().glob("*.*"):
        leftover.unlink()
    carrier = CARRIERS[survey.carrier]
    source, there, back = carrier.write(survey), f"there{carrier.ending}", f"back{carrier.ending}"
    crs = ["--crs", f"EPSG:{survey.system}"] * survey.crs_option
    options = ["--method", "bilinear", *crs, *["--unit", survey.unit] * survey.unit_option]
    outcome = command("heights", source, "--to", survey.to, "-o", there, *options)

    lacks_system = survey.system != 4326 and not (carrier.states_system or crs)
    lacks_unit = survey.system in IN_FEET and not states_unit(survey)
    lacks_unit &= (survey.surface_way, survey.surface) != ("code", "elevation")
    if lacks_system or lacks_unit or survey.to == survey.surface:
        assert "--" in outcome.error and not os.path.exists(there)
        return
    assert outcome.status == 0, outcome.messages
    np.testing.assert_allclose(heights_in(command, there, survey.to, survey.unit), by_proj(survey), rtol=0, atol=2e-4)

    # The output must say all that the options said of the heights, also to the other commands.
    outcome = command("heights", there, "--to", survey.surface, "-o", back, "--method", "bilinear", *crs)
    assert outcome.status == 0, outcome.messages
    start = survey.z * UNITS[survey.unit][0]
    np.testing.assert_allclose(heights_in(command, back, survey.surface, survey.unit), start, rtol=0, atol=3e-4)
    if carrier.ending in (".tif", ".las", ".laz"):
        assert "already above" in command("heights", there, "--to", survey.to, "-o", back, *crs).error
    else:
        outcome = command("heights", there, "--to", survey.to, "-o", back, "--method", "bilinear", *crs)
        assert outcome.status == 0, outcome.messages
        np.testing.assert_allclose(
            heights_in(command, back, survey.to, survey.unit), by_proj(survey), rtol=0, atol=2e-4
        )


@pytest.mark.parametrize("carrier", CARRIERS)
@settings(max_examples=int(os.environ.get("GRS80_FUZZ_EXAMPLES", 10)))
@given(choice=st.data())
def test_projs_answer_or_a_stop_and_back_again(command, by_proj, carrier, choice):
    check(command, by_proj, choice.draw(st.sampled_from(surveys_in(carrier))))
