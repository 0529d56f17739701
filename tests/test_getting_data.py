"""tools/get_test_data.py, against a server on loopback. The real addresses are never tried."""

import gzip
import hashlib
import io
import lzma
import os
import runpy
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from named_files import sending, serving

TESTS = Path(__file__).parent
TOOL = SimpleNamespace(**runpy.run_path(str(TESTS.parent / "tools" / "get_test_data.py")))
CONTENT = b"47 8 48.0\n"


def archive():
    with io.BytesIO() as packed:
        with tarfile.open(fileobj=packed, mode="w:bz2") as tar:
            for name, content in [("geoids/c.pgm.aux.xml", b"other"), ("geoids/c.pgm", CONTENT)]:
                member = tarfile.TarInfo(name)
                member.size = len(content)
                tar.addfile(member, io.BytesIO(content))
        return packed.getvalue()


def test_files_are_unpacked_checked_and_kept(tmp_path, monkeypatch):
    served = {"a.gfc": CONTENT, "b.xz": lzma.compress(CONTENT), "c.tar.bz2": archive()}
    names, folder, addresses = ["models/a.gfc.gz", "b", "grids/c.pgm"], tmp_path / "data", tmp_path / "list.txt"
    with serving(lambda handler: sending(served[Path(handler.path).name])(handler), monkeypatch) as asked:
        server, sha256 = os.environ["GRS80_DATA_URL"], hashlib.sha256(CONTENT).hexdigest()
        addresses.write_text("".join(f"{n} {server}/{file} {sha256}\n" for n, file in zip(names, served, strict=True)))
        for _ in range(2):
            TOOL.get_all(folder, addresses)
        assert len(asked) == 3
        addresses.write_text(f"d {server}/a.gfc {'0' * 64}\n")
        with pytest.raises(SystemExit, match="checksum of d"):
            TOOL.get_all(folder, addresses)
    first, *others = ((folder / name).read_bytes() for name in names)
    assert [gzip.decompress(first), *others] == [CONTENT] * 3
    assert ((folder / "downloaded.txt").read_text().split(), (folder / "d").exists()) == (names, False)


def test_the_checksums_are_those_of_the_data(data):
    assert [name for name, _, sha256 in TOOL.listed_in(TOOL.ADDRESSES) if not TOOL.is_intact(data(name), sha256)] == []


def test_a_strict_run_excuses_only_the_files_without_an_address(tmp_path):
    shutil.copy(TESTS / "conftest.py", tmp_path)
    (tmp_path / "downloaded.txt").write_text("lost\n")
    (tmp_path / "test_a.py").write_text("def test_a(data): data('lost')\ndef test_b(data): data('other')\n")
    variables = {"GRS80_TEST_DATA": str(tmp_path), "GRS80_TEST_STRICT": "1", "PYTHONPATH": str(TESTS)}
    variables["PYTEST_ADDOPTS"] = ""
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, env=os.environ | variables, capture_output=True, text=True
    )
    assert "FAILED test_a.py::test_a" in done.stdout
    assert "1 failed, 1 skipped" in done.stdout
