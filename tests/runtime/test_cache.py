import os
import tempfile

import pytest

from atmo.runtime.cache import CACHE_VARIABLE, cache_folder


@pytest.fixture
def unwritable(tmp_path, monkeypatch):
    """A cache below a file, which not even root can make. Returns where the fallback belongs."""
    (tmp_path / "file").touch()
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"atmo-cache-{os.getuid()}"


def test_the_variable_comes_before_the_users_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv(CACHE_VARIABLE, raising=False)
    assert cache_folder() == tmp_path / "atmo"
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path / "chosen"))
    assert cache_folder() == tmp_path / "chosen"


def test_an_unwritable_cache_gives_way_to_a_temporary_folder(unwritable):
    assert cache_folder() == unwritable
    assert unwritable.is_dir()


def test_a_temporary_folder_that_others_can_write_to_is_not_used(unwritable):
    unwritable.mkdir()
    unwritable.chmod(0o777)
    assert cache_folder() != unwritable
    assert cache_folder().stat().st_mode & 0o777 == 0o700
