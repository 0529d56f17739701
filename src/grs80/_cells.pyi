from collections.abc import Callable, Sequence
from typing import Any

def read_column(rows: list[list[str]], column: int, point: bytes, values: Any) -> list[int]: ...
def format_rows(
    rows: list[list[str]],
    results: Any,
    decimals: Sequence[int],
    escape: Callable[[str, bool], str],
    delimiter: bytes,
    point: bytes,
    line_end: bytes,
) -> bytes: ...
