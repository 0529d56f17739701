"""Reading users' files safely."""

import codecs
import contextlib
import io
import os
import re
import zlib
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from grs80.errors import FormatError

FilePath = str | os.PathLike[str]

# A compressed file may unpack to FREE_BYTES plus MAX_RATIO times its size, and never to more than MAX_BYTES.
FREE_BYTES = 128 << 20
MAX_RATIO = 200
MAX_BYTES = 4 << 30
_GZIP, _ZIP = b"\x1f\x8b\x08", b"PK\x03\x04"
# Files that people have in place of the one they meant, by how they begin.
_FOREIGN = {
    rb"version https://git-lfs": "a Git LFS pointer (git lfs pull gets the file itself)",
    rb"[./]*(?:git/)?annex/objects/": "a git-annex pointer (git annex get gets the file itself)",
    rb"(?is)\s*(?:<\?xml.*?>\s*)?(?:<!--.*?-->\s*)?<(?:!doctype html|html|head|body|title|h1)": (
        "an HTML page, such as the error or login page of a failed download"
    ),
    rb"\s*<(?:\?xml|[A-Za-z]+[ >])": "XML, such as the error message of a failed download",
    rb'\s*\{\s*"': "JSON, such as the error message of a failed download",
    rb"(?i)\s*(?:40[0-9]|50[0-9]):? +[a-z]{3,}|not found": "the error message of a failed download",
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture",
    rb"LASF": "a lidar point cloud",
    rb"SQLite format": "an SQLite database or GeoPackage",
    rb"(?s)PK\x03\x04.{26}(?:\[Content_Types\]|mimetype)|\xd0\xcf\x11\xe0": "a spreadsheet or other office document",
    rb"PK\x03\x04": "a zip archive (unpack it first)",
    rb"(?s).{257}ustar": "a tar archive (unpack it first)",
    rb"BZh[1-9]|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|\x1f\x9d": "a compressed archive (unpack it first)",
}


class FileIdentity(NamedTuple):
    """Differs once the file or a sidecar has been changed or replaced."""

    path: str
    size: int
    modified: int
    changed: int
    inode: int
    sidecars: tuple["FileIdentity", ...] = ()


def identity_of(path: str) -> FileIdentity:
    return _own_identity(path)._replace(sidecars=tuple(map(_own_identity, sidecars_of(path))))


def _own_identity(path: str) -> FileIdentity:
    status = os.stat(path)
    return FileIdentity(os.path.abspath(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)


def sidecars_of(path: str) -> list[str]:
    """GDAL's notes on a raster, and its mask, where they lie beside it."""
    return [path + suffix for suffix in (".aux.xml", ".msk", ".MSK") if os.access(path + suffix, os.F_OK)]


class ContentError(Exception):
    """What is wrong with a file, raised by a reader that need not know the file's name."""


@contextlib.contextmanager
def naming(path: FilePath) -> Iterator[None]:
    try:
        yield
    except ContentError as error:
        named = FormatError(f"{os.fspath(path)}: {error}")
        if hasattr(error, "shell_message"):
            vars(named)["shell_message"] = f"{os.fspath(path)}: {error.shell_message}"
        raise named from None


def check_path(name: str, path: Any) -> str:
    if not isinstance(path, (str, os.PathLike)):
        raise TypeError(f"{name} must be a path, not {type(path).__name__}")
    return os.path.expanduser(os.fsdecode(path))


def extension(path: str) -> str:
    return os.path.splitext(path.lower().removesuffix(".gz"))[1]


def check_unpacked_size(size: int, packed_size: int) -> None:
    if size > max(packed_size, min(FREE_BYTES + MAX_RATIO * packed_size, MAX_BYTES)):
        raise ContentError(
            f"it unpacks past the limit ({FREE_BYTES >> 20} MiB plus {MAX_RATIO} times its packed size, "
            f"at most {MAX_BYTES >> 30} GiB); if you trust it, unpack it first"
        )


def unpack(stream: IO[bytes], packed: IO[bytes]) -> bytes:
    """All of a decompressing stream, stopping as soon as it outgrows what it has consumed of `packed`."""
    content, start = io.BytesIO(), packed.tell()
    try:
        while piece := stream.read(1 << 22):
            content.write(piece)
            check_unpacked_size(content.tell(), abs(packed.tell() - start))
    except EOFError:
        raise ContentError("the compressed data is cut short") from None
    except (OSError, zlib.error) as error:
        raise ContentError(f"the compressed data is damaged ({error})") from None
    return content.getvalue()


def foreign_kind(head: bytes) -> str | None:
    """What a file that could not be read seems to be, from its first bytes."""
    head = head[:2048].removeprefix(codecs.BOM_UTF8)
    return next((kind for mark, kind in _FOREIGN.items() if re.match(mark, head)), None)


def is_zip(file: IO[bytes]) -> bool:
    return _starts_with(file, _ZIP)


def _starts_with(file: IO[bytes], magic: bytes) -> bool:
    found = file.read(len(magic)) == magic
    file.seek(0)
    return found


@contextlib.contextmanager
def open_unpacked(path: str) -> Iterator[IO[bytes]]:
    """The file itself, or if it is gzipped, its content in memory."""
    with open(path, "rb") as file:
        if _starts_with(file, _GZIP):
            import gzip

            content = io.BytesIO(unpack(gzip.GzipFile(fileobj=file), file))  # type: ignore[arg-type]
            content.name = path
            yield content
        else:
            yield file


def size_of(file: IO[bytes]) -> int:
    position, size = file.tell(), file.seek(0, os.SEEK_END)
    file.seek(position)
    return size


def plain_text(content: bytes) -> bytes:
    """Text with no byte-order mark, in which ASCII is ASCII and lines end in LF or CRLF."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", "replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8)
    return content if b"\n" in content else content.replace(b"\r", b"\n")


def decode(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")


def line_at(text: bytes, position: int) -> int:
    return text.count(b"\n", 0, position) + 1


def check_last_number(text: bytes, line: int) -> None:
    """Catch a file cut within its last number: no line end, and a shorter form than the lines before end in."""
    if not text or text[-1:].isspace():
        return
    endings = [line.split()[-1] for line in text[-4000:].splitlines()[1:] if line.strip()][-4:]
    tails = [len(re.sub(rb"^[-+]?\d*", b"", ending)) for ending in endings]
    if len(tails) > 2 and len(set(tails[:-1])) == 1 and tails[-1] < tails[0]:
        raise ContentError(f"line {line}: the file is cut short within its last number")
