"""A `--crs` with heights, beside a heading that already says which height the table has."""

import pytest

pytest.importorskip("pyproj")

# EGM96 is 47.2189 m here.
PLACE, N = "47.3769,8.5417", 47.2189


def test_beside_h_a_height_system_is_the_one_to_convert_to(command):
    outcome = command("heights", "--crs", "EPSG:4326+5773", table=f"lat,lon,h\n{PLACE},500\n")
    assert outcome.column("elevation") == pytest.approx([500 - N], abs=2e-3)
    assert "warning" not in outcome.messages


def test_an_elevation_stays_one_but_is_doubted(command):
    table = f"lat,lon,elevation\n{PLACE},500\n"
    outcome = command("heights", "--crs", "EPSG:4979", table=table)
    assert outcome.column("h") == pytest.approx([500 + N], abs=2e-3)
    assert "add --height-is h" in outcome.messages
    outcome = command("heights", "--crs", "EPSG:4979", "--height-is", "h", table=table)
    assert outcome.column("elevation_new") == pytest.approx([500 - N], abs=2e-3)
