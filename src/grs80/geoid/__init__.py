"""Grids, and heights above the geoid."""
