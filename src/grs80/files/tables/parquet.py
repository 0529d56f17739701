"""Parquet files, and folders of them, through PyArrow, a batch of rows at a time."""

import contextlib
import datetime
import functools
import itertools
import os
import pathlib
import re
import urllib.parse
from collections.abc import Collection, Iterator, Sequence
from typing import IO, Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._extras import require
from grs80._files import MAX_BYTES, ContentError, check_unpacked_size, size_of
from grs80.files.meaning import Statements
from grs80.files.tables.batch import Batch
from grs80.files.tables.geoparquet import Points
from grs80.files.tables.source import LONGEST_LINE
from grs80.files.tables.structure import SAMPLE_LINES
from grs80.files.tables.table import Table
from grs80.files.tables.typed_writing import TypedWriter, as_text
from grs80.files.words import GEOID_CALLED

# Rows are gathered into groups of about this many bytes: smaller ones read slowly, and larger ones take memory.
_ROW_GROUP_BYTES = 16 << 20
# The most that the texts of one batch of rows may take.
_MOST_BYTES_AT_A_TIME = 128 << 20
# The key in a column's metadata that names the surface of its heights.
_SURFACE_KEY = b"heights_above"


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


def _parts_in(folder: str) -> list[tuple[Any, dict[str, str]]]:
    """The files as Spark, Dask and Arrow lay them out, each with the NAME=VALUE of its folders."""
    parts = []
    for path in sorted(pathlib.Path(folder).rglob("*"), key=_in_natural_order):
        steps = path.relative_to(folder).parts
        if path.is_file() and not any(step.startswith(("_", ".")) and "=" not in step for step in steps):
            with open(path, "rb") as file:
                if file.read(4) != b"PAR1":
                    raise ContentError(f"a folder is read as Parquet files, and {os.path.join(*steps)} is none")
            pairs = (map(urllib.parse.unquote, step.split("=", 1)) for step in steps[:-1] if "=" in step)
            parts.append((path, {name: value.replace("__HIVE_DEFAULT_PARTITION__", "") for name, value in pairs}))
    if not parts or any(list(keys) != list(parts[0][1]) for _, keys in parts):
        raise ContentError(
            "its files are partitioned in different ways" if parts else "this folder has no Parquet files"
        )
    return parts


def _in_natural_order(path: pathlib.Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.as_posix())


