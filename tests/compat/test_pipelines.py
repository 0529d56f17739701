"""Pipelines of known steps, geoid grids, and PROJ's choice among operations: each against PROJ itself."""

import concurrent.futures
import os
import re
import shutil
import threading

import numpy as np
import pytest
from differential import assert_faithful
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from support import run_code

import grs80
from grs80.compat import accelerate

pyproj = pytest.importorskip("pyproj")
Transformer = pyproj.Transformer
DEGREES = "+proj=unitconvert +xy_in=deg +xy_out=rad"
# In metres, by their legal definitions.
LENGTHS = {"m": 1, "km": 1000, "dm": 0.1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "us-ft": 1200 / 3937, "yd": 0.9144}
LENGTHS |= {"mi": 1609.344, "kmi": 1852, "0.2": 0.2}


def pipeline(*steps):
    return Transformer.from_pipeline(" +step ".join(("+proj=pipeline", *steps)))


def served(transformer, *columns, **options):
    """The results, and how many of the points were left to PROJ."""
    with accelerate() as report:
        results = transformer.transform(*columns, **options)
    account = str(report).partition("Transformer.transform: ")[2]
    assert account.startswith("1 served"), report
    return results, int(account.partition("but for ")[2].partition(" ")[0].replace(",", "") or 0)


def why_left(transformer, *columns, **options):
    theirs = transformer.transform(*columns, **options)
    with accelerate() as report:
        np.testing.assert_equal(transformer.transform(*columns, **options), theirs)
    return str(report).partition("1 left, since ")[2]


def compare(transformer, columns, tolerances, most_left=0.0, **options):
    """Arrays agree with PROJ, and single points and rows with the arrays to the bit."""
    theirs = transformer.transform(*columns, **options)
    ours, left = served(transformer, *columns, **options)
    assert left <= most_left * len(columns[0])
    for mine, other, tolerance in zip(ours, theirs, tolerances, strict=False):
        np.testing.assert_allclose(mine, other, rtol=1e-14, atol=tolerance)
    rows = np.transpose(columns)[:70].tolist()
    with accelerate():
        np.testing.assert_equal([transformer.transform(*row, **options) for row in rows], np.transpose(ours)[:70])
        np.testing.assert_equal(list(transformer.itransform(rows, **options)), np.transpose(ours)[:70])
    return ours


@pytest.fixture(scope="module")
def grids(tmp_path_factory):
    """A global grid, and a local one across 180° with a hole."""
    folder, rng = tmp_path_factory.mktemp("grids"), np.random.default_rng(7)
    world = grs80.Grid(rng.uniform(-90, 90, (19, 36)), np.linspace(-90, 90, 19), np.arange(-180, 180, 10))
    values = rng.uniform(-50, 50, (9, 13))
    values[4, 5] = np.nan
    world.write(folder / "world.gtx")
    grs80.Grid(values, np.linspace(-40, 40, 9), np.linspace(120, 240, 13)).write(folder / "local.gtx")
    return folder


def options_of(names, limit):
    return st.dictionaries(st.sampled_from(names), st.floats(-limit, limit).map(lambda value: round(value, 5)))


def text(options):
    return " ".join(f"+{name}={value}" for name, value in options.items())


ELLIPSOIDS = st.sampled_from(["+ellps=GRS80", "+ellps=bessel", "+a=6378000 +rf=299", "+a=6378200 +b=6356800", ""])
MAYBE_INVERTED = st.sampled_from(["", "+inv "])


@st.composite
def helmerts(draw):
    options = draw(options_of(["x", "y", "z"], 300)) | draw(options_of(["rx", "ry", "rz", "s"], 5))
    options |= draw(options_of(["dx", "dy", "dz", "drx", "dry", "drz", "ds"], 0.01)) | {"t_epoch": 2010.5}
    convention = draw(st.sampled_from(["position_vector", "coordinate_frame"]))
    return f"{draw(MAYBE_INVERTED)}+proj=helmert {text(options)} +convention={convention}"


