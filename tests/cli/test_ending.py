"""How the command ends when its surroundings fail it."""

import errno
import os
import signal
import subprocess
import sys
import time

import pytest
from support import run_python

COMMAND = [sys.executable, "-m", "grs80"]


@pytest.mark.parametrize("words", [["ecef", "--point", "1,2"], ["constants"]])
def test_a_closed_pipe_as_windows_reports_it(command, monkeypatch, words):
    def refuse(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    with monkeypatch.context() as patch:
        patch.setattr(sys.stdout, "write", refuse)
        patch.setattr(sys.stdout.buffer, "write", refuse)
        assert command(*words) == (0, "", "")


def test_closed_standard_streams(command, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stdin", None)
        assert "standard output: it is closed" in command("ecef", table="lat,lon\n1,2\n").error
        assert "standard output: it is closed" in command("constants").error
        assert "standard input is closed" in command("ecef", "-").error
        patch.setattr(sys, "stderr", None)
        assert command("ecef", "-o", "out.csv", table="lat;lon\n1;2\n") == (0, "", "")
    assert (tmp_path / "out.csv").read_text().startswith("lat,lon,x")


if sys.platform != "win32":

    @pytest.mark.parametrize(
        ("handling", "status", "left"), [(signal.SIG_DFL, 129, []), (signal.SIG_IGN, 0, ["out.csv"])]
    )
    def test_a_hangup_leaves_no_part_file_unless_it_is_ignored(tmp_path, handling, status, left):
        with subprocess.Popen(
            [*COMMAND, "ecef", "-", "-o", "out.csv"],
            stdin=subprocess.PIPE,
            cwd=tmp_path,
            preexec_fn=lambda: signal.signal(signal.SIGHUP, handling),
        ) as process:
            try:
                process.stdin.write(b"lat,lon\n1,2\n")
                process.stdin.flush()
                deadline = time.monotonic() + 60
                while not os.listdir(tmp_path) and time.monotonic() < deadline:
                    time.sleep(0.01)
                process.send_signal(signal.SIGHUP)
                process.stdin.close()
                assert (process.wait(60), os.listdir(tmp_path)) == (status, left)
            finally:
                process.kill()


if sys.platform == "linux":

    def test_a_full_standard_output_is_named():
        with open("/dev/full", "wb") as full:
            done = subprocess.run([*COMMAND, "ecef", "--point", "1,2"], stdout=full, stderr=subprocess.PIPE, timeout=60)
        assert (done.returncode, done.stderr) == (1, b"grs80: error: standard output: No space left on device\n")

    @pytest.mark.parametrize(
        ("name", "library"), [("a.csv", "csv"), ("a.csv.gz", "gzip"), ("a.parquet", "pyarrow"), ("a.xlsx", "openpyxl")]
    )
    def test_a_full_disk_names_the_file_in_every_format(tmp_path, name, library):
        import resource

        pytest.importorskip(library)
        done = run_python(
            *COMMAND[1:],
            *("ecef", "--point", "1,2", "-o", name),
            check=False,
            cwd=tmp_path,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40, 40)),
        )
        assert (done.stderr, os.listdir(tmp_path)) == (f"grs80: error: {name}: File too large\n", [])
