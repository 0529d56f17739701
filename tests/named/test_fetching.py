import argparse
import errno
import hashlib
import io
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from grid_files import VALUES, gtx
from named_files import empty_machine, install, sending, serving
from support import run_code

import grs80
from grs80.cli import _catalogue
from grs80.named import fetching

pytest.importorskip("pooch")

CONTENT = gtx() * 2000
FILE = "us_nga_egm08_25.tif"


@pytest.fixture(autouse=True)
def ours(tmp_path, monkeypatch):
    """Our folder. In this process, every name stands for a file that holds CONTENT."""
    real, facts = fetching.entry_to_fetch, {"size": len(CONTENT), "sha256": hashlib.sha256(CONTENT).hexdigest()}
    monkeypatch.setattr(fetching, "entry_to_fetch", lambda name: real(name)._replace(**facts))
    return empty_machine(tmp_path, monkeypatch)


def test_a_file_is_fetched_once_and_again_if_it_is_damaged(ours, monkeypatch):
    with serving(sending(CONTENT), monkeypatch) as asked:
        assert grs80.fetch("EGM2008") == grs80.fetch("EPSG:3855") == ours / FILE
        assert asked == [f"/mirror/{FILE}"]
        install(ours / FILE, CONTENT[:-1])
        assert grs80.fetch("EGM2008").read_bytes() == CONTENT
        assert grs80.fetch("EGM2008.gfc") == ours / "EGM2008.gfc"
    assert sorted(os.listdir(ours)) == ["EGM2008.gfc", FILE]


def test_projs_copy_is_used_if_it_is_intact_and_never_changed(ours, tmp_path, monkeypatch):
    theirs = install(tmp_path / "PROJ_DATA" / FILE, CONTENT)
    assert grs80.fetch("EGM2008") == theirs
    install(theirs, b"older")
    with serving(sending(CONTENT), monkeypatch):
        assert (grs80.fetch("EGM2008"), theirs.read_bytes()) == (ours / FILE, b"older")


def test_a_fetched_file_replaces_its_stand_in_at_once(tmp_path, monkeypatch):
    pytest.importorskip("tifffile")
    install(tmp_path / "PROJ_DATA" / "egm08_25.gtx", gtx())
    assert [grs80.geoid_height(40.0, 10.0, geoid="EGM2008") for _ in range(2)] == [30, 30]
    grs80.Grid(VALUES[:2, :2] + 1, [40, 41], [10, 11]).write(tmp_path / "a.tif")
    content = (tmp_path / "a.tif").read_bytes()
    entry = fetching.entry_to_fetch("EGM2008")._replace(size=len(content), sha256=hashlib.sha256(content).hexdigest())
    with serving(sending(content), monkeypatch):
        fetching.download(entry)
    assert grs80.geoid_height(40.0, 10.0, geoid="EGM2008") == 31


def endless(handler):
    sending(b"", False)(handler)
    for _ in range(1000):
        handler.wfile.write(CONTENT)


FAILURES = {
    "changed": (sending(CONTENT[::-1]), OSError, "checksum is wrong"),
    "endless": (endless, OSError, "checksum is wrong"),
    "a login page": (sending(b"<html>Sign in</html>"), OSError, "checksum is wrong.*web page"),
    "cut": (sending(CONTENT[:99999], len(CONTENT)), ConnectionError, "connection was cut"),
    "cut, with no length": (sending(CONTENT[:99999], False), OSError, "only 99999 of its.*connection was cut"),
    "hung up": (lambda handler: None, ConnectionError, "connection was cut"),
    "absent": (sending(b"no", status=404), FileNotFoundError, "answered 404"),
    "broken": (sending(b"no", status=503), OSError, "answered 503"),
}


@pytest.mark.parametrize("failure", FAILURES)
def test_a_failure_says_which_it_was_and_leaves_nothing(failure, ours, monkeypatch):
    answer, kind, message = FAILURES[failure]
    with serving(answer, monkeypatch), pytest.raises(kind, match=f"could not fetch http://127.*{FILE}: .*{message}"):
        grs80.fetch("EGM2008")
    assert os.listdir(ours) == []


def test_a_silent_server(ours, monkeypatch):
    monkeypatch.setattr(fetching, "_PATIENCE", 0.05)
    done = threading.Event()
    with serving(lambda _: done.wait(30), monkeypatch):
        with pytest.raises(ConnectionError, match="silent"):
            grs80.fetch("EGM2008")
        done.set()
    assert os.listdir(ours) == []


def test_a_mirrors_password_is_not_shown(monkeypatch):
    with serving(sending(b"", status=401), monkeypatch):
        monkeypatch.setenv("GRS80_DATA_URL", os.environ["GRS80_DATA_URL"].replace("//", "//me:secret@"))
        with pytest.raises(OSError, match="401") as error:
            grs80.fetch("EGM2008")
    assert "secret" not in str(error.value)


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()], ids=repr)
def test_a_full_disk_or_an_interruption_leaves_nothing(error, ours, monkeypatch):
    def fail(_):
        raise error

    monkeypatch.setattr(fetching._Receiver, "flush", fail)
    with serving(sending(CONTENT), monkeypatch), pytest.raises(type(error), match=r"disk is full.*GRS80_DATA|^$"):
        grs80.fetch("EGM2008")
    assert os.listdir(ours) == []


def test_two_processes_at_once_and_then_the_name_works(ours, data, monkeypatch):
    pytest.importorskip("tifffile")
    path = data("grids/za_cdngi_sageoid2010.tif")
    content, both = path.read_bytes(), threading.Barrier(2, timeout=120)

    def halting_midway(handler):
        sending(content[:200000], len(content))(handler)
        both.wait()
        handler.wfile.write(content[200000:])

    code = "import grs80; grs80.fetch('SAGEOID2010'); print(grs80.geoid_height(-26, 28, geoid='EPSG:9279'))"
    # The processes would find a copy in the system's folders.
    code = "from grs80.named import folders; folders._SHARED_FOLDERS = (); folders._pyproj_folders = list; " + code
    with serving(halting_midway, monkeypatch), ThreadPoolExecutor(2) as pool:
        printed = [float(done.stdout) for done in pool.map(run_code, [code] * 2)]
    assert printed == [grs80.geoid_height(-26, 28, geoid=path)] * 2
    assert os.listdir(ours) == [path.name]


def test_a_terminal_gets_a_bar(monkeypatch):
    pytest.importorskip("tqdm")
    monkeypatch.setattr(sys, "stderr", type("Terminal", (io.StringIO,), {"isatty": lambda _: True})())
    with serving(sending(CONTENT), monkeypatch):
        grs80.fetch("EGM2008")
    assert f"{FILE}: 100%" in sys.stderr.getvalue()


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pooch", None)
    with pytest.raises(ImportError, match=r"grs80\[fetch\]"):
        grs80.fetch("EGM2008")


def test_the_command_checks_every_name_first_and_prints_the_paths(ours, monkeypatch, capsys):
    parser = argparse.ArgumentParser()
    _catalogue.add_arguments_of_fetch(parser)
    with serving(sending(CONTENT), monkeypatch) as asked:
        with pytest.raises(ValueError, match="Did you mean GOCO06s"):
            _catalogue.fetch(parser.parse_args(["EGM2008", "GOCO6s"]))
        assert not asked
        _catalogue.fetch(parser.parse_args(["EGM2008", "GOCO06s"]))
    printed = capsys.readouterr()
    assert printed.out.splitlines() == [str(ours / FILE), str(ours / "GOCO06s.gfc")]
    assert "Public domain" in printed.err
    assert "fetch EGM2008.gfc" in printed.err
