"""The options that commands share, in every command whose parser has them.

Each case disguises the input so that only its option recovers the plain input's numbers.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from model_files import GM, RADIUS, gfc, kaula, rows
from regional.made_up import normal_model

import grs80
from grs80 import Grid
from grs80.cli._parser import build_parser

rasterio, pyproj = pytest.importorskip("rasterio"), pytest.importorskip("pyproj")
pytest.importorskip("scipy"), pytest.importorskip("tifffile")

PARSERS = next(action.choices for action in build_parser()._actions if action.choices)
FLAGS = {name: set(parser._option_string_actions) for name, parser in PARSERS.items()}
FEET = {"ft": 0.3048, "usft": 1200 / 3937}
C, S = kaula(20)


def having(flag, *, but=""):
    return [name for name in FLAGS if flag in FLAGS[name] and name not in but.split()]


def ground(lat, lon):
    return 900 + 800 * np.sin(9 * lat) * np.cos(7 * lon)


def undulation(lat, lon):
    """So curved that the methods of interpolation differ by decimetres."""
    return 45 + 30 * (lat - 45) ** 2 + 20 * (lon - 7) ** 3


AXES = np.linspace(44.5, 45.5, 21), np.linspace(6.5, 7.5, 21)
WIDE_AXES = np.linspace(43.5, 46.5, 13), np.linspace(5.5, 8.5, 13)
DEM = Grid(ground(AXES[0][:, None], AXES[1]), *AXES)
GEOID = Grid(undulation(WIDE_AXES[0][:, None], WIDE_AXES[1]), *WIDE_AXES)
LAT, LON = np.random.default_rng(24).uniform([44.6, 6.6], [45.4, 7.4], (12, 2)).round(4).T
ELEVATION = DEM.interpolate(LAT, LON).round(1)
GRAVITY = (980620 + 90 * (LAT - 45) - 0.2 * ELEVATION).round(2)
WORDS = {
    "model": "m.gfc --quantity gravity",
    "geoid": "m.gfc --dem dem.tif -o out.tif",
    "stokes": "m.gfc -o out.tif",
    "plot": "--column gravity -o map.png",
}
RESULTS = {"ecef": "x y z", "geodetic": "lat lon h", "gravity": "free_air_anomaly_mgal", "model": "gravity_mgal"}
RESULTS |= {"heights": "elevation", "fit": "misfit"}


def stations(name):
    """The columns that a command needs."""
    if name == "geodetic":
        return dict(zip("xyz", np.round(grs80.geodetic_to_ecef(LAT, LON, ELEVATION), 3), strict=True))
    heights = {"elevation" if name in ("gravity", "geoid", "fit") else "h": ELEVATION}
    return {"lat": LAT, "lon": LON} | heights | ({"h": ELEVATION + LAT + 7} if name == "fit" else {"gravity": GRAVITY})


def renamed(columns, **names):
    return {names.get(name, name): values for name, values in columns.items()}


def as_text(columns, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in [columns, *zip(*columns.values(), strict=True)])


@pytest.fixture
def numbers(command, monkeypatch):
    """Runs a command on a table, and gives its results with heights in metres, or None if it refuses."""
    Path("m.gfc").write_text(gfc(C, S))
    DEM.write("dem.tif"), GEOID.write("n.gtx")
    Grid(1e-6 * (DEM.values - 900), *AXES, attrs={"units": "m s-2"}).write("dg.tif")
    figures = []

    def run(name, flags="", table=None, *, words=None, results=None):
        if name == "plot":
            figure = pytest.importorskip("matplotlib.figure").Figure
            monkeypatch.setattr(figure, "savefig", lambda self, *_, **__: figures.append(self))
        source = table if isinstance(table, Path) else "dg.tif" if name == "stokes" else "t.csv"
        if source == "t.csv":
            table = table or stations(name)
            Path(source).write_bytes(as_text(table).encode() if isinstance(table, dict) else table)
        words = (words or WORDS.get(name, "")).split()
        inputs = [words.pop(0), source] if name == "model" else [source]
        if (outcome := command(name, *inputs, *words, *flags.split())).status:
            return None
        if name in ("geoid", "stokes"):
            return grs80.read_grid("out.tif").values.copy()
        if name == "plot":
            (dots,) = figures[-1].axes[0].collections
            return np.c_[dots.get_offsets(), dots.get_array()]
        outcome, found = outcome._replace(output=outcome.output.partition("# ")[0]), []
        for result in (results or RESULTS[name]).split():
            endings = {f"_{unit}": metres for unit, metres in FEET.items()} | {"_new": 1, "": 1}
            ending = next((each for each in endings if result + each in outcome.rows[0]), None)
            if ending is None:
                return None
            found.append([value * endings[ending] for value in outcome.column(result + ending) if value is not None])
        return np.array(found)

    return run


def assert_recovers(expected, with_option, without, tolerance=2e-4):
    assert expected is not None and expected.any() and with_option is not None
    np.testing.assert_allclose(with_option, expected, rtol=0, atol=tolerance, equal_nan=False)
    assert without is None or without.shape != expected.shape or not (abs(without - expected) <= 5 * tolerance).all()


@pytest.mark.parametrize("name", having("--columns"))
@pytest.mark.parametrize(
    "flag", ["--columns", "--encoding", "--delimiter", "--header-line", "--skip-lines", "--sheet", "--keep-going"]
)
def test_the_layout_of_a_table(name, flag, numbers):
    columns = stations(name)
    first, second, *_ = columns
    text, both = as_text(columns), ""
    decoy = as_text({key: values[:3] + 0.01 for key, values in columns.items()})
    if flag == "--columns":
        table, value = renamed(columns, **{first: "p", second: "q"}), f"{first}=p,{second}=q"
    elif flag == "--encoding":
        table, value, both = text.replace(first, "широта", 1).encode("cp1251"), "cp1251", f"--columns {first}=широта"
    elif flag == "--delimiter":
        table, value = as_text(columns, "~").encode(), "~"
    elif flag == "--keep-going":
        table, value = (text + ",".join(["1..2"] * len(columns))).encode(), ""
    elif flag == "--sheet":
        book, table, value = pytest.importorskip("openpyxl").Workbook(), Path("t.xlsx"), "second"
        for sheet, lines in ((book.active, decoy), (book.create_sheet(value), text)):
            for line in lines.split():
                sheet.append(line.split(","))
        book.save(table)
    else:
        table, value = (decoy + text).encode(), {"--header-line": 5, "--skip-lines": 4}[flag]
    assert_recovers(numbers(name), numbers(name, f"{both} {flag} {value}", table), numbers(name, both, table))


@pytest.mark.parametrize("name", having("--crs", but="geodetic"))
def test_eastings_and_northings(name, numbers):
    easting, northing = pyproj.Transformer.from_crs(4258, 25832).transform(LAT, LON)
    table = renamed(stations(name) | {"lat": northing, "lon": easting}, lat="northing", lon="easting")
    assert_recovers(numbers(name), numbers(name, "--crs EPSG:25832", table), numbers(name, "", table))


@pytest.mark.parametrize("name", having("--height-is", but="geodetic"))
@pytest.mark.parametrize("unit", FEET)
def test_heights_in_feet(name, unit, numbers):
    columns = stations(name)
    table = columns | {role: columns[role] / FEET[unit] for role in columns.keys() & {"h", "elevation"}}
    assert_recovers(numbers(name), numbers(name, f"--unit {unit}", table), numbers(name, "", table))


@pytest.mark.parametrize("name", having("--height-is", but="geodetic fit"))
def test_heights_under_the_wrong_name(name, numbers):
    role = "h" if "h" in stations(name) else "elevation"
    table, both = (
        renamed(stations(name), h="elevation", elevation="h"),
        "--geoid n.gtx" * (name not in ("ecef", "model")),
    )
    found, without = (numbers(name, f"{both} {flags}", table) for flags in (f"--height-is {role}", ""))
    assert_recovers(numbers(name, both), found, without)


@pytest.mark.parametrize("name", having("--geoid"))
@pytest.mark.parametrize("flag", ["--geoid", "--geoid-format", "--method", "--nodata"])
def test_the_geoid(name, flag, numbers):
    """The command gets the height that it does not need, and so depends on the geoid's."""
    linear = pytest.importorskip("scipy.interpolate").RegularGridInterpolator(WIDE_AXES, GEOID.values)((LAT, LON))
    if flag == "--geoid":
        n, both, value = linear, "", "n.gtx"
    elif flag == "--geoid-format":
        lat, lon = np.meshgrid(*WIDE_AXES, indexing="ij")
        np.savetxt("n.txt", np.c_[GEOID.values.ravel(), lon.ravel(), lat.ravel()])
        n, both, value = linear, "--geoid n.txt", "value,lon,lat"
    elif flag == "--method":
        n, both, value = (
            Grid(GEOID.values, *WIDE_AXES, method="spline").interpolate(LAT, LON),
            "--geoid n.gtx",
            "spline",
        )
    else:
        Grid(np.where(GEOID.values == 45, np.nan, 40), *WIDE_AXES).write("holed.gtx")
        n, both, value = np.full(LAT.size, 40), "--geoid holed.gtx", "reweight"
    table = stations(name)
    if name in ("heights", "fit"):
        expected = np.array([table["h"] - table.get("elevation", 0) - n])
    else:
        expected = numbers(name)
        table = renamed(table, h="elevation", elevation="h")
        table |= {"h": ELEVATION + n} if "h" in table else {"elevation": ELEVATION - n}
    tolerance = 2e-6 if name == "geoid" else 2e-4
    assert_recovers(expected, numbers(name, f"{both} {flag} {value}", table), numbers(name, both, table), tolerance)


