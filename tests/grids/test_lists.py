import os

import numpy as np
import pytest
from grid_files import VALUES, assert_is_the_example, nodes, saved
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EDITS, damage

import grs80
from grs80 import FormatError, read_grid

PLAIN = "".join(nodes())
NAMED = "lat lon N\n" + PLAIN
MARKS = "9999 -9999.0 -999 NaN -88.8888 1.70141e38 -9999.99 9999.9999 999.999 -999.9 -99.99 -9999999 -2147483648"
VARIANTS = {
    "named": NAMED,
    "longitude first": "Longitude,Latitude,Geoid height\n" + "".join(nodes("lon lat value", separator=",")),
    "value first": "N\tlat (deg)\tlon (deg)\n" + "".join(nodes("value lat lon", separator="\t")),
    "commented": "# Geoid of 2020\n# lat lon N\n# ---\n\n" + "".join(nodes()[:9]) + "# more\n\n" + "".join(nodes()[9:]),
    "semicolons": "Breite;Länge;N\n" + "".join(nodes(separator=";")).replace(".", ","),
    "decimal commas": NAMED.replace(".", ","),
    "quoted": '"lat","lon","N"\n' + "".join(nodes(form='"{}"', separator=",")),
    "comma and space": "lat, lon, N\n" + "".join(nodes(separator=", ")),
    "crlf and bom": NAMED.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": NAMED.encode("utf-16"),
    "no last line end": NAMED.rstrip(),
    "a repeated line": NAMED + nodes()[3],
    "exponents": "lat lon N\n" + "".join(nodes(form="{:.7E}")).replace("E", "D"),
}


def listed(lat, lon, values, form="{:.6f}"):
    columns = (column.ravel() for column in np.broadcast_arrays(lat, lon, values))
    return "".join(" ".join(map(form.format, node)) + "\n" for node in zip(*columns, strict=True))


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("name", ["a.txt", "a.csv"])
def test_variants(variant, name, tmp_path):
    assert_is_the_example(read_grid(saved(tmp_path, name, VARIANTS[variant])))


@given(lines=st.permutations(nodes()))
def test_any_row_order(lines, tmp_path):
    assert_is_the_example(read_grid(saved(tmp_path, "a.xyz", "".join(lines)), format="lat,lon,value"))


@pytest.mark.parametrize("header", ["", "x y z\n"])
def test_an_order_that_nothing_settles_is_asked_for(header, tmp_path):
    path = saved(tmp_path, "a.xyz", header + "".join(nodes("lon lat value")))
    with pytest.raises(FormatError, match=r"could be the latitude.*format='lon,lat,value'"):
        read_grid(path)
    assert_is_the_example(read_grid(path, format="lon,lat,value"))
    with pytest.raises(ValueError, match="lat, lon and value once each"):
        read_grid(path, format="lon,lon,value")


def test_dask_keeps_two_readings_of_one_file_apart(tmp_path):
    tokenize = pytest.importorskip("dask.base").tokenize
    path = saved(tmp_path, "a.xyz", PLAIN)
    assert tokenize(read_grid(path, format="lat,lon,value")) != tokenize(read_grid(path, format="lon,lat,value"))


def test_further_columns_are_asked_about(tmp_path):
    path = saved(tmp_path, "a.dat", "id lat lon N sigma\n" + "".join(nodes("id lat lon value sigma")))
    with pytest.raises(FormatError, match=r"5 columns.*format="):
        read_grid(path)
    assert_is_the_example(read_grid(path, format="-,lat,lon,value"))


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(("south", "west"), [(46, 7), (-35, 149), (45, -100)])
def test_the_order_is_settled_by_the_range_or_by_the_values_being_a_geoids(south, west, swapped, tmp_path):
    lat, lon = south + np.arange(4)[:, None] / 2, west + np.arange(5) / 4
    heights = grs80.geoid_height(lat, lon).round(3) + 0.5
    grid = read_grid(saved(tmp_path, "a.txt", listed(*((lon, lat) if swapped else (lat, lon)), heights)))
    np.testing.assert_allclose(grid.interpolate(lat, lon), heights, rtol=1e-14)


@pytest.mark.parametrize("decimals", [3, 4, 6])
def test_rounded_positions_are_put_back_on_whole_minutes(decimals, tmp_path):
    lat, lon = 47 + np.arange(1, 81) / 60, 120 + np.arange(2, 7) / 40
    grid = read_grid(saved(tmp_path, "a.txt", listed(lat[:, None], lon, 1, f"{{:.{decimals}f}}")))
    np.testing.assert_allclose(np.r_[grid.lat, grid.lon], np.r_[lat, lon], rtol=1e-15)


@pytest.mark.parametrize(("lon", "point"), [([178, 179, -180, -179], -179.5), ([358, 359, 0, 1], 0.5)])
def test_a_list_across_a_seam(lon, point, tmp_path):
    grid = read_grid(saved(tmp_path, "a.txt", listed([[1], [2]], lon, [10, 20, 30, 40])))
    assert (grid.lon.size, grid.interpolate(1.5, point)) == (4, 35)


@pytest.mark.parametrize("mark", [None, *MARKS.split()])
def test_missing_and_marked_nodes_are_holes(mark, tmp_path):
    content = NAMED.replace(nodes()[7], f"40.5 10.25 {mark}\n" if mark else "")
    expected = np.where(VALUES[1, 1] == VALUES, np.nan, VALUES)
    np.testing.assert_array_equal(read_grid(saved(tmp_path, "a.txt", content)).values, expected)


