"""LAS and LAZ point clouds, through laspy."""
