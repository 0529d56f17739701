"""Stored pickles look for these functions here. They are in regional/stokes.py."""

from grs80._moved import formerly_in

vars()["__getattr__"] = formerly_in(__name__, "stokes", "stokes_function", "regional_geoid")
