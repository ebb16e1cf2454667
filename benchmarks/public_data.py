"""Get the public data that the benchmarks use, into the folder data/ of the clone.

    python -m benchmarks.public_data
    python -m benchmarks.public_data displib --from ~/Downloads

Each file comes from its source at a fixed commit, or from a folder of yours, and is kept only if it has the
SHA-256 that public_data.yaml gives. Files that are already there stay, so the same command resumes.
"""

import argparse
import hashlib
import http.client
import io
import json
import sys
import urllib.parse
import urllib.request
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import yaml

from atmo.errors import InputError, counted
from atmo.formats.files import write_bytes, write_text
from benchmarks.from_displib import LINES, convert

DATA = Path(__file__).resolve().parents[1] / "data"
SOURCES = Path(__file__).with_suffix(".yaml")
GITHUB = "https://raw.githubusercontent.com"
_TIMEOUT = 60  # seconds


class File(NamedTuple):
    set: str
    place: str  # under the data folder
    source: str  # owner/repository/commit/path
    member: str  # of the zip archive at `source`, or empty
    sha256: str

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256

    def unpacked(self, content: bytes) -> bytes:
        """The file itself, given the file or the archive that holds it."""
        if self.member and zipfile.is_zipfile(io.BytesIO(content)):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                return archive.read(self.member) if self.member in archive.namelist() else b""
        return content


def data_path(place: str) -> Path:
    """A file or folder of the public data. If it is missing, exit with the command that gets it."""
    if not (DATA / place).exists():
        raise SystemExit(f"{DATA / place} is missing. Get it with: python -m benchmarks.public_data")
    return DATA / place


def listed_files(sources: Path) -> Iterator[File]:
    for source in yaml.safe_load(sources.read_text(encoding="utf-8")):
        for place, (path, sha256) in source["files"].items():
            path, _, member = path.partition("#")
            yield File(
                source["set"], place, f"{source['repository']}/{source['commit']}/{path}", member, sha256
            )


def download(server: str, file: File) -> bytes:
    url = f"{server.rstrip('/')}/{urllib.parse.quote(file.source)}"
    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT) as response:
            content = file.unpacked(response.read())
    except (OSError, ValueError, http.client.HTTPException, zipfile.BadZipFile) as error:
        raise InputError(f"{url}: {error}. With --from, the file can come from a folder instead.") from error
    if not file.matches(content):
        raise InputError(f"{url}: this is not the listed file, as its SHA-256 is not {file.sha256}.")
    return content


def find(folder: Path, paths: Sequence[Path], file: File) -> bytes:
    """Look among a folder's files for one with the right content, under its name here or at its source."""
    names = sorted({PurePosixPath(name).name for name in (file.place, file.source)})
    for path in paths:
        if path.name in names and file.matches(content := file.unpacked(path.read_bytes())):
            return content
    raise InputError(f"{folder}: no {' or '.join(names)} there has the SHA-256 {file.sha256}.")


def gather(files: Iterable[File], read: Callable[[File], bytes], out: Path) -> int:
    """Write the files that `out` lacks, and return their number. A file that was changed is not replaced."""
    written = 0
    for file in files:
        path = out / file.place
        if not path.exists():
            write_bytes(path, read(file))
            written += 1
        elif not file.matches(path.read_bytes()):
            raise InputError(f"{path}: this is not the listed file. Move it away, and run the command again.")
    return written


def make_lines(out: Path) -> None:
    """Convert those of DISPLIB's problems that stand for the real lines."""
    for name, problem in LINES.items():
        source, path = out / "displib" / "problems" / f"{problem}.json", out / "lines" / f"{name}.json"
        if source.exists() and not path.exists():
            write_text(path, json.dumps(convert(json.loads(source.read_bytes()), name)))


def main(arguments: Sequence[str] | None = None) -> None:
    files = list(listed_files(SOURCES))
    sets = list(dict.fromkeys(file.set for file in files))
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"some of {', '.join(sets)}; all by default")
    origin = parser.add_mutually_exclusive_group()
    origin.add_argument(
        "--from", dest="folder", type=Path, help="a folder that holds the files, at any depth"
    )
    origin.add_argument("--server", default=GITHUB, help="a mirror that serves OWNER/REPOSITORY/COMMIT/PATH")
    options = parser.parse_args(arguments)
    if unknown := set(options.sets) - set(sets):
        parser.error(f"no set is called {', '.join(sorted(unknown))}; the sets are {', '.join(sets)}")
    if options.folder and not options.folder.is_dir():
        parser.error(f"{options.folder} is not a folder")
    files = [file for file in files if file.set in (options.sets or sets)]
    read = partial(download, options.server)
    if options.folder:
        read = partial(find, options.folder, [path for path in options.folder.rglob("*") if path.is_file()])
    try:
        written = gather(files, read, DATA)
        make_lines(DATA)
    except (InputError, OSError) as error:
        sys.exit(str(error))
    print(f"{counted(len(files), 'file')} checked in {DATA}, {written} of them new.")


if __name__ == "__main__":
    main()