@pytest.mark.parametrize("name", having("--epoch", but="model geoid stokes"))
def test_the_epoch_of_positions(name, numbers):
    Grid(np.full((2, 2), -17), [39, 41], [-106, -104], attrs={"horizontal_crs": "EPSG:6319"}).write("national.tif")
    lat, lon, h = LAT - 5, LON - 112, ELEVATION
    n = h - (pyproj.Transformer.from_crs(7912, 6319).transform(lat, lon, h, 0 * h + 2060)[2] + 17)
    plain = stations(name) | {"lat": lat, "lon": lon}
    table = plain if name == "heights" else renamed(plain, h="elevation", elevation="h")
    if name != "heights":
        table |= {"h": h + n} if "h" in table else {"elevation": h - n}
    expected = np.array([h - n]) if name == "heights" else numbers(name, "", plain)
    found, without = (
        numbers(name, f"--geoid national.tif --crs EPSG:7912 {more}", table) for more in ("--epoch 2060", "")
    )
    assert_recovers(expected, found, without)


@pytest.mark.parametrize("name", having("--max-degree"))
@pytest.mark.parametrize("flag", ["--max-degree", "--epoch", "--gm", "--radius"])
def test_the_file_of_a_model(name, flag, numbers):
    expected, both = numbers(name), ""
    if flag == "--max-degree":
        c, s = kaula(30)
        c[:21, :21], s[:21, :21] = C, S
        text, value = gfc(c, s), 20
    elif flag == "--epoch":
        *lines, _ = gfc(C, S).splitlines(True)
        trend = f"gfct 20 20 {C[20, 20] - 1e-7} {S[20, 20]} 0 0 20000101\ntrnd 20 20 1e-8 0 0 0\n"
        text, value = "".join(lines) + trend, 2010
    else:
        text = rows(C, S, key="")
        value, both = (GM, f"--radius {RADIUS}") if flag == "--gm" else (RADIUS, f"--gm {GM}")
    Path("m.gfc").write_text(text)
    assert_recovers(expected, numbers(name, f"{both} {flag} {value}"), numbers(name, both))


