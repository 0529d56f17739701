"""Numba calls `register` before it first compiles anything, through the package's entry point."""


def register() -> None:
    from grs80._entrances.numba_functions import register_all

    register_all()
