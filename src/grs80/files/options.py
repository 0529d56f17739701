"""What the user states about a file and a job. These are the command's options, and Python's keywords."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from grs80.files.report import OptionError

_CHOICES = {
    "to": ("elevation", "h"),
    "height_is": ("elevation", "h"),
    "unit": ("m", "ft", "usft"),
    "decimal": (".", ","),
}
FOR_READING_TABLES = ("columns", "sheet", "header_line", "no_header", "skip_lines", "delimiter", "decimal", "encoding")
FOR_TABLES = (*FOR_READING_TABLES, "like_input", "verbatim")
FOR_RASTERS = ("band", "round")


class Options(NamedTuple):
    # What the numbers mean.
    crs: Any = None
    unit: str | None = None
    height_is: str | None = None
    epoch: Any = None
    ellipsoid: Any = None

    to: str | None = None
    geoid: Any = None
    from_geoid: Any = None
    geoid_format: str | None = None
    method: Any = None
    nodata: Any = "strict"

    columns: str | Sequence[str] | Mapping[str, str | int] | None = None
    sheet: str | int | None = None
    header_line: int | None = None
    no_header: bool = False
    skip_lines: int = 0
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    like_input: bool = False
    verbatim: bool = False

    band: int | None = None
    round: bool = False

    keep_going: bool = False
    dry_run: bool = False

    def check(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                raise OptionError(f"`{name}` must be one of {', '.join(map(repr, choices))}, not {value!r}")

    def refuse(self, names: Sequence[str], reason: str) -> None:
        """An option that would have no effect is a mistake."""
        for name in names:
            if getattr(self, name) != self._field_defaults[name]:
                raise OptionError(f"`{name}` {reason}")


NAMES = Options._fields


def check_keywords(function: str, given: Mapping[str, Any], allowed: Sequence[str]) -> None:
    for name in given.keys() - set(allowed):
        raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
