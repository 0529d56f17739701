"""Downloading a named file. This is the only module that uses the network."""

import contextlib
import errno
import hashlib
import importlib.util
import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from grs80._atomic import write_atomically
from grs80._extras import require
from grs80.named.catalogue import Entry, advice_on_unknown, entry_named, readable_size
from grs80.named.folders import AFTER_FETCHING, folders, own_folder

# How long the server may be silent, in seconds.
_PATIENCE = 60
# For a file whose size is not published.
_LARGEST = 1 << 30


def fetch(name: str) -> Path:
    """Download a published geoid or geopotential model, so that it can be used by name from then on.

    This is the only function that uses the network, and it needs the extra `fetch`. If an intact copy is on the
    machine already, nothing is downloaded. The file appears whole, with its checksum verified, or not at all, and
    several processes may fetch it at once.

    Files go to the folder that the environment variable `GRS80_DATA` names, by default the user's cache.
    `GRS80_DATA_URL` may name a mirror that serves them by file name.

    Parameters
    ----------
    name : str
        A name that `find_geoids` lists, such as "GEOID18"; the EPSG code of a vertical system, such as "EPSG:3855";
        PROJ's file name; or a model, such as "EIGEN-6C4". "EGM96" and "EGM2008" are the geoid grids, and their
        models are "EGM96.gfc" and "EGM2008.gfc".

    Returns
    -------
    pathlib.Path
        The file.

    Raises
    ------
    ValueError
        If the name is unknown, or stands for several grids.
    OSError
        If the download fails. The message says why.

    References
    ----------
    The grids are those of PROJ-data (https://cdn.proj.org), and the models are ICGEM's (https://icgem.gfz.de).

    Examples
    --------
    >>> import grs80
    >>> grs80.fetch("EGM2008").name  # doctest: +SKIP
    'us_nga_egm08_25.tif'
    """
    entry = entry_to_fetch(name)
    return intact_copy(entry) or download(entry)


def entry_to_fetch(name: str) -> Entry:
    if not isinstance(name, str):
        raise TypeError(f"name must be the name of a geoid or model, not {type(name).__name__}")
    if entry := entry_named(name, "geoid") or entry_named(name, "model"):
        return entry
    raise ValueError(f"no geoid or model is called {name!r}. {advice_on_unknown(name, 'geoid', 'model')}")


def intact_copy(entry: Entry) -> Path | None:
    """The copy that the name would be answered with, if its checksum is right."""
    for folder in folders(entry.kind):
        path = Path(folder, entry.file).absolute()
        if path.is_file():
            with contextlib.suppress(OSError), open(path, "rb") as file:
                return path if hashlib.file_digest(file, "sha256").hexdigest() == entry.sha256 else None
            break
    return None


def download(entry: Entry) -> Path:
    pooch = require("pooch", "fetch", "downloading")
    url, path = _address(entry), Path(own_folder(), entry.file)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with _naming_the_cause(url, entry), write_atomically(str(path)) as file, _progress(entry) as advance:
            receiver = _Receiver(file, entry, url, advance)
            pooch.HTTPDownloader(chunk_size=1 << 16, timeout=_PATIENCE)(url, receiver, None)
            receiver.check()
    except PermissionError:
        # On Windows the file cannot be replaced while another process, which fetched it first, is reading it.
        if intact_copy(entry) != path:
            raise
    for forget in AFTER_FETCHING:
        forget()
    return path


def _address(entry: Entry) -> str:
    folder = os.environ.get("GRS80_DATA_URL") or entry.address
    if not folder.lower().startswith(("http://", "https://")):
        raise ValueError("GRS80_DATA_URL must begin with http:// or https://. For a folder of files, set GRS80_DATA")
    return f"{folder.rstrip('/')}/{entry.file}"


def _failure(kind: type[OSError], url: str, cause: str, number: int = errno.EIO) -> OSError:
    without_password = re.sub(r"//[^/]*@", "//", url)
    return kind(number, f"could not fetch {without_password}: {cause}. Nothing was kept")


class _Receiver:
    """Stands for the file before Pooch, to count and check what is written to it."""

    def __init__(self, file: IO[bytes], entry: Entry, url: str, advance: Callable[[int], object]) -> None:
        self.file, self.entry, self.url, self.advance = file, entry, url, advance
        self.digest, self.size, self.is_page = hashlib.sha256(), 0, False

    def write(self, piece: bytes) -> None:
        self.is_page |= self.size == 0 and piece.lstrip().startswith(b"<")
        self.size += len(piece)
        self.digest.update(piece)
        if self.size > (self.entry.size or _LARGEST):
            self.check()
        self.file.write(piece)
        self.advance(len(piece))

    def flush(self) -> None:
        self.file.flush()

    def check(self) -> None:
        if self.digest.hexdigest() == self.entry.sha256:
            return
        if self.is_page:
            raise _failure(OSError, self.url, "the checksum is wrong: the server sent a web page, not the file")
        if self.size < (self.entry.size or 0):
            cause = f"only {self.size} of its {self.entry.size} bytes came, so the checksum is wrong"
            raise _failure(OSError, self.url, f"{cause} (the connection was cut, or the server has another file)")
        raise _failure(OSError, self.url, "the checksum is wrong, so the file is damaged or has been changed")


@contextlib.contextmanager
def _naming_the_cause(url: str, entry: Entry) -> Iterator[None]:
    errors = require("requests", "fetch", "downloading").exceptions
    try:
        yield
    except errors.HTTPError as error:
        status = error.response.status_code
        kind, number = (FileNotFoundError, errno.ENOENT) if status in (404, 410) else (OSError, errno.EIO)
        raise _failure(kind, url, f"the server answered {status} {error.response.reason}", number) from None
    except errors.RequestException as error:
        raise _failure(ConnectionError, url, _network_cause(error, errors)) from error
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        needed = f" of {readable_size(entry.size)}" if entry.size else ""
        cause = f"the disk is full, with no room for a file{needed} in {own_folder()} (GRS80_DATA sets the folder)"
        raise _failure(OSError, url, cause, errno.ENOSPC) from None


def _network_cause(error: Exception, errors: Any) -> str:
    if isinstance(error, errors.Timeout) or "timed out" in str(error):
        return f"the server was silent for {_PATIENCE} seconds"
    if isinstance(error, errors.SSLError):
        return "no secure connection could be made (is the server's certificate trusted?)"
    if isinstance(error, errors.ChunkedEncodingError) or "Connection aborted" in str(error):
        return "the connection was cut"
    if isinstance(error, errors.ConnectionError):
        return "the server cannot be reached (no network, or a firewall or proxy in the way?)"
    return str(error)


@contextlib.contextmanager
def _progress(entry: Entry) -> Iterator[Callable[[int], object]]:
    """A bar, in a terminal or a notebook. Pooch's own would stay open after a failure."""
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (is_watched and importlib.util.find_spec("tqdm")):
        yield lambda _: None
        return
    tqdm = require("tqdm", "fetch", "a progress bar").tqdm
    with tqdm(desc=entry.file, total=entry.size, unit="B", unit_scale=True) as bar:
        yield bar.update
