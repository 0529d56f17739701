"""The package's own warning and error."""

from collections.abc import Mapping
from typing import TypeVar

_Error = TypeVar("_Error", bound=BaseException)


class DomainWarning(RuntimeWarning):
    """Some points were impossible and got NaN. The message counts them and names the likely cause.

    Attributes
    ----------
    count : int
        How many points were impossible.
    causes : dict
        The number of points for each cause, by its description.
    """

    def __init__(self, *arguments: object, causes: Mapping[str, int] | None = None) -> None:
        super().__init__(*arguments)
        self.causes = dict(causes or {})
        self.count = sum(self.causes.values())


class FormatError(ValueError):
    """A file cannot be read. The message names the file, the cause and, for text, the line."""


def with_advice(error: _Error, *, python: str, shell: str) -> _Error:
    """End an error's message with what to do. The command shows `shell_message`, which speaks of its own options."""
    vars(error)["shell_message"] = f"{error}{shell}"
    error.args = (f"{error}{python}",)
    return error
