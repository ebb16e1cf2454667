"""Files are written whole or not at all."""

import errno
import os

import pytest

from atmo.errors import InputError
from atmo.formats.files import read_text, write_text


def fail(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_file_is_replaced_only_on_request(tmp_path, monkeypatch, hard_links):
    if not hard_links:
        monkeypatch.setattr(os, "link", fail)
    path = tmp_path / "new" / "file.txt"
    write_text(path, "Ål\n")
    with pytest.raises(InputError, match="exists already"):
        write_text(path, "second")
    assert path.read_bytes() == "Ål\n".encode()
    write_text(path, "third", overwrite=True)
    assert read_text(path) == "third"
    assert list(path.parent.iterdir()) == [path]


def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    path = tmp_path / "file.txt"
    write_text(path, "old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match=r"file\.txt: cannot write the file: No space left"):
        write_text(path, "new", overwrite=True)
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_folder_is_no_file(tmp_path):
    with pytest.raises(InputError, match="it is a folder"):
        write_text(tmp_path, "text", overwrite=True)
    with pytest.raises(InputError, match="cannot read the file"):
        read_text(tmp_path)
