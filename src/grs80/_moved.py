"""A pickle names a function by its module, so a released function must still be found in the one that it has left."""

import sys
from collections.abc import Callable


def formerly_in(module: str, *names: str) -> Callable[[str], object]:
    """The `__getattr__` of such a module. Set through `vars()`, it leaves type checkers to refuse unknown names."""

    def find(name: str) -> object:
        if name not in names:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(sys.modules["grs80"], name)

    return find
