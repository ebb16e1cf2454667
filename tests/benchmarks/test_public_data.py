"""Getting public data, from a server and a folder that the tests set up."""

import hashlib
import re
import threading
import zipfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
import yaml

from benchmarks import public_data
from benchmarks.public_data import listed_files, main

CONTENTS = {"one/a.json": b"first", "two/b.json": b"second"}


@pytest.fixture
def origin(tmp_path, monkeypatch):
    """A repository's files at a commit, and a list that names them."""
    folder = tmp_path / "served" / "owner" / "name" / "abc"
    folder.mkdir(parents=True)
    (folder / "a 1.json").write_bytes(b"first")
    with zipfile.ZipFile(folder / "more.zip", "w") as archive:
        archive.writestr("inner/b.json", b"second")
    sources = [
        {"set": place[:3], "repository": "owner/name", "commit": "abc"}
        | {"files": {place: [path, hashlib.sha256(CONTENTS[place]).hexdigest()]}}
        for place, path in zip(CONTENTS, ["a 1.json", "more.zip#inner/b.json"], strict=True)
    ]
    (tmp_path / "sources.yaml").write_text(yaml.safe_dump(sources))
    monkeypatch.setattr(public_data, "SOURCES", tmp_path / "sources.yaml")
    monkeypatch.setattr(public_data, "DATA", tmp_path / "data")
    return folder


@pytest.fixture(params=["--server", "--from"])
def options(request, origin, monkeypatch):
    served = origin.parents[2]
    if request.param == "--from":
        yield ["--from", str(served)]
        return
    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield ["--server", f"http://127.0.0.1:{server.server_port}"]
        server.shutdown()


def gathered():
    data = public_data.DATA
    return {str(path.relative_to(data)): path.read_bytes() for path in data.rglob("*") if path.is_file()}


def test_it_gets_one_set_and_then_only_the_rest(options, origin):
    main(["one", *options])
    assert gathered() == {"one/a.json": b"first"}
    (origin / "a 1.json").unlink()
    main(options)
    assert gathered() == CONTENTS


def test_a_file_with_another_hash_is_not_kept(options, origin):
    (origin / "a 1.json").write_bytes(b"other")
    with pytest.raises(SystemExit, match=r"1\.json.* SHA-256"):
        main(options)
    assert gathered() == {}


def test_a_missing_file_is_named(options, origin):
    (origin / "more.zip").unlink()
    with pytest.raises(SystemExit, match=r"more\.zip"):
        main(options)


def test_a_changed_file_is_not_replaced(options):
    main(options)
    (public_data.DATA / "one" / "a.json").write_bytes(b"edited")
    with pytest.raises(SystemExit, match="Move it away"):
        main(options)
    assert gathered()["one/a.json"] == b"edited"


def test_every_listed_file_has_a_whole_commit_and_a_place_of_its_own():
    files = list(listed_files(public_data.SOURCES))
    assert len({file.place for file in files}) == len(files)
    assert all(
        re.match(r"[^/]+/[^/]+/[0-9a-f]{40}/", file.source) and len(file.sha256) == 64 for file in files
    )
