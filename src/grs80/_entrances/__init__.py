"""The ways to the kernels from compiled code."""