def write_raster(path, axes, *bands, crs="EPSG:4326"):
    (lat, lon), step = axes, axes[0][1] - axes[0][0]
    corner = rasterio.Affine(step, 0, lon[0] - step / 2, 0, -step, lat[-1] + step / 2)
    with rasterio.open(path, "w", "GTiff", lon.size, lat.size, len(bands), crs, corner, "float64") as file:
        file.write(np.array(bands)[:, ::-1])


@pytest.mark.parametrize("name", having("--dem"))
@pytest.mark.parametrize("dem", ["--dem", "--coarse-dem"])
@pytest.mark.parametrize(
    "flags",
    [
        "--dem-unit ft",
        "--dem-geoid flat.gtx",
        "--dem-sea",
        "--dem-crs EPSG:4326",
        "--dem-height-is elevation",
        "--dem-band 2",
        "--dem-format value,lon,lat",
    ],
)
def test_the_file_of_a_dem(name, dem, flags, numbers):
    axes = AXES if dem == "--dem" else WIDE_AXES
    lat, lon = np.meshgrid(*axes, indexing="ij")
    heights, path = np.maximum(2 * ground(lat, lon) - 900, 0), "disguised.tif"
    write_raster("plain.tif", axes, heights)
    Grid(np.full((2, 2), 300), [40, 50], [0, 10]).write("flat.gtx")
    match flags.split()[0].removeprefix("--dem-"):
        case "unit":
            write_raster(path, axes, heights / 0.3048)
        case "geoid":
            write_raster(path, axes, heights + 300)
        case "sea":
            write_raster(path, axes, np.where(heights, heights, np.nan))
        case "crs":
            write_raster(path, axes, heights, crs="EPSG:32632")
        case "height-is":
            write_raster(path, axes, heights, crs="EPSG:4979")
        case "band":
            write_raster(path, axes, 0 * heights, heights)
        case "format":
            np.savetxt(path := "disguised.txt", np.c_[heights.ravel(), lon.ravel(), lat.ravel()])
    reach = {"gravity": "--radius", "geoid": "--terrain-radius"}.get(name)
    both = f"{reach} {7e3 if dem == '--dem' else 6e4}" if reach else ""
    words = WORDS.get(name, "").replace("--dem dem.tif", "") + " --dem dem.tif" * (dem != "--dem")
    if (name, dem) == ("stokes", "--coarse-dem"):
        DEM.crop(44.7, 45.3, 6.7, 7.3).write("dem.tif")
    expected, found, without = (
        numbers(name, f"{both} {dem} {more}", words=words, results="terrain_correction_mgal")
        for more in ("plain.tif", f"{path} {flags.replace('--dem', dem)}", path)
    )
    assert_recovers(expected, found, without, 2e-4 if name == "gravity" else 1e-8)


