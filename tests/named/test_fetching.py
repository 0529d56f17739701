import argparse
import errno
import hashlib
import io
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from grid_files import VALUES, gtx
from named_files import empty_machine, install, sending, serving
from support import run_code

import grs80
from grs80 import _atomic
from grs80.cli import _published
from grs80.named import fetching

pytest.importorskip("pooch")

CONTENT = gtx() * 2000
FILE = "us_nga_egm08_25.tif"


@pytest.fixture(autouse=True)
def ours(tmp_path, monkeypatch):
    """Our folder. In this process, every name stands for a file that holds CONTENT."""
    real, facts = fetching.file_to_fetch, {"size": len(CONTENT), "sha256": hashlib.sha256(CONTENT).hexdigest()}
    monkeypatch.setattr(fetching, "file_to_fetch", lambda name: real(name)._replace(**facts))
    monkeypatch.setattr(fetching, "_PAUSES", (0, 0, 0))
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
    published = fetching.file_to_fetch("EGM2008")._replace(
        size=len(content), sha256=hashlib.sha256(content).hexdigest()
    )
    with serving(sending(content), monkeypatch):
        fetching.download(published)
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


def in_turn(*answers):
    remaining = iter(answers)
    return lambda handler: next(remaining)(handler)


def the_rest(content, at_most=None, starts=None):
    """Heeds a range, and hangs up after `at_most` bytes."""

    def answer(handler):
        start = int(handler.headers.get("Range", "bytes=0-")[6:-1])
        if starts is not None:
            starts.append(start)
        status = 416 if start >= len(content) else 206 if start else 200
        sending(content[start:][:at_most], len(content) - start, status)(handler)

    return answer


def test_a_cut_download_goes_on_where_it_stopped(monkeypatch):
    starts = []
    with serving(the_rest(CONTENT, 1 << 16, starts), monkeypatch):
        assert grs80.fetch("EGM2008").read_bytes() == CONTENT
    assert starts == list(range(0, len(CONTENT), 1 << 16))
    assert len(starts) > 1 + len(fetching._PAUSES)


CUT = sending(CONTENT[:99999], len(CONTENT))
RECOVERIES = {
    "busy": [sending(b"", status=503), sending(b"", status=429), lambda handler: None, sending(CONTENT)],
    "no ranges": [CUT, sending(CONTENT)],
    "busy after a cut": [CUT, sending(b"busy", status=502), the_rest(CONTENT)],
    "cut, with no length": [sending(CONTENT[:99999], False), the_rest(CONTENT)],
}


@pytest.mark.parametrize("story", RECOVERIES)
def test_a_passing_failure_is_retried(story, ours, monkeypatch):
    with serving(in_turn(*RECOVERIES[story]), monkeypatch) as asked:
        assert grs80.fetch("EGM2008").read_bytes() == CONTENT
    assert (len(asked), os.listdir(ours)) == (len(RECOVERIES[story]), [FILE])


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ([CUT, the_rest(CONTENT[::-1])], "checksum is wrong"),
        ([the_rest(CONTENT[:999])] * 2, "only 999 of its.*another file"),
        ([sending(b"", status=404)], "404"),
        ([sending(b"", status=503)] * 4, "503"),
    ],
    ids=["changed meanwhile", "a shorter file", "absent", "down"],
)
def test_retrying_ends(answers, message, ours, monkeypatch):
    with serving(in_turn(*answers), monkeypatch) as asked, pytest.raises(OSError, match=message):
        grs80.fetch("EGM2008")
    assert (len(asked), os.listdir(ours)) == (len(answers), [])


def test_the_pauses_grow_and_heed_the_server(monkeypatch):
    def busy(handler):
        handler.send_response(429)
        handler.send_header("Retry-After", "3")
        handler.end_headers()

    pauses = []
    monkeypatch.setattr(fetching, "_PAUSES", (1, 2, 4))
    monkeypatch.setattr(fetching, "time", SimpleNamespace(sleep=pauses.append))
    with serving(in_turn(sending(b"", status=500), busy, busy, sending(CONTENT)), monkeypatch):
        grs80.fetch("EGM2008")
    assert pauses == [1, 3, 4]


def test_a_folder_that_cannot_be_written_names_the_variable(ours, tmp_path, monkeypatch):
    def refuse(path, *_):
        raise PermissionError(errno.EACCES, "Permission denied", path)

    message = "cannot be written.*set GRS80_DATA"
    with serving(sending(CONTENT), monkeypatch) as asked:
        with monkeypatch.context() as patch:
            # The superuser may write anywhere, so a folder's mode would not do.
            patch.setattr(_atomic, "open", refuse, raising=False)
            with pytest.raises(PermissionError, match=message):
                grs80.fetch("EGM2008")
        monkeypatch.setenv("GRS80_DATA", str(install(tmp_path / "a file", b"") / "geoids"))
        with pytest.raises(OSError, match=message):
            grs80.fetch("EGM2008")
    assert not asked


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
    _published.add_fetch_options(parser)
    with serving(sending(CONTENT), monkeypatch) as asked:
        with pytest.raises(ValueError, match="Did you mean GOCO06s"):
            _published.fetch(parser.parse_args(["EGM2008", "GOCO6s"]), None)
        assert not asked
        _published.fetch(parser.parse_args(["EGM2008", "GOCO06s"]), None)
    printed = capsys.readouterr()
    assert printed.out.splitlines() == [str(ours / FILE), str(ours / "GOCO06s.gfc")]
    assert "Public domain" in printed.err
    assert "fetch EGM2008.gfc" in printed.err


def test_no_secure_connection_is_not_tried_again(monkeypatch):
    pauses = []
    monkeypatch.setattr(fetching, "time", SimpleNamespace(sleep=pauses.append))

    def refuse(*_, **__):
        raise requests.exceptions.SSLError

    requests = pytest.importorskip("requests")
    with serving(sending(CONTENT), monkeypatch):
        monkeypatch.setattr(requests.Session, "send", refuse)
        with pytest.raises(OSError, match="no secure connection"):
            grs80.fetch("EGM2008")
    assert pauses == []
