"""Shifts between reference frames, by the Helmert transformations in the database of PROJ."""
