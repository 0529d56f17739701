import errno
import os
import stat

import pytest

from grs80._atomic import draft_of, write_atomically


def test_a_read_only_file_is_not_replaced(tmp_path):
    path = tmp_path / "kept.csv"
    path.write_text("old")
    path.chmod(stat.S_IREAD)
    with pytest.raises(PermissionError, match=r"read-only.*kept\.csv"), write_atomically(str(path)) as file:
        file.write(b"new")
    assert (os.listdir(tmp_path), path.read_text()) == (["kept.csv"], "old")


def test_a_full_disk_names_the_file(tmp_path):
    with pytest.raises(OSError, match=r"out\.csv'$"), write_atomically(str(tmp_path / "out.csv")):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    assert os.listdir(tmp_path) == []


def test_a_draft_takes_the_files_place_only_at_the_end(tmp_path):
    path = tmp_path / "out.nc"
    path.write_text("old")
    with draft_of(str(path)) as draft:
        with open(draft, "w") as file:
            file.write("new")
        assert path.read_text() == "old"
    assert (os.listdir(tmp_path), path.read_text()) == (["out.nc"], "new")