@pytest.fixture
def bumpy(command):
    """A model with the normal field and one more term, C₈₀ = 1e-5, whose values at the pole are known by hand."""
    normal = normal_model(20)
    c = normal.c.copy()
    c[8, 0] += 1e-5
    Path("m.gfc").write_text(gfc(c, normal.s).replace(f"{GM:.10e}", "3.986005e14"))
    return lambda *words: command("model", "m.gfc", *words)


def potential_at_the_pole(h):
    """Its distance from the centre, and the term's potential. The normalised P₈₀ is √17 there."""
    r = 6356752.314140 + h
    return r, 3.986005e14 / r * (RADIUS / r) ** 8 * 1e-5 * 17**0.5


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), *FEET.items()])
@pytest.mark.parametrize("where", ["--point 90,0,30000", "--region 90,90,0,0 --step 1 --height 30000"])
def test_a_models_results_in_their_units(unit, metres, where, bumpy):
    names = "disturbing_potential,gravity_disturbance_sa,second_r_derivative,height_anomaly"
    outcome = bumpy("--quantity", names, *where.split(), "--unit", unit)
    r, potential = potential_at_the_pole(30000 * metres)
    assert outcome.column("disturbing_potential") == pytest.approx([potential], abs=1e-4)
    assert outcome.column("gravity_disturbance_sa_mgal") == pytest.approx([9 * potential / r * 1e5], abs=1e-4)
    assert outcome.column("second_r_derivative_eotvos") == pytest.approx([90 * potential / r**2 * 1e9], abs=1e-6)
    expected = grs80.read_model("m.gfc").evaluate("height_anomaly", 90, 0, 30000 * metres) / metres
    assert outcome.column(f"height_anomaly_{unit}".removesuffix("_m")) == pytest.approx([expected], abs=6e-5)


