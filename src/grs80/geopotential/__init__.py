"""Spherical-harmonic models of the gravity field, and Stokes' integral."""