def test_999_is_a_height_in_terrain(tmp_path):
    assert read_grid(saved(tmp_path, "a.txt", listed([[1], [2]], [100, 101], [950, 999]))).values[0, 1] == 999


def test_nines_are_heights_only_near_other_values_of_their_sign(tmp_path):
    for row, expected in [([950, -999], np.nan), ([300, 999], np.nan), ([-98.7, -99.99], -99.99), ([99.5, 99.9], 99.9)]:
        grid = read_grid(saved(tmp_path, "a.txt", listed([[1], [2]], [100, 101], row)))
        np.testing.assert_array_equal(grid.values[:, 1], expected)


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("lat lon N\ndeg deg cm", 0.01),
        ("lat lon N\n[deg] [deg] [ft]", 0.3048),
        ("# lat, lon, N\n# (°), (°), (mm)", 0.001),
        ("lat lon N in cm", 0.01),
        ("B,L,N (cm)", 0.01),
        ("Breite (Grad);Länge (Grad);N_mm", 0.001),
        ("lat,lon,N_us_survey_feet", 1200 / 3937),
        ("# Geoid in Finland\nlat lon N\n--- --- ---", 1),
        ("# spacing 5 km\nlat lon N", 1),
        ("# spacing 5 km", 1),
        ("# accuracy few cm", 1),
        ("# accuracy in cm", 1),
    ],
)
def test_a_unit_counts_wherever_the_header_puts_it_over_the_values(header, factor, tmp_path):
    grid = read_grid(saved(tmp_path, "a.txt", f"{header}\n{PLAIN}"), format="lat,lon,value")
    np.testing.assert_allclose(grid.values, VALUES * factor, rtol=1e-15)


def test_the_values_name_gives_its_unit_and_meaning(tmp_path):
    for name, factor in [("N (cm)", 0.01), ("N_ft", 0.3048), ("N[ftUS]", 1200 / 3937), ("N_egm96", 1)]:
        path = saved(tmp_path, "a.txt", f"lat lon {name}\n{PLAIN}")
        np.testing.assert_allclose(read_grid(path).values, VALUES * factor, rtol=1e-15)
    for name, message in [("elevation", "elevation"), ("dg_mGal", "metres"), ("N (fathoms)", "metres")]:
        with pytest.raises(ValueError, match=message):
            grs80.geoid_height(41, 11, geoid=saved(tmp_path, f"{len(name)}.txt", f"lat lon {name}\n{PLAIN}"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (NAMED + "40 10 31\n", "latitude 40, longitude 10 has two different values"),
        (NAMED + "40.2 10 31\n", "not evenly spaced"),
        (NAMED + "40.00001 10.00001 31\n", "scattered points"),
        (NAMED.replace("34.5000", "n/a"), "line 8: .* is not 3 numbers"),
        (NAMED.replace(" 34.5000", ""), "line 8: .* is not 3 numbers"),
        (NAMED.replace("34.5000", "34.5 1"), "line 8: .* is not 3 numbers"),
        (NAMED.replace("40.0000 10.0000 30.0000", "40.0000 10.0000 3O.0000"), "line 2: .* is not 3 numbers"),
        (NAMED.replace("40.0000", "n/a", 1).replace(" ", ","), "line 2: .* is not 3 numbers"),
        ("lat_gon lon_gon N\n" + PLAIN, "must be in degrees.*lat_gon"),
        ("lat lon N\nrad rad m\n" + PLAIN, "must be in degrees.*rad"),
        (NAMED[:-3], "cut short within its last number"),
        ("lat lon N\n" + "".join(nodes()[:6]), "only one latitude"),
        (listed([[5.2e6], [5.3e6]], [4e5, 5e5], 48), "projected.*gdalwarp"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_bad_lists(content, message, tmp_path):
    with pytest.raises(FormatError, match=message):
        read_grid(saved(tmp_path, "a.xyz", content))


def test_a_cut_list_never_gives_a_wrong_value(tmp_path):
    for size in range(len(NAMED)):
        try:
            grid = read_grid(saved(tmp_path, "a.xyz", NAMED[:size]))
        except FormatError:
            continue
        known = np.isfinite(grid.values)
        np.testing.assert_array_equal(grid.values[known], VALUES[: grid.lat.size][known])


@pytest.mark.parametrize("content", [NAMED, VARIANTS["semicolons"], listed([[46], [47]], [7, 8, 9], 49)], ids=len)
@settings(max_examples=int(os.environ.get("GRS80_FUZZ_EXAMPLES", 100)))
@given(edits=EDITS)
def test_damaged_lists_give_a_grid_or_a_format_error(content, edits, tmp_path):
    try:
        grid = read_grid(saved(tmp_path, "a.xyz", damage(content.encode(), edits)))
    except FormatError as error:
        assert "a.xyz: " in str(error)
    else:
        assert grid.values.shape == (grid.lat.size, grid.lon.size)


@pytest.mark.parametrize("row", [0, 7])
@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#NAME?"])
def test_a_spreadsheets_error_is_no_comment(error, row, tmp_path):
    lines = nodes(separator=",")
    lines[row] = error + lines[row][7:]
    with pytest.raises(FormatError, match=f"line {row + 2}: '#"):
        read_grid(saved(tmp_path, "a.csv", "lat,lon,N\n" + "".join(lines)))
