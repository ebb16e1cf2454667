"""The tables of a feed, in a folder or a zip archive, read a row at a time."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from atmo.errors import InputError, shown
from atmo.formats.archives import is_zip, open_zip
from atmo.formats.files import FilePath, encoding_of
from atmo.formats.table_text import Columns, Rows, stream_table
from atmo.formats.tables import Record, Table

LARGEST_FEED = 4_000_000_000  # bytes, unpacked

_TABLE_FILE = re.compile(r"(\w+)\.(?:txt|csv)", re.IGNORECASE)


class FeedFiles:
    def __init__(self, path: Path, archive: zipfile.ZipFile | None) -> None:
        self.path, self._archive = path, archive
        if archive:
            members = archive.namelist()
        else:
            members = [str(file.relative_to(path)) for depth in ("*", "*/*") for file in path.glob(depth)]
        folders: dict[PurePosixPath, dict[str, str]] = {}
        for member in sorted(members):
            place = PurePosixPath(member.replace("\\", "/"))
            if "__MACOSX" not in place.parts and (match := _TABLE_FILE.fullmatch(place.name)):
                folders.setdefault(place.parent, {})[match[1].lower()] = member
        feeds = [folder for folder, tables in folders.items() if "stop_times" in tables]
        if not feeds:
            raise InputError(f"{path}: this is no GTFS feed, as it holds no stop_times.txt.")
        if len(feeds) > 1 and PurePosixPath() not in feeds:
            raise InputError(f"{path}: there are feeds in both {feeds[0]} and {feeds[1]}; name one folder.")
        self._members = folders[feeds[0] if len(feeds) == 1 else PurePosixPath()]

    def __contains__(self, name: str) -> bool:
        return name in self._members

    def source(self, name: str) -> str:
        return str(self.path / self._members.get(name, f"{name}.txt"))

    def table(self, name: str, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
        columns = Columns(required, optional, others_expected=True)
        return Table(self.rows(name, columns), columns, self.source(name))

    def by_id(self, name: str, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, Record]:
        """A table by its first column. A row that is there twice counts once."""
        rows: dict[str, Record] = {}
        column = required[0]
        for row in self.table(name, required, optional):
            first = rows.setdefault(row[column], row)
            if any(first[other] != row[other] for other in (*required, *optional)):
                raise row.error(column, f"{shown(row[column])} is in row {first.row} too, with other values")
        return rows

    def rows(self, name: str, columns: Columns) -> Rows:
        if name not in self:
            raise InputError(f"{self.path}: the feed has no {name}.txt.")
        member, source = self._members[name], self.source(name)
        try:
            if not self._archive and (self.path / member).stat().st_size > LARGEST_FEED:
                raise InputError(f"{source}: it is larger than the limit of {LARGEST_FEED // 10**6:,} MB.")
            with self._archive.open(member) if self._archive else open(source, "rb") as file:
                encoding = encoding_of(file.read(200)).replace("utf-8", "utf-8-sig")
                file.seek(0)
                text = io.TextIOWrapper(file, encoding, newline="")
                if text.read(200).strip():  # producers leave optional tables empty
                    text.seek(0)
                    yield from stream_table(text, columns, source)
        except UnicodeError:
            raise InputError(f"{source}: it is not in UTF-8, as GTFS requires. Save it as UTF-8.") from None
        except OSError as error:
            raise InputError(f"{source}: cannot read the file: {error.strerror or error}.") from None


@contextmanager
def open_feed(source: FilePath) -> Iterator[FeedFiles]:
    path = Path(source)
    if path.is_dir():
        yield FeedFiles(path, None)
    elif is_zip(path):
        with open_zip(path, LARGEST_FEED) as archive:
            yield FeedFiles(path, archive)
    else:
        cause = "name the feed's zip archive or its folder" if path.exists() else "there is no such file"
        raise InputError(f"{path}: {cause}.")
