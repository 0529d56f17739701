"""Downloading a named file. This is the only module that uses the network."""

import contextlib
import errno
import hashlib
import importlib.util
import itertools
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from http import HTTPStatus
from pathlib import Path
from typing import IO, Any

from grs80._atomic import write_atomically
from grs80._extras import require
from grs80.named.folders import AFTER_FETCHING, folders, own_folder
from grs80.named.published import PublishedFile, advice_on_unknown, checksum, published_named, readable_size

# How long the server may be silent, in seconds.
_PATIENCE = 60
# For a file whose size is not published.
_LARGEST = 1 << 30
# In seconds, before each new try that follows one with no gain.
_PAUSES = (1, 2, 4)
_MOST_REQUESTS = 100
# A timeout, too many requests, and a server or gateway that is down.
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
# EEXIST and ENOTDIR: a file stands where a folder should.
_NOT_WRITABLE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EEXIST, errno.ENOTDIR, errno.ENOENT)


def fetch(name: str) -> Path:
    """Download a published geoid or geopotential model, so that it can be used by name from then on.

    This is the only function that uses the network, and it needs the extra `fetch`. If an intact copy is on the
    machine already, nothing is downloaded. The file appears whole, with its checksum verified, or not at all, and
    several processes may fetch it at once. A passing failure is retried, and a cut download goes on where it stopped.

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
    published = file_to_fetch(name)
    return intact_copy(published) or download(published)


def file_to_fetch(name: str) -> PublishedFile:
    if not isinstance(name, str):
        raise TypeError(f"name must be the name of a geoid or model, not {type(name).__name__}")
    if published := published_named(name, "geoid") or published_named(name, "model"):
        return published
    raise ValueError(f"no geoid or model is called {name!r}. {advice_on_unknown(name, 'geoid', 'model')}")


def intact_copy(published: PublishedFile) -> Path | None:
    """The copy that the name would be answered with, if its checksum is right."""
    for folder in folders(published.kind):
        path = Path(folder, published.file).absolute()
        if path.is_file():
            with contextlib.suppress(OSError):
                return path if checksum(path) == published.sha256 else None
            break
    return None


def download(published: PublishedFile) -> Path:
    require("pooch", "fetch", "downloading")
    url, path = _address(published), Path(own_folder(), published.file)
    try:
        with _naming_the_cause(url, published):
            path.parent.mkdir(parents=True, exist_ok=True)
            with write_atomically(str(path)) as file, _progress(published) as advance:
                _receive(_Receiver(file, published, url, advance))
    except PermissionError:
        # On Windows the file cannot be replaced while another process, which fetched it first, is reading it.
        if intact_copy(published) != path:
            raise
    for forget in AFTER_FETCHING:
        forget()
    return path


def _address(published: PublishedFile) -> str:
    folder = os.environ.get("GRS80_DATA_URL") or published.address
    if not folder.lower().startswith(("http://", "https://")):
        raise ValueError("GRS80_DATA_URL must begin with http:// or https://. For a folder of files, set GRS80_DATA")
    return f"{folder.rstrip('/')}/{published.file}"


def _failure(kind: type[OSError], url: str, cause: str, number: int | None = errno.EIO) -> OSError:
    without_password = re.sub(r"//[^/]*@", "//", url)
    return kind(number, f"could not fetch {without_password}: {cause}. Nothing was kept")


class _Receiver:
    """Stands for the file before Pooch, to count and check what is written to it."""

    def __init__(self, file: IO[bytes], published: PublishedFile, url: str, advance: Callable[[int], object]) -> None:
        self.file, self.published, self.url, self.advance = file, published, url, advance
        self.digest, self.size, self.is_page = hashlib.sha256(), 0, False

    def start_again(self) -> None:
        self.file.seek(0)
        self.file.truncate()
        self.advance(-self.size)
        self.digest, self.size, self.is_page = hashlib.sha256(), 0, False

    def ask_for_the_rest(self) -> None:
        # A range counts the bytes of the file as it is sent, so it must be sent as it is (RFC 9110, 14.1.2).
        headers = {"Range": f"bytes={self.size}-", "Accept-Encoding": "identity"} if self.size else {}
        downloader = require("pooch", "fetch", "downloading").HTTPDownloader(
            chunk_size=1 << 16,
            timeout=_PATIENCE,
            headers={"User-Agent": "grs80"} | headers,
            hooks={"response": self._heed},
        )
        downloader(self.url, self, None)

    def _heed(self, response: Any, **_: Any) -> None:
        if response.status_code == HTTPStatus.OK:
            # The server sends the whole file, whatever part was asked for.
            self.start_again()
        elif not response.ok:
            response.close()

    def write(self, piece: bytes) -> None:
        self.is_page |= self.size == 0 and piece.lstrip().startswith(b"<")
        self.size += len(piece)
        self.digest.update(piece)
        if self.size > (self.published.size or _LARGEST):
            raise self.fault()
        self.file.write(piece)
        self.advance(len(piece))

    def flush(self) -> None:
        self.file.flush()

    @property
    def is_right(self) -> bool:
        return self.digest.hexdigest() == self.published.sha256

    @property
    def is_short(self) -> bool:
        return self.size < (self.published.size or 0) and not self.is_page

    def fault(self) -> OSError:
        if self.is_page:
            return _failure(OSError, self.url, "the checksum is wrong: the server sent a web page, not the file")
        if self.is_short:
            cause = f"only {self.size} of its {self.published.size} bytes came, so the checksum is wrong"
            return _failure(OSError, self.url, f"{cause} (the connection was cut, or the server has another file)")
        return _failure(OSError, self.url, "the checksum is wrong, so the file is damaged or has been changed")


def _receive(receiver: _Receiver) -> None:
    """Ask until the file is whole. The pauses start afresh whenever more of it has come than ever before."""
    errors = require("requests", "fetch", "downloading").exceptions
    pauses, most = iter(_PAUSES), 0
    for request in itertools.count(1):
        failure: OSError
        try:
            receiver.ask_for_the_rest()
        except errors.RequestException as error:
            if getattr(error.response, "status_code", None) == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                raise receiver.fault() from None
            if not _may_pass(error, errors, has_begun=receiver.size > 0):
                raise
            failure = error
        else:
            failure = receiver.fault()
            if not (receiver.is_right or receiver.is_short):
                raise failure
        if receiver.is_right:
            return
        if receiver.size > most:
            pauses, most = iter(_PAUSES), receiver.size
        if (pause := next(pauses, None)) is None or request == _MOST_REQUESTS:
            raise failure
        time.sleep(max(pause, _pause_asked_for(failure)))


def _may_pass(error: Any, errors: Any, *, has_begun: bool) -> bool:
    if isinstance(error, errors.HTTPError):
        return error.response.status_code in _PASSING_STATUSES
    if isinstance(error, errors.SSLError):
        # Before the first byte it is the certificate, and later a cut.
        return has_begun
    return isinstance(error, (errors.ConnectionError, errors.ChunkedEncodingError, errors.Timeout))


def _pause_asked_for(failure: OSError) -> int:
    response = getattr(failure, "response", None)
    seconds = "" if response is None else response.headers.get("Retry-After", "")
    return min(int(seconds), _PATIENCE) if re.fullmatch("[0-9]{1,9}", seconds) else 0


@contextlib.contextmanager
def _naming_the_cause(url: str, published: PublishedFile) -> Iterator[None]:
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
        if error.errno in _NOT_WRITABLE:
            cause = f"the folder {own_folder()} cannot be written ({error.strerror}); set GRS80_DATA to one that can"
            raise _failure(type(error), url, cause, error.errno) from None
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        needed = f" of {readable_size(published.size)}" if published.size else ""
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
def _progress(published: PublishedFile) -> Iterator[Callable[[int], object]]:
    """A bar, in a terminal or a notebook. Pooch's own would stay open after a failure."""
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (is_watched and importlib.util.find_spec("tqdm")):
        yield lambda _: None
        return
    tqdm = require("tqdm", "fetch", "a progress bar").tqdm
    with tqdm(desc=published.file, total=published.size, unit="B", unit_scale=True) as bar:
        yield bar.update