@st.composite
def pipelines(draw, folder):
    """From longitude and latitude in degrees. Gives the steps, and the size of a metre in each result."""
    steps, is_geodetic = [DEGREES], True
    for _ in range(draw(st.integers(1, 4))):
        kind = draw(st.sampled_from(["cart", "shift", "kept height"]))
        if kind == "cart":
            steps.append(f"{'' if is_geodetic else '+inv '}+proj=cart {draw(ELLIPSOIDS)}")
            is_geodetic = not is_geodetic
        elif not is_geodetic:
            steps.append(draw(helmerts()))
        elif kind == "shift":
            names = draw(st.sampled_from([["world"], ["local", "world"]]))
            files = ",".join(str(folder / f"{name}.gtx") for name in names)
            multiplier = draw(st.sampled_from(["", "+multiplier=1", "+multiplier=-0.3"]))
            steps.append(f"{draw(MAYBE_INVERTED)}+proj=vgridshift +grids={files} {multiplier}")
        else:
            there, back = f"+proj=cart {draw(ELLIPSOIDS)}", f"+inv +proj=cart {draw(ELLIPSOIDS)}"
            steps += ["+proj=push +v_3", there, draw(helmerts()), back, "+proj=pop +v_3"]
    unit = draw(st.sampled_from(list(LENGTHS)))
    metre = 1 / LENGTHS[unit]
    if is_geodetic:
        steps.append(f"+proj=unitconvert +xy_in=rad +xy_out=deg +z_in=m +z_out={unit}")
        return steps, [1e-5, 1e-5, metre]
    origin = draw(st.sampled_from([None, "+lat_0=-33.5 +lon_0=151 +h_0=40", "+X_0=3771793 +Y_0=140253 +Z_0=5124304"]))
    steps += [f"+proj=topocentric {origin} {draw(ELLIPSOIDS)}"] if origin else []
    order = [axis * draw(st.sampled_from([1, -1])) for axis in draw(st.permutations([1, 2, 3]))]
    steps.append(f"{draw(MAYBE_INVERTED)}+proj=axisswap +order={','.join(map(str, order))}")
    return [*steps, f"+inv +proj=unitconvert +xy_in={unit} +xy_out=m +z_in={unit} +z_out=m"], [metre] * 3


@settings(max_examples=int(os.environ.get("GRS80_FUZZ_EXAMPLES", 60)), phases=[Phase.generate])
@given(data=st.data(), radians=st.booleans(), count=st.integers(2, 4))
def test_generated_pipelines(grids, data, radians, count):
    steps, metres = data.draw(pipelines(grids))
    rng, angle = np.random.default_rng(count), np.pi / 180 if radians else 1
    spans = [(-179.9 * angle, 359 * angle), (-80 * angle, 80 * angle), (-100, 300), (1990, 2040)]
    transformer, columns = pipeline(*steps), [rng.uniform(*span, 150) for span in spans[:count]]
    # PROJ drops steps that undo each other.
    assume(re.search("cart|vgridshift", transformer.definition))
    # PROJ's own heights from ECEF are off by this much on the ground.
    there = compare(transformer, columns, [3e-7 * metre for metre in metres] + [0], 0.15, radians=radians)
    if count > 2:
        there = [column[np.isfinite(there[0])] for column in there]
        compare(transformer, there, [3e-12, 3e-12, 3e-7, 0], 0.15, radians=radians, direction="INVERSE")


@pytest.mark.parametrize("unit", LENGTHS)
def test_every_unit_of_length(unit):
    x = 6378137 + 1000 * LENGTHS[unit]
    on_heights = pipeline(f"+proj=unitconvert +z_in={unit} +z_out=m", "+proj=cart +ellps=GRS80")
    assert served(on_heights, 0, 0, 1000)[0] == pytest.approx((x, 0, 0), abs=1e-8)
    on_axes = Transformer.from_pipeline(f"+proj=geocent +{'to_meter' if unit[0].isdigit() else 'units'}={unit}")
    assert served(on_axes, 0, 0, 0)[0][0] == pytest.approx(6378137 / LENGTHS[unit], rel=1e-15)


@pytest.mark.parametrize(("unit", "sixty_degrees"), [("deg", 60), ("grad", 200 / 3), ("rad", 60)])
def test_every_unit_of_angle(unit, sixty_degrees):
    """pyproj turns degrees into radians itself."""
    transformer = pipeline(f"+proj=unitconvert +xy_in={unit} +xy_out=rad", "+proj=cart +R=2e6")
    assert served(transformer, sixty_degrees, 0, 0)[0][0] == pytest.approx(1e6, rel=1e-15)


