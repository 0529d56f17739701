"""Parquet files, through PyArrow, a batch of rows at a time."""

import contextlib
import datetime
import functools
from collections.abc import Collection, Iterator, Sequence
from typing import IO, Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._extras import require
from grs80._files import ContentError
from grs80.cli.tables.batch import Batch
from grs80.cli.tables.structure import SAMPLE_LINES
from grs80.cli.tables.table import Table
from grs80.cli.tables.typed_writing import TypedWriter, as_text

# Rows are gathered into groups of about this many bytes: smaller ones read slowly, and larger ones take memory.
_ROW_GROUP_BYTES = 16 << 20


@functools.cache
def _arrow() -> Any:
    require("pyarrow.parquet", "parquet", "Parquet")
    return require("pyarrow", "parquet", "Parquet")


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    arrow = _arrow()
    try:
        yield
    except (arrow.ArrowException, OSError, UnicodeError, OverflowError) as error:
        raise ContentError(f"this Parquet file is damaged or cut short ({error})") from None


class _ArrowBatch(Batch):
    """Cells become text only if something asks for that."""

    def __init__(self, columns: Any, first_number: int) -> None:
        super().__init__([], range(first_number, first_number + columns.num_rows))
        self.columns = columns

    @functools.cached_property
    def rows(self) -> list[list[str]]:
        with _reading():
            return list(map(list, zip(*map(_texts, self.columns.columns), strict=True)))

    def numbers(self, place: int, decimal_mark: str) -> tuple[Array, Sequence[int]]:
        column, types = self.columns.column(place), _arrow().types
        if not (types.is_floating(column.type) or types.is_integer(column.type)):
            return super().numbers(place, decimal_mark)
        return np.array(column.to_numpy(zero_copy_only=False), dtype=float), ()

    def typed_columns(self) -> list[list[Any]]:
        with _reading():
            return list(map(_values, self.columns.columns))


def _values(column: Any) -> list[Any]:
    # Python's times end at microseconds.
    if getattr(column.type, "unit", "") == "ns":
        try:
            return _values(column.cast(_arrow().timestamp("us", column.type.tz)))
        except (_arrow().ArrowException, AttributeError):
            return _texts(column)
    return column.to_pylist()  # type: ignore[no-any-return]


def _texts(column: Any) -> list[str]:
    arrow = _arrow()
    if not (arrow.types.is_binary(column.type) or arrow.types.is_large_binary(column.type)):
        with contextlib.suppress(arrow.ArrowNotImplementedError, arrow.ArrowInvalid):
            return column.cast(arrow.string()).fill_null("").to_pylist()  # type: ignore[no-any-return]
    return list(map(as_text, column.to_pylist()))


class ParquetTable(Table):
    def __init__(self, file: IO[bytes]) -> None:
        with _reading():
            self.file = _arrow().parquet.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
            self.header, self.size = self.file.schema_arrow.names, self.file.metadata.num_rows
        self.width, self.rows_read = len(self.header), 0
        if not self.header:
            raise ContentError("the table is empty")
        self.first_rows = next(self.batches(self.header, (), SAMPLE_LINES)).rows

    def batches(self, header: list[str], used: Collection[int], most_rows: int) -> Iterator[Batch]:
        self.rows_read = 0
        with _reading():
            for group in range(self.file.num_row_groups):
                for columns in self.file.iter_batches(most_rows, row_groups=[group], use_threads=False):
                    columns.validate(full=True)
                    self.rows_read += columns.num_rows
                    yield _ArrowBatch(columns, self.rows_read - columns.num_rows + 1)
            if not self.rows_read:
                yield _ArrowBatch(_arrow().RecordBatch.from_pylist([], self.file.schema_arrow), 1)

    def amount_read(self) -> int:
        return self.rows_read


class ParquetWriter(TypedWriter):
    def prepare(self) -> None:
        self.arrow = _arrow()
        self.writer: Any = None
        self.group: list[Any] = []
        self.group_bytes = 0

    def write(self, batch: Batch, results: Sequence[Any]) -> None:
        if isinstance(batch, _ArrowBatch):
            self._add(batch.columns.schema, batch.columns.columns, self.in_columns_units(batch, results))
        else:
            super().write(batch, results)

    def finish(self) -> None:
        types = [self._type_for(kinds) for kinds in self.kinds]
        schema = self.arrow.schema(zip(_distinct(self.names[: len(types)]), types, strict=True))
        for columns, results in self.typed_batches():
            self._add(schema, [self._array(*each) for each in zip(columns, types, strict=True)], results)
        self._write_group()
        self.writer.close()

    def close(self) -> None:
        if self.writer:
            with contextlib.suppress(OSError):
                self.writer.close()
        super().close()

    def _type_for(self, kinds: set[type]) -> Any:
        types = {
            frozenset({int}): self.arrow.int64(),
            frozenset({float}): self.arrow.float64(),
            frozenset({int, float}): self.arrow.float64(),
            frozenset({bool}): self.arrow.bool_(),
            frozenset({datetime.datetime}): self.arrow.timestamp("us"),
            frozenset({datetime.date}): self.arrow.date32(),
            frozenset({datetime.time}): self.arrow.time64("us"),
        }
        return types.get(frozenset(kinds), self.arrow.string())

    def _array(self, cells: list[Any], kind: Any) -> Any:
        if kind == self.arrow.string():
            cells = [as_text(cell) or None for cell in cells]
        elif kind == self.arrow.float64() and int in set(map(type, cells)):
            cells = [cell if cell is None else float(cell) for cell in cells]
        return self.arrow.array(cells, kind)

    def _add(self, schema: Any, arrays: list[Any], results: Array) -> None:
        for name in self.names[len(schema) :]:
            schema = schema.append(self.arrow.field(name, self.arrow.float64()))
        arrays = [*arrays, *(self.arrow.array(values, mask=np.isnan(values)) for values in results)]
        self.writer = self.writer or self.arrow.parquet.ParquetWriter(self.file, schema)
        self.group.append(self.arrow.RecordBatch.from_arrays(arrays, schema=schema))
        self.group_bytes += self.group[-1].nbytes
        if self.group_bytes > _ROW_GROUP_BYTES:
            self._write_group()

    def _write_group(self) -> None:
        if self.group:
            self.writer.write_table(self.arrow.Table.from_batches(self.group))
        self.group, self.group_bytes = [], 0


def _distinct(names: Sequence[str]) -> list[str]:
    """Parquet's readers find columns by name."""
    return [
        name if name and name not in names[:place] else f"{name or 'column'}{place + 1}"
        for place, name in enumerate(names)
    ]
