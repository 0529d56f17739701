"""Put stand-ins in place of another library's functions, and take them out again."""

import functools
from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple

from grs80.compat._standin import DeclinedError

# A wrong call is declined too, so that the error is the library's own.
DECLINING = (DeclinedError, AttributeError, KeyError, TypeError, ValueError)


class Replacement(NamedTuple):
    # A class, or a package, whose submodules are then searched too.
    owner: Any
    name: str
    original: Any
    stand_in: Any
    clean_up: Callable[[], None] | None = None

    @property
    def label(self) -> str:
        return f"{self.owner.__name__}.{self.name}" if isinstance(self.owner, type) else self.name

    def apply(self) -> None:
        self._swap(self.original, self.stand_in)

    def undo(self) -> None:
        self._swap(self.stand_in, self.original)
        if self.clean_up:
            self.clean_up()

    def _swap(self, old: Any, new: Any) -> None:
        owners = [self.owner]
        if not isinstance(self.owner, type):
            modules = [each for each in vars(self.owner).values() if isinstance(each, ModuleType)]
            owners += [module for module in modules if module.__package__ == self.owner.__name__]
        for owner in owners:
            if vars(owner).get(self.name) is old:
                setattr(owner, self.name, new)


def replacing(owner: Any, name: str, fast: Callable[..., Any]) -> Replacement:
    """Try `fast`, and leave to the original any call that it declines."""
    original = getattr(owner, name)

    @functools.wraps(original)
    def stand_in(*arguments: Any, **keywords: Any) -> Any:
        try:
            return fast(*arguments, **keywords)
        except DECLINING:
            pass
        return original(*arguments, **keywords)

    return Replacement(owner, name, original, stand_in)
