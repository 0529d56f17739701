"""Find the model in a file or archive, and hand it to its format's reader."""

import codecs
import contextlib
import io
import os
import re
from collections.abc import Callable, Iterator
from typing import IO

from grs80._files import ContentError, foreign_kind, is_zip, open_unpacked, plain_text, unpack
from grs80.geopotential.coefficients import Coefficients
from grs80.geopotential.formats import _bare, _egm, _gfc, _gmat, _grace, _shadr
from grs80.geopotential.formats._common import Options

Opener = Callable[[str], contextlib.AbstractContextManager[IO[bytes]]]

_LONGEST_HEADER = 1 << 20
_WHAT_IS_READ = (
    "Models are read from ICGEM's .gfc, GeographicLib's .egm, GRACE and GRACE-FO monthly fields, PDS SHADR tables, "
    "GMAT's .cof, and tables of n, m, C and S"
)
_GRID = rb"(?s)II[*+]\0|MM\0[*+]|CDF[\1\2\5]|\x89HDF|P5\n|NUM_OREC|DSAA|ncols|.*(?:latitude_parallels|ISG format)"


def read_any(path: str, options: Options) -> Coefficients:
    if path.lower().removesuffix(".gz").endswith(".egm.cof"):
        path = _existing(path[: path.lower().rindex(".cof")])
    with open_unpacked(path) as file:
        if is_zip(file):
            return _read_archive(file, options)
        stem = path[:-3] if path.lower().endswith(".gz") else path
        return _read(file, lambda ending: open_unpacked(_existing(stem + ending)), options)


def _existing(path: str) -> str:
    capitals = path[:-4] + path[-4:].upper()
    return next(filter(os.path.exists, (path, path + ".gz", capitals, capitals + ".GZ")), path)


def _read(file: IO[bytes], open_beside: Opener, options: Options) -> Coefficients:
    head = file.read(4096)
    file.seek(0)
    if not head.strip():
        raise ContentError("the file is empty")
    if plain_text(head).startswith(b"EGMF-"):
        with open_beside(".cof") as coefficients:
            return _egm.read(file, coefficients, options)
    if b"\n" not in head or b"\0" in head:
        file = io.BytesIO(plain_text(file.read()))
    start = 3 if file.read(3) == codecs.BOM_UTF8 else 0
    file.seek(start)
    head = file.read(_LONGEST_HEADER)
    file.seek(start)
    try:
        return _read_text(file, head, options)
    except ContentError:
        if kind := "a grid, which read_grid reads" if re.match(_GRID, head[:8192]) else foreign_kind(head):
            raise ContentError(f"this is not a gravity model, but seems to be {kind}. {_WHAT_IS_READ}") from None
        raise


def _read_text(file: IO[bytes], head: bytes, options: Options) -> Coefficients:
    if _gfc.header_end(head):
        return _gfc.read(file, head, options)
    for module in (_shadr, _grace, _gmat):
        if re.search(module.MARK, head):
            model: Coefficients = module.read(file, options)
            return model
    if _bare.first_row(head) is not None:
        return _bare.read(file, head, options)
    if re.search(_gfc.MARK, head):
        return _gfc.read(file, head, options)
    if head.startswith((b"PDS_VERSION_ID", b"CCSD")):
        raise ContentError("this is the label of a PDS product: read the table that it describes (.tab)")
    raise ContentError(f"not a gravity model in a known format. {_WHAT_IS_READ}")


def _read_archive(file: IO[bytes], options: Options) -> Coefficients:
    import zipfile

    @contextlib.contextmanager
    def opening(name: str) -> Iterator[IO[bytes]]:
        name = next((each for each in names if each.lower() == name.lower()), name)
        if name not in names:
            raise ContentError(f"the archive lacks {name}")
        # The other methods unpack without a limit.
        if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ContentError(f"{name} is packed by another method than deflate: unpack it first")
        with archive.open(name) as member:
            content = unpack(member, file)
        yield io.BytesIO(content)

    try:
        archive = zipfile.ZipFile(file)
        names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
        models = [name for name in names if name.lower().endswith((".gfc", ".egm"))]
        models = models or [name for name in names if "readme" not in name.lower()]
        if len(models) != 1:
            raise ContentError(f"the archive must hold one model, and holds {', '.join(models[:9]) or 'nothing'}")
        with opening(models[0]) as model:
            return _read(model, lambda ending: opening(models[0] + ending), options)
    except (zipfile.BadZipFile, RuntimeError, OSError, UnicodeError, OverflowError) as error:
        raise ContentError(f"the zip archive is damaged, encrypted or cut short ({error})") from None
