"""Ellipsoids as the command line gives them."""

from typing import Any

import grs80
from grs80.cli._options import DEFINING_VALUES, decimal


def defined_by(values: dict[str, Any], prefix: str = "") -> grs80.Ellipsoid:
    level = bool(values.keys() & {"gm", "omega", "j2", "c20"})
    if missing := [prefix + name for name in ("a", "gm", "omega")[: 3 if level else 1] if name not in values]:
        raise ValueError(f"this ellipsoid also needs {' and '.join(missing)}")
    return (grs80.LevelEllipsoid if level else grs80.Ellipsoid)(**values)


def ellipsoid_named(text: str | None) -> grs80.Ellipsoid:
    """From a name, or from values such as a=1738000,f=0."""
    if not text or "=" not in text:
        return grs80.get_ellipsoid(text or "GRS80")
    try:
        values = {name.strip(): decimal(value) for name, value in (pair.split("=") for pair in text.split(","))}
    except ValueError:
        values = {}
    if not values or values.keys() - DEFINING_VALUES.keys():
        raise ValueError(f"--ellipsoid {text} must be NAME=NUMBER pairs, with names from {', '.join(DEFINING_VALUES)}")
    return defined_by(values)
