"""The formats that people take for tables, so that each is refused by its name."""

import re

from grs80._files import ContentError

_CONVERT = "convert it to CSV first, for example with"
_OGR = 'make a table of it first, with GDAL: ogr2ogr -f CSV -lco GEOMETRY=AS_XYZ points.csv "{path}"'
_BABEL = f"{_CONVERT} GPSBabel"
_SHIFT = "to convert its heights, use grs80 heights or convert_heights"
_BY_FIRST_BYTES = {
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password: save it as a plain .xlsx or as CSV",
    rb"II[*+]\0|MM\0[*+]": f"a TIFF raster, not a table: {_SHIFT}",
    rb"LASF": f"a LAS or LAZ point cloud, not a table: {_SHIFT}",
    rb"CDF[\1\2\5]|\x89HDF": "a netCDF or HDF5 file, not a table",
    rb"SQLite format 3": f"a GeoPackage or SQLite database: {_OGR}",
    rb"\0\0\x27\x0a": f"a shapefile: {_OGR}",
    rb"ARROW1\0\0": "an Arrow (Feather) file: save the table as Parquet or CSV",
    rb"%PDF-": "a PDF document, not a table",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf": "packed in another way than by gzip: unpack it first",
    rb"(?s)\s*<.*<gpx\b|\s*<gpx\b": f"a GPX file: {_BABEL}",
    rb"(?s)\s*<.*<kml\b|\s*<kml\b": f"a KML file: {_OGR}",
    rb"(?i)\s*<(\?xml|!doctype|html)": "an XML or HTML file: save the table as CSV",
    rb'\x1e?\s*(\[\s*)?\{\s*"': f"a JSON or GeoJSON file: {_OGR}",
    rb".{60}RINEX VERSION": "a RINEX file, which holds no positions yet: process it first, for example with RTKLIB",
}
_NMEA = rb"(?m)^\$(G[A-Z]|BD|IN)[A-Z]{3},"

# Endings of output files that promise something other than the tables that can be written.
OTHER_ENDINGS = {
    *(".xls", ".xlsm", ".xlsb", ".ods", ".numbers", ".doc", ".docx", ".odt", ".pdf", ".html", ".htm", ".xml"),
    *(".json", ".jsonl", ".ndjson", ".geojson", ".yaml", ".yml", ".toml", ".pos", ".nmea"),
    *(".shp", ".dbf", ".gpkg", ".gdb", ".fgb", ".gml", ".kml", ".kmz", ".gpx", ".dxf", ".dwg", ".sqlite", ".db"),
    *(".feather", ".arrow", ".orc", ".avro", ".npy", ".npz", ".mat", ".pkl", ".pickle", ".rds", ".dta", ".sav"),
    *(".tif", ".tiff", ".gtx", ".nc", ".nc4", ".h5", ".hdf", ".hdf5", ".zarr", ".grd", ".gri", ".gdf", ".byn"),
    *(".isg", ".gsb", ".pgm", ".las", ".laz", ".ply", ".e57", ".png", ".jpg", ".jpeg", ".svg"),
    *(".zip", ".bz2", ".xz", ".zst", ".lz4", ".7z", ".rar", ".tar", ".tgz"),
}


def refuse_other_formats(path: str, head: bytes, columns_are_named: bool) -> None:
    """NMEA sentences of one kind are a table to someone who names their columns."""
    head = head.removeprefix(b"\xef\xbb\xbf")
    for pattern, description in _BY_FIRST_BYTES.items():
        if re.match(pattern, head):
            raise ContentError(f"this is {description.format(path=path)}")
    if not columns_are_named and re.search(_NMEA, head):
        raise ContentError(f"this is an NMEA log: {_BABEL}")