@pytest.mark.parametrize(
    "definition",
    [
        "+proj=geocent",
        "+proj=cart",
        "+proj=cart +datum=WGS84",
        "+proj=geocent +datum=NAD83 +units=km +no_defs",
        "+proj=pipeline +step +proj=cart +step +inv +proj=cart +ellps=intl +step +proj=cart +step +proj=helmert +x=9",
        "+proj=pipeline +ellps=intl +step +proj=cart +step +proj=topocentric +lat_0=45 +lon_0=7",
        "+proj=pipeline +step +proj=cart +step +proj=helmert +x=5 +omit_fwd +step +proj=helmert +y=7 +omit_inv",
    ],
)
def test_bare_forms(definition, rng):
    transformer = Transformer.from_pipeline(definition)
    there = compare(transformer, rng.uniform(-80, 80, (3, 20)), [1e-8] * 3)
    compare(transformer, there, [1e-12, 1e-12, 1e-7], direction="INVERSE")


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        (["+proj=cart", "+proj=helmert +rx=5 +exact +convention=position_vector"], "has exact"),
        (["+proj=cart +pm=1e-12"], "does not know pm in the step proj=cart"),
        (["+proj=cart +datum=potsdam"], "does not know datum"),
        (["+proj=unitconvert +t_in=gps_week +t_out=mjd", "+proj=cart"], "does not know t_in"),
        (["+proj=unitconvert +z_in=fath +z_out=m", "+proj=cart"], "the unit fath"),
        (["+proj=axisswap +order=1,2,4,3", "+proj=cart"], "moves the time"),
        (["+proj=push +v_3", "+proj=cart"], "has no proj=pop"),
        (["+proj=utm +zone=32"], "has no step proj=utm"),
        (["+proj=axisswap +order=2,1"], "nothing to compute"),
        (["+proj=cart", *["+proj=helmert +x=1"] * 30], "too many steps"),
    ],
)
def test_the_rest_is_left_with_its_reason(steps, reason):
    assert reason in why_left(pipeline(*steps), 7.0, 45.0, 100.0, 2020.0)


def test_unusual_points_get_what_proj_gives(grids):
    transformer = Transformer.from_pipeline(f"+proj=vgridshift +grids={grids / 'local.gtx'}")
    lons = [120, 120 - 1e-9, 119.99, 165, 170, 180, -180, 180 + 1e-13, -120, 240.0001, 540, 600, np.nan, np.inf]
    lon, lat, h = (each.ravel() for each in np.meshgrid(lons, [-40, 0, 5, 40 + 1e-9, 91], [0, np.nan]))
    for direction in "FORWARD", "INVERSE":
        compare(transformer, [lon, lat, h], [1e-12, 1e-12, 1e-9], 1.0, direction=direction)
    for options in {"errcheck": True}, {"inplace": True}:
        assert_faithful(lambda *a, options=options: transformer.transform(*a, **options), [lon, lat, h], [1e-9] * 3)


def test_many_points_in_place_and_in_threads(grids, rng):
    transformer = Transformer.from_pipeline(f"+proj=vgridshift +grids={grids / 'local.gtx'}")
    columns = [rng.uniform(*span, 100_001) for span in [(110, 250), (-39, 39), (0, 1)]]
    expected = compare(transformer, columns, [1e-12, 0, 1e-9], 0.25)
    results, left = served(transformer, *columns, inplace=True)
    assert left > 10_000 and all(result is column for result, column in zip(results, columns, strict=True))
    np.testing.assert_equal(results, expected)


@pytest.mark.parametrize(
    "name",
    [
        "at_bev_GEOID_GRS80_Oesterreich.tif",
        "ca_nrc_HT2_2010v70.tif",
        "g2018p0.gtx",
        "us_noaa_geoid06_ak_subset_at_antimeridian.tif",
        "geotiff-layouts/test_vgrid_with_subgrid.tif",
        "geotiff-layouts/test_vgrid_uint16_with_scale_offset.tif",
    ],
)
def test_published_grids(name, data, rng):
    pytest.importorskip("tifffile")
    path = data(f"grids/{name}")
    grid, transformer = grs80.read_grid(path), Transformer.from_pipeline(f"+proj=vgridshift +grids=@absent.gtx,{path}")
    lon, lat = (axis[0] + np.sort(rng.uniform(-0.02, 1.02, 400)) * np.ptp(axis) for axis in (grid.lon, grid.lat))
    compare(transformer, [lon, lat, np.zeros(400)], [1e-12, 1e-12, 1e-9], 0.6)


