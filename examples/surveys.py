"""Readers of the two public surveys that the examples use."""

import argparse
import os
from pathlib import Path

import numpy as np

import grs80


def folders(description: str | None) -> tuple[Path, Path]:
    """The data folder and the folder for results, from the command line."""
    parser = argparse.ArgumentParser(description=description)
    default = os.environ.get("GRS80_TEST_DATA")
    parser.add_argument("--data", type=Path, default=default, required=not default, help="holds surveys/ and the rest")
    parser.add_argument("--output", type=Path, default=Path(), help="where to put maps and grids")
    arguments = parser.parse_args()
    return arguments.data, arguments.output


def south_africa(data: Path) -> tuple[np.ndarray, ...]:
    """lat, lon, elevation, water depth and gravity in m/s². The file has a ship's depth as a negative elevation."""
    lat, lon, height, mgal = np.loadtxt(data / "surveys/south-africa-gravity.ast", unpack=True)
    return lat, lon, np.maximum(height, 0), np.maximum(-height, 0), mgal * grs80.MGAL


def australia(data: Path) -> tuple[np.ndarray, ...]:
    """lat, lon, elevation, h, x, y and z."""
    rows = [line[20:].split() for line in (data / "surveys/australian-stations.dat").read_text().splitlines()]
    angles = [[_unpack(angle) for angle in row[4:6]] for row in rows]
    return tuple(np.c_[angles, np.array([row[6:11] for row in rows], float)].T)


def _unpack(angle: str) -> float:
    """Degrees from DD.MMSSsssss."""
    degrees, digits = angle.lstrip("-").split(".")
    value = int(degrees) + int(digits[:2]) / 60 + float(f"{digits[2:4]}.{digits[4:]}") / 3600
    return -value if angle.startswith("-") else value
