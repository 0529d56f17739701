"""From a file or pipe to numbered lines of text."""

import codecs
import contextlib
import gzip
import io
import os
import shutil
import stat
import tempfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

from grs80._files import ContentError
from grs80.files.report import OptionError, Report

LONGEST_LINE = 100_000
Lines = Iterator[tuple[int, str]]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


class _Counted(io.RawIOBase):
    """Counts the bytes read, and can look at the first ones even from a pipe."""

    def __init__(self, file: IO[bytes] | gzip.GzipFile) -> None:
        self.file: Any = file
        self.head = self.pending = file.read(512)
        self.position = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece, self.pending = self.pending[: len(buffer)], self.pending[len(buffer) :]
        piece = piece or self.file.read1(len(buffer))
        buffer[: len(piece)] = piece
        self.position += len(piece)
        return len(piece)


class Source:
    def __init__(self, file: IO[bytes], encoding: str | None, report: Report) -> None:
        status, self.report = os.fstat(file.fileno()), report
        self.size = status.st_size if stat.S_ISREG(status.st_mode) else None
        self.packed = raw = _Counted(file)
        with _unpacking():
            if raw.head.startswith(b"\x1f\x8b"):
                raw = _Counted(gzip.GzipFile(fileobj=io.BufferedReader(raw)))
        self.file, self.unpacked, self.head = file, raw, raw.head
        self.legacy = self.has_byte_order_mark = False
        self.line_number, self.read_ahead = 0, io.StringIO()
        codecs.register_error("grs80-cp1252", self._as_cp1252)
        self.encoding = encoding or _encoding_of(raw.head)
        errors = "grs80-cp1252" if not encoding and self.encoding == "utf-8" else "strict"
        try:
            self.text = io.TextIOWrapper(io.BufferedReader(raw, 1 << 16), self.encoding, errors, newline="")
        except LookupError:
            raise OptionError(f"`encoding={encoding}` is not known") from None

    @contextlib.contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The content, for the formats that keep their index at the end. That of a pipe goes to a temporary file."""
        if self.size is not None and self.unpacked is self.packed:
            self.file.seek(0)
            yield self.file
            return
        with tempfile.TemporaryFile() as copy:
            with _unpacking():
                shutil.copyfileobj(self.unpacked, copy)
            copy.seek(0)
            yield copy

    def encoding_so_far(self) -> str:
        """It changes at the first byte that is not UTF-8."""
        return "cp1252" if self.legacy else self.encoding

    def _as_cp1252(self, error: Any) -> tuple[str, int]:
        if not self.legacy:
            self.legacy = True
            self.report.note(
                "the table is not UTF-8, so its text is read as Windows-1252; if that is wrong, add `encoding`"
            )
        byte = error.object[error.start : error.start + 1]
        return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1

    def lines(self) -> Lines:
        with self._decoding():
            line = self._next_line()
            self.has_byte_order_mark = line.startswith("\ufeff")
            line = line.removeprefix("\ufeff")
            while line:
                self.line_number += 1
                if len(line) > LONGEST_LINE or "\0" in line:
                    cause = "is not text" if "\0" in line else f"is longer than {LONGEST_LINE} characters"
                    raise ContentError(f"line {self.line_number} {cause}")
                yield self.line_number, line
                line = self._next_line()

    def _next_line(self) -> str:
        return self.read_ahead.readline(LONGEST_LINE + 2) or self.text.readline(LONGEST_LINE + 2)

    def peek(self, characters: int) -> str:
        """The next whole lines, about so long. `lines` gives them still, unless they are skipped."""
        with self._decoding():
            block = self.read_ahead.read()
            if len(block) < characters:
                block += self.text.read(characters - len(block)) + self.text.readline(LONGEST_LINE + 2)
        self.read_ahead = io.StringIO(block, newline="")
        return block

    def skip_peeked(self, line_count: int) -> None:
        self.read_ahead = io.StringIO()
        self.line_number += line_count

    @contextlib.contextmanager
    def _decoding(self) -> Iterator[None]:
        try:
            with _unpacking():
                yield
        except UnicodeError:
            raise ContentError(
                f"the text after line {self.line_number} is not in {self.encoding}: name its encoding with `encoding`"
            ) from None


@contextlib.contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise ContentError("the compressed data is damaged or cut short") from None


def _encoding_of(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Digits and delimiters in UTF-16 have a zero for one of their bytes.
    even, odd = head[::2].count(0), head[1::2].count(0)
    return "utf-8" if abs(even - odd) <= len(head) / 4 else "utf-16-be" if even > odd else "utf-16-le"