def test_a_grid_that_is_rewritten_or_in_another_folder(tmp_path, monkeypatch):
    for folder, value in ("one", 10), ("two", 20), ("two", 30):
        (tmp_path / folder).mkdir(exist_ok=True)
        monkeypatch.chdir(tmp_path / folder)
        grs80.Grid(np.full((2, 2), value), [0, 9], [0, 9]).write(f"{value}.gtx")
        shutil.copyfile(f"{value}.gtx", "geoid.gtx")
        os.remove(f"{value}.gtx")
        transformer = Transformer.from_pipeline("+proj=vgridshift +grids=./geoid.gtx")
        assert served(transformer, 4, 5, 100)[0] == (4, 5, 100 - value)


def test_a_path_with_spaces(tmp_path):
    grs80.Grid([[5, 5], [5, 5]], [0, 9], [0, 9]).write(path := tmp_path / "the new geoid.gtx")
    assert served(pipeline(f'+proj=vgridshift +grids="{path}" +inv', "+proj=noop"), 4, 5, 100)[0][2] == 105


def test_a_large_geotiff_waits_for_many_points(tmp_path, monkeypatch):
    pytest.importorskip("tifffile")
    monkeypatch.setattr("grs80.compat._proj.grids.LARGE_FILE", 10)
    monkeypatch.setattr("grs80.compat._proj.grids.MANY_POINTS", 100)
    grs80.Grid([[1, 2], [3, 4]], [0, 9], [0, 9]).write(tmp_path / "large.tif")
    transformer, ones = Transformer.from_pipeline(f"+proj=vgridshift +grids={tmp_path / 'large.tif'}"), np.ones(60)
    assert "large.tif is unpacked only after 100 points" in why_left(transformer, ones, ones, ones)
    assert served(transformer, ones, ones, ones)[0][2] == pytest.approx(-1 / 3)


def test_a_grid_that_proj_reads_otherwise_is_left(tmp_path):
    """It misplaces the west of a global grid whose last column repeats the first."""
    values = np.tile(np.arange(5) % 4, (3, 1)).astype(">f4")
    header = np.array([-90, 0, 90, 90], ">f8").tobytes() + np.array([3, 5], ">i4").tobytes()
    (tmp_path / "repeated.gtx").write_bytes(header + values.tobytes())
    transformer = Transformer.from_pipeline(f"+proj=vgridshift +grids={tmp_path / 'repeated.gtx'}")
    assert_faithful(transformer.transform, [np.arange(-170.0, 180, 20), np.zeros(18), np.zeros(18)], [1e-9] * 3)


def test_a_global_grid_whose_overlap_disagrees_is_read_as_by_proj(tmp_path, rng):
    header = np.array([-90, -185, 10, 10], ">f8").tobytes() + np.array([19, 38], ">i4").tobytes()
    (tmp_path / "overlap.gtx").write_bytes(header + rng.uniform(-50, 50, (19, 38)).astype(">f4").tobytes())
    transformer = Transformer.from_pipeline(f"+proj=vgridshift +grids={tmp_path / 'overlap.gtx'}")
    assert_faithful(transformer.transform, [np.arange(-179.0, 180, 2), np.ones(180), np.zeros(180)], [1e-9] * 3)


@pytest.fixture(scope="module")
def with_geoids(tmp_path_factory):
    """PROJ finds EGM96, and a made-up geoid for Puerto Rico that has a hole and covers only a part of its area."""
    pytest.importorskip("tifffile")
    folder, usual = tmp_path_factory.mktemp("proj"), pyproj.datadir.get_data_dir()
    grs80.egm96().resample(np.arange(-90, 91, 2), np.arange(-180, 180, 2)).write(folder / "egm96_15.gtx")
    values = np.random.default_rng(3).uniform(-45, -35, (11, 21))
    values[5, 10] = np.nan
    grs80.Grid(values, np.linspace(17.8, 18.4, 11), np.linspace(-67.5, -65, 21)).write(folder / "us_noaa_g2018p0.tif")
    pyproj.datadir.append_data_dir(folder)
    # PROJ remembers in each thread which grids were missing.
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        yield lambda function: pool.submit(function).result()
    pyproj.datadir.set_data_dir(usual)


WORLD, PUERTO_RICO, AMERICA = [(-90, 90), (-180, 360)], [(17.7, 18.7), (-68.2, -65)], [(10, 60), (-180, 300)]


