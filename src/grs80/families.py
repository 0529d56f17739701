"""Stored pickles look for these functions here. They are in eccentricity.py."""

from grs80._moved import formerly_in

vars()["__getattr__"] = formerly_in(__name__, "solve_e2", "q0", "q0_prime")
