"""From a pyproj Transformer to a kernel: its pipeline, its grids, and its choice among operations."""