@pytest.mark.parametrize(
    ("source", "target", "spans", "options", "most_left"),
    [
        (4979, "EPSG:4326+5773", WORLD, {}, 0.01),
        ("EPSG:4326+5773", 4978, WORLD, {"always_xy": True}, 0.01),
        (6319, "EPSG:6318+6641", PUERTO_RICO, {}, 0.3),
        (4258, 4978, WORLD, {}, 0),
        (4269, 4978, AMERICA, {"always_xy": True}, 0.2),
        (4277, 4326, [(48, 62), (-10, 4)], {}, 0),
        (7912, 7931, WORLD, {}, 0),
    ],
)
def test_each_point_gets_the_operation_that_proj_would_use(with_geoids, source, target, spans, options, most_left, rng):
    def check():
        transformer = Transformer.from_crs(source, target, **options)
        lat, lon, h, time = (rng.uniform(*span, 3000) for span in [*spans, (0, 300), (2000, 2030)])
        columns, tolerance = [lon, lat] if options else [lat, lon], 1e-7 if target == 4978 else 1e-12
        there = compare(transformer, [*columns, h, time], [tolerance, tolerance, 1e-7, 0], most_left)
        compare(transformer, there[:3], [1e-12, 1e-12, 1e-7], most_left, direction="INVERSE")
        if "+" in f"{target}":
            assert np.median(abs(there[2] - h)) > 10 or spans is PUERTO_RICO

    with_geoids(check)


def test_the_last_used_operation_is_that_of_each_threads_last_point():
    transformer, london, glasgow, paris = Transformer.from_crs(4277, 4326), (51.5, 0.0), (55.9, -4.3), (48.8, 2.3)

    def used_for(call):
        call()
        return transformer.get_last_used_operation().description

    calls = [
        lambda: transformer.transform(*london),
        lambda: transformer.transform(*np.transpose([london, paris]).copy(), inplace=True),
        lambda: list(transformer.itransform([paris[::-1], glasgow[::-1]], switch=True)),
        lambda: transformer.transform(*np.transpose([glasgow, paris])),
    ]
    expected = list(map(used_for, calls))
    with accelerate():
        assert list(map(used_for, calls)) == expected and len(set(expected)) > 1
        found = []
        thread = threading.Thread(target=lambda: found.append(used_for(calls[0])))
        thread.start()
        thread.join()
        assert [*found, used_for(lambda: None)] == [expected[0], expected[-1]]


def test_where_proj_lacks_the_grid_its_own_answer_stands():
    transformer = Transformer.from_crs(4979, "EPSG:4326+3855")
    assert "nothing to compute" in why_left(transformer, 45.0, 7.0, 100.0)


def test_where_only_the_best_will_do_and_it_is_missing():
    transformer = Transformer.from_crs(4277, 4326, only_best=True)
    assert "PROJ lacks the grid uk_os_OSTN15" in why_left(transformer, 51.5, 0.0)


def test_grids_are_left_while_proj_may_fetch_them(grids, monkeypatch):
    """Only the transformer's word on it is changed. The network stays off."""
    monkeypatch.setattr(Transformer, "is_network_enabled", True)
    transformer = Transformer.from_pipeline(f"+proj=vgridshift +grids={grids / 'world.gtx'} +multiplier=0.5")
    assert "network" in why_left(transformer, 7.0, 45.0, 0.0)


def test_force_over_is_noticed(with_geoids):
    def check():
        transformer = Transformer.from_crs(4979, "EPSG:4326+5773", force_over=True, allow_ballpark=False)
        assert_faithful(transformer.transform, [[45.0], [200.0], [0.0]], [1e-9] * 3)

    with_geoids(check)


def test_a_program_without_numpy_gets_none(grids):
    code = f"""
        import sys, grs80.compat
        report = grs80.compat.accelerate()
        from pyproj import Transformer
        print(Transformer.from_pipeline("+proj=cart +R=1e6").transform([0.0] * 600, [90.0] * 600, [5.0] * 600)[2][0])
        geoid = Transformer.from_pipeline(r"+proj=vgridshift +grids={grids / "world.gtx"}")
        before = geoid.transform([1.0], [2.0], [3.0])
        print("numpy" in sys.modules)
        import numpy
        print(numpy.allclose(geoid.transform([1.0], [2.0], [3.0]), before), report)
    """
    printed = run_code(code).stdout
    assert printed.startswith("1000005.0\nFalse\nTrue ") and "2 served\n" in printed
    assert "1 left, since reading a grid needs NumPy" in printed
