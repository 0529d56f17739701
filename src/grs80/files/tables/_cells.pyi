from collections.abc import Callable, Sequence
from typing import Any

class PlainRows:
    def __len__(self) -> int: ...
    def as_lists(self) -> list[list[str]]: ...
    def read_column(self, column: int, point: bytes, values: Any) -> list[int]: ...

def plain_rows(
    content: bytes, delimiter: bytes, fields_per_column: Any, first_name: bytes, longest_line: int
) -> PlainRows | None: ...
def read_column(rows: list[list[str]], column: int, point: bytes, values: Any) -> list[int]: ...
def format_rows(
    rows: list[list[str]] | PlainRows,
    results: Any,
    decimals: Sequence[int],
    escape: Callable[[str, bool], str],
    delimiter: bytes,
    point: bytes,
    line_end: bytes,
) -> bytes: ...
