"""Write a file whole or not at all."""

import contextlib
import errno
import os
import stat
from collections.abc import Iterator
from typing import IO

# The system reports these without the name of the file that was being written.
_NO_ROOM = {getattr(errno, name) for name in ("ENOSPC", "EDQUOT", "EFBIG") if hasattr(errno, name)}


@contextlib.contextmanager
def write_atomically(path: str) -> Iterator[IO[bytes]]:
    """The file appears whole or not at all. A device or pipe, which cannot be replaced, is written directly."""
    if _is_special(path):
        with _blaming(path, path), open(path, "wb") as file:
            yield file
    else:
        with draft_of(path) as draft, open(draft, "wb") as file:
            yield file


@contextlib.contextmanager
def draft_of(path: str) -> Iterator[str]:
    """For libraries that write by name: an empty file that takes the place of `path` if the block succeeds."""
    if _is_special(path):
        raise ValueError(f"cannot write {path}: this format needs an ordinary file, not a folder, device or pipe")
    mode = stat.S_IMODE(os.stat(path).st_mode) if os.path.exists(path) else None
    # Renaming asks only for the folder's permission, and the superuser may write anything.
    if mode is not None and not (mode & 0o222 and os.access(path, os.W_OK)):
        raise PermissionError(errno.EACCES, "the file is read-only, so it is not replaced", path)
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".grs80-{os.urandom(6).hex()}.part")
    with _blaming(path, draft):
        try:
            with open(draft, "xb"):
                if mode is not None:
                    os.chmod(draft, mode | stat.S_IRUSR | stat.S_IWUSR)
            yield draft
            with open(draft, "r+b") as file:
                os.fsync(file.fileno())
            if mode is not None:
                os.chmod(draft, mode)
            os.replace(draft, target)
        except BaseException:
            with contextlib.suppress(OSError):
                os.remove(draft)
            raise


def start_saving(draft: str) -> None:
    """A draft must be on the disk before it replaces a file. Sending it there as it grows shortens that wait."""
    if hasattr(os, "posix_fadvise"):
        with contextlib.suppress(OSError), open(draft, "rb") as file:
            # Linux answers this advice by starting to write, and does not wait.
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _is_special(path: str) -> bool:
    return os.path.exists(path) and not stat.S_ISREG(os.stat(path).st_mode)


@contextlib.contextmanager
def _blaming(path: str, draft: str) -> Iterator[None]:
    """Errors in writing name the file that the user asked for."""
    try:
        yield
    except OSError as error:
        if error.filename == draft or (error.filename is None and error.errno in _NO_ROOM):
            error.filename = path
            del error.filename2
        raise