@pytest.mark.parametrize("where", ["--point 90,0", "--region 90,90,0,0 --step 1"])
@pytest.mark.parametrize(
    ("flags", "has_term"),
    [("--min-degree 8", True), ("--min-degree 9", False), ("--max-degree 8", True), ("--max-degree 7", False)],
)
def test_a_models_band_of_degrees(where, flags, has_term, bumpy):
    found = bumpy("--quantity", "disturbing_potential", *where.split(), *flags.split()).column("disturbing_potential")
    assert found == pytest.approx([potential_at_the_pole(0)[1] * has_term], abs=0.01)


@pytest.mark.parametrize("step", ["0.25", "15m", "15'", "900s", '900"'])
def test_the_units_of_a_step(step, bumpy):
    outcome = bumpy("--quantity", "gravity", "--region", "10,10.6,20,20", "--step", step)
    assert outcome.column("lat") == [10, 10.25, 10.5]


@pytest.mark.parametrize(
    ("quantity", "flags", "size"),
    [
        ("height_anomaly", "", 1),
        ("height_anomaly", "--unit ft", 0.3048),
        ("gravity_anomaly", "", 1e-5),
        ("second_r_derivative", "", 1e-9),
        ("deflection_north", "", 1 / 3600),
        ("potential", "", 1),
    ],
)
def test_a_tolerance_is_in_the_unit_of_its_result(quantity, flags, size, bumpy, monkeypatch):
    """That the library keeps a tolerance is tested with the library."""
    asked, evaluate = [], grs80.GravityModel.evaluate

    def noting(*arguments, **options):
        asked.append(options["tolerance"][quantity])
        return evaluate(*arguments, **options)

    monkeypatch.setattr(grs80.GravityModel, "evaluate", noting)
    assert bumpy("--quantity", quantity, "--point", "1,2", "--tolerance", 0.02, *flags.split()).status == 0
    assert asked[0] == pytest.approx(0.02 * size, rel=1e-15, abs=0)


@pytest.mark.parametrize(("unit", "size"), [("mGal", 1e-5), ("Gal", 0.01), ("µGal", 1e-8), ("gu", 1e-6), ("m/s2", 1)])
def test_the_unit_and_format_of_anomalies(unit, size, numbers):
    lat, lon = np.meshgrid(*AXES, indexing="ij")
    anomalies = grs80.read_grid("dg.tif").values * 20
    Grid(anomalies, *AXES, attrs={"units": "m s-2"}).write("plain.tif")
    np.savetxt("dg.txt", np.c_[anomalies.ravel() / size, lon.ravel(), lat.ravel()])
    found = numbers("stokes", f"--unit {unit} --grid-format value,lon,lat", Path("dg.txt"))
    np.testing.assert_allclose(found, numbers("stokes", "", Path("plain.tif")), rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    "flags",
    [
        "--j2 108263e-8",
        "--c20 -484.16685490e-6",
        "--b 6356752.31414",
        "--f 0.00335281068118",
        "--inverse-flattening 298.257222101",
        "--e2 0.00669438002290",
        "--ep2 0.00673949677548",
        "--linear-eccentricity 521854.00970",
    ],
)
def test_each_measure_of_shape(flags, command):
    """GRS80's values as Moritz (1980) prints them."""
    outcome = command("constants", *f"--a 6378137 --gm 3986005e8 --omega 7292115e-11 {flags} --json".split())
    found = json.loads(outcome.output)
    assert found["b"] == pytest.approx(6356752.3141, abs=6e-5)
    assert found["gamma_e"] == pytest.approx(9.7803267715, abs=1e-10)