def _rows_that_fit(file: IO[bytes], metadata: Any, group: int) -> int:
    """How many rows may be unpacked at once. A dictionary stores a text once, however long and often it is used."""
    stored = metadata.row_group(group)
    check_unpacked_size(min(stored.total_byte_size, MAX_BYTES), size_of(file))
    chunks = [chunk for k in range(stored.num_columns) if (chunk := stored.column(k)).physical_type == "BYTE_ARRAY"]
    names = [each.path_in_schema for each in chunks if each.has_dictionary_page and each.total_uncompressed_size > 1000]
    longest = [1000]
    if names:
        coded = _arrow().parquet.ParquetFile(
            file, metadata=metadata, read_dictionary=names, buffer_size=1 << 20, pre_buffer=False
        )
        for first_row in itertools.islice(coded.iter_batches(1, [group], names, use_threads=False), 1):
            longest += [size for column in first_row.columns for size in _longest_entries(column)]
    if max(longest) > LONGEST_LINE:
        raise ContentError(f"a cell is longer than the limit of {LONGEST_LINE:,} characters")
    return max(_MOST_BYTES_AT_A_TIME // sum(longest), 1)


def _longest_entries(column: Any) -> Iterator[int]:
    """That of each dictionary in a column, which may be nested."""
    types = _arrow().types
    if types.is_dictionary(column.type):
        lengths = require("pyarrow.compute", "parquet", "Parquet").binary_length(column.dictionary)
        yield int(lengths.to_numpy().max(initial=0))
    elif types.is_nested(column.type):
        for child in column.flatten() if types.is_struct(column.type) else [column.values]:
            yield from _longest_entries(child)


class ParquetTable(Table):
    def __init__(self, content: str | IO[bytes]) -> None:
        """`content` is a file, or the name of a folder whose files have the same columns."""
        super().__init__()
        self.parts = _parts_in(content) if isinstance(content, str) else [(content, {})]
        self.size = self.rows_read = 0
        self.schema: Any = None
        with _reading():
            for file, _ in self._files():
                self.schema = self.schema if self.size else file.schema_arrow
                self.size += file.metadata.num_rows
            self.points = Points.of(self.schema, self._first_batch, self.stated)
            schema = self._completed(self._empty(), self.parts[0][1]).schema
        self.header, self.width = schema.names, len(schema)
        if not self.header:
            raise ContentError("the table is empty")
        for place, field in enumerate(schema):
            metadata = {key: text.decode(errors="replace") for key, text in (field.metadata or {}).items()}
            stated = self.stated_of_columns[place] = Statements()
            stated.add_surface(metadata.get(_SURFACE_KEY, ""), "its metadata")
            stated.add_unit(metadata.get(b"units", metadata.get(b"unit", "")), "its metadata")
        if self.points and "z" in self.header and self.points.has_z:
            self.stated_of_columns[self.header.index("z")] = self.points.stated_of_z
        self.first_rows = next(self.batches(self.header, (), SAMPLE_LINES)).rows

    def _files(self) -> Iterator[tuple[Any, dict[str, str]]]:
        """Each with the values that its folders' names give to all its rows."""
        for part, keys in self.parts:
            with open(part, "rb") if isinstance(part, pathlib.Path) else contextlib.nullcontext(part) as self.file:
                yield _arrow().parquet.ParquetFile(self.file, buffer_size=1 << 20, pre_buffer=False), keys

    def _stored_batches(self, most_rows: int) -> Iterator[tuple[Any, dict[str, str]]]:
        for file, keys in self._files():
            if file.metadata.num_rows and not file.schema_arrow.equals(self.schema):
                raise ContentError(f"{self.file.name} has other columns, or other types, than the files before it")
            for group in range(file.num_row_groups):
                rows = min(most_rows, _rows_that_fit(self.file, file.metadata, group))
                for columns in file.iter_batches(rows, row_groups=[group], use_threads=False):
                    columns.validate(full=True)
                    yield columns, keys

    def _empty(self) -> Any:
        return _arrow().RecordBatch.from_pylist([], self.schema)

    def _first_batch(self) -> Any:
        return next(self._stored_batches(SAMPLE_LINES), (self._empty(),))[0]

    def _completed(self, columns: Any, keys: dict[str, str]) -> Any:
        """With the columns that the file holds in its geometry and in its folders' names."""
        arrow, schema, arrays = _arrow(), columns.schema, columns.columns
        added = {name: arrow.repeat(value, columns.num_rows) for name, value in keys.items()}
        added |= {
            name: arrow.array(each, from_pandas=True)
            for name, each in (self.points(columns) if self.points else {}).items()
        }
        for name in (name for name in added if name not in columns.schema.names):
            schema, arrays = schema.append(arrow.field(name, added[name].type)), [*arrays, added[name]]
        return arrow.RecordBatch.from_arrays(arrays, schema=schema) if added else columns

    def batches(self, header: list[str], used: Collection[int], most_rows: int) -> Iterator[Batch]:
        self.rows_read = 0
        with _reading():
            for columns, keys in self._stored_batches(most_rows):
                self.rows_read += columns.num_rows
                yield _ArrowBatch(self._completed(columns, keys), self.rows_read - columns.num_rows + 1)
            if not self.rows_read:
                yield _ArrowBatch(self._completed(self._empty(), self.parts[0][1]), 1)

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
        for name, style in zip(self.names[len(schema) :], self.styles, strict=True):
            declared = {_SURFACE_KEY: GEOID_CALLED + style.geoid} if style.geoid else None
            schema = schema.append(self.arrow.field(name, self.arrow.float64(), metadata=declared))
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
