"""A check of a netCDF-3 header against the size of its file, by Unidata's "File Format Specifications".

The C library makes none: it reads zeros past the end of a cut file, and a damaged count can crash it.
"""

import math
from typing import IO

from grs80._files import ContentError, size_of

_TYPE_SIZES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))
_LONGEST_NAME, _MOST_DIMENSIONS = 256, 1024


class _Header:
    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.size = file, size_of(file)
        version = file.read(4)[3]
        self.count_size, self.offset_size = (8 if version == 5 else 4), (4 if version == 1 else 8)

    def require(self, condition: bool) -> None:
        if not condition:
            raise ContentError("its netCDF header is damaged or cut short")

    def integer(self, size: int) -> int:
        content = self.file.read(size)
        self.require(len(content) == size)
        return int.from_bytes(content)

    def count(self, most: float = math.inf) -> int:
        count = self.integer(self.count_size)
        self.require(count <= most)
        return count

    def skip(self, size: int) -> None:
        self.require(self.file.seek(size + -size % 4, 1) <= self.size)

    def named_items(self) -> range:
        self.integer(4)
        return range(self.count(self.size // 8))

    def skip_name(self) -> None:
        length = self.count(_LONGEST_NAME)
        self.require(length > 0)
        self.skip(length)

    def type_size(self) -> int:
        kind = self.integer(4)
        self.require(kind in _TYPE_SIZES)
        return _TYPE_SIZES[kind]

    def skip_attributes(self) -> None:
        for _ in self.named_items():
            self.skip_name()
            self.skip(self.type_size() * self.count(self.size))


def check_whole(file: IO[bytes]) -> None:
    header = _Header(file)
    records, lengths = header.count(), []
    for _ in header.named_items():
        header.skip_name()
        lengths.append(header.count())
    header.skip_attributes()
    fixed: list[tuple[int, int]] = []
    in_records: list[tuple[int, int]] = []
    for _ in header.named_items():
        header.skip_name()
        shape = [lengths[header.count(len(lengths) - 1)] for _ in range(header.count(_MOST_DIMENSIONS))]
        header.skip_attributes()
        size = header.type_size() * math.prod(filter(None, shape))
        header.count()
        # The dimension that can grow has the length 0, and its variables take turns, record by record.
        (in_records if 0 in shape else fixed).append((header.integer(header.offset_size), size))
    record_size = sum(size + (-size % 4 if len(in_records) > 1 else 0) for _, size in in_records)
    last_record = [(start + (records - 1) * record_size, size) for start, size in in_records if records]
    if any(start + size > header.size for start, size in fixed + last_record):
        raise ContentError("cut short: its header claims more data than the file holds")
