"""shift_datum beside PROJ itself, over its database. GRS80_FUZZ_EXAMPLES=5000 tries every pair of frames."""

import contextlib
import os
import random
import sqlite3
import warnings
from pathlib import Path

import numpy as np
import pytest

import grs80
from grs80._dispatch.call import Call
from grs80._dispatch.containers import evaluate
from grs80._dispatch.functions import signature_of
from grs80.datums import shifting
from grs80.datums.operations import Area, DatumShift, NoShiftError, Operation, find_shift
from grs80.datums.pipeline import read_helmert, read_steps

pyproj = pytest.importorskip("pyproj")
TOLERANCE = 1e-5
# The geographic systems of the frames between which there is a Helmert transformation better than a metre.
PAIRS = """
WITH frames AS (
    SELECT given.auth_name, given.code, min(own.auth_name || ':' || own.code) AS geographic
    FROM geodetic_crs AS given JOIN geodetic_crs AS own USING (datum_auth_name, datum_code)
    WHERE NOT own.deprecated AND given.datum_code != 6326 AND CASE given.type
        WHEN 'geocentric' THEN own.type = 'geographic 3D'
        ELSE (own.auth_name, own.code) = (given.auth_name, given.code) END
    GROUP BY 1, 2
)
SELECT DISTINCT source.geographic, target.geographic FROM helmert_transformation
JOIN frames AS source ON (source.auth_name, source.code) = (source_crs_auth_name, source_crs_code)
JOIN frames AS target ON (target.auth_name, target.code) = (target_crs_auth_name, target_crs_code)
WHERE NOT deprecated AND accuracy < 1 ORDER BY 1, 2
"""


def query(text):
    with contextlib.closing(
        sqlite3.connect(f"{Path(pyproj.datadir.get_data_dir(), 'proj.db').as_uri()}?mode=ro", uri=True)
    ) as db:
        return db.execute(text).fetchall()


def points_in(area, rng, count=12):
    lon = (area.west + rng.uniform(0, area.width, count) + 180) % 360 - 180
    return (
        rng.uniform(area.south, area.north, count),
        lon,
        rng.uniform(-400, 9000, count),
        rng.uniform(1985, 2040, count),
    )


def distance(ours, theirs):
    return np.linalg.norm(np.subtract(grs80.geodetic_to_ecef(*ours), grs80.geodetic_to_ecef(*theirs[:3])), axis=0)


def test_every_helmert_transformation_both_ways(rng):
    """The parameters of each, also of the old and the rough ones, between the same two conversions in PROJ."""
    count = 0
    for authority, code in query("SELECT auth_name, code FROM helmert_transformation WHERE NOT deprecated"):
        text = pyproj.crs.CoordinateOperation.from_authority(authority, code).to_proj4() or ""
        for words in [words for words in text.split("+step") if "proj=helmert" in words or "=molobadekas" in words]:
            if "+exact" in words:
                # A full rotation matrix, as for the old datums of Saba and Bonaire, must not pass for small angles.
                with pytest.raises(ValueError, match="exact"):
                    read_helmert(*read_steps(words))
                continue
            cart = "+proj=cart +ellps=GRS80"
            theirs = pyproj.Transformer.from_pipeline(f"+proj=pipeline +step {cart} +step {words} +step +inv {cart}")
            step = read_helmert(*read_steps(words))
            lat, lon, h, epoch = points_in(Area(), rng, 4)
            for direction, inverted in (("FORWARD", step.inverted), ("INVERSE", not step.inverted)):
                operation = Operation("", 0, Area(), grs80.GRS80, grs80.GRS80, (step._replace(inverted=inverted),))
                settings = DatumShift("", "", (operation,), True), True
                call = Call(shifting._kernel, settings, signature=signature_of(grs80.shift_datum))
                lon2, lat2, h2, _ = theirs.transform(lon, lat, h, epoch, direction=direction)
                assert distance(evaluate(call, (lat, lon, h, epoch), None, 1), (lat2, lon2, h2)).max() < TOLERANCE, code
            count += 1
    assert count > 1500


def compare(source, target, rng):
    """In the area of each operation that is used. Returns the largest difference."""
    frames = [pyproj.CRS(each).to_3d() for each in (source, target)]
    operations = find_shift(*frames).operations
    theirs = pyproj.Transformer.from_crs(*frames, always_xy=True)
    per_degree = [np.radians(1) / each.axis_info[0].unit_conversion_factor for each in frames]
    worst = 0
    for operation in operations:
        lat, lon, h, epoch = points_in(operation.area, rng)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*needs a grid")
            ours = grs80.shift_datum(lat, lon, h, *frames, epoch=epoch)
        lon2, lat2, h2, _ = theirs.transform(lon * per_degree[0], lat * per_degree[0], h, epoch)
        worst = max(worst, distance(ours, (lat2 / per_degree[1], lon2 / per_degree[1], h2)).max())
    return worst


def test_the_frames_that_the_database_joins_both_ways(rng):
    pairs = query(PAIRS)
    pairs = random.Random(1980).sample(pairs, min(len(pairs), int(os.environ.get("GRS80_FUZZ_EXAMPLES", 25))))
    differences = {}
    for source, target in [*pairs, *(pair[::-1] for pair in pairs)]:
        with contextlib.suppress(NoShiftError):
            differences[source, target] = compare(source, target, rng)
    assert {pair: size for pair, size in differences.items() if not size < TOLERANCE} == {}
    assert len(differences) > 1.4 * len(pairs)


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("ITRF2020", "GDA2020"),
        ("GDA94", "ITRF2014"),
        ("Aratu", "SIRGAS 2000"),
        ("MGI 1901", "Slovenia 1996"),
        ("WGS 84 (G2139)", "NAD83(2011)"),
        ("ITRF2014", "ETRS89"),
        ("ITRF2008", "NAD83(CSRS)v7"),
    ],
)
def test_frames_that_are_joined_in_several_ways_or_steps(source, target, rng):
    assert max(compare(source, target, rng), compare(target, source, rng)) < TOLERANCE
