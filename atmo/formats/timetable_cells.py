"""The cells of a timetable, with what a spreadsheet may have done to them undone."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

from atmo.errors import shown
from atmo.timetabling.model.clock_times import DAY, parse_time
from atmo.timetabling.model.instance import LATEST_TIME
from atmo.timetabling.model.routes import Mode

_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "mac_roman", "cp850", "cp437")
_UNKNOWN_BYTE = re.compile("[\udc80-\udcff]")
_NUMBER = re.compile(r"0*([0-9]+?)(?:[.,]([0-9]*?)0*)?")
_CLOCK = re.compile(
    r"(?:(?P<days>\d{1,3})(?: ?days?,? |\.(?=\d\d:))|(?P<date>\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[ t])?"
    r"(?P<clock>\d{1,4}:\d\d(?::\d\d)?|\d{1,4}\.\d\d\.\d\d)(?:(?<=:\d\d:\d\d)[.,]0+)?"
    r"(?: ?(?P<half>[ap])\.? ?m\.?)?",
    re.ASCII,
)
_TIME_FORMAT = "format the column as [hh]:mm:ss"


class Ids:
    """Finds the id that a cell stands for."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._found = {name: name for name in ids}
        self._alike: dict[str, list[str]] = defaultdict(list)
        for name in self._found:
            self._alike[_essence(name)].append(name)

    def read(self, cell: str) -> str:
        """An id that is not known stays as it is, for the checker to report. Raises `ValueError`."""
        if cell not in self._found:
            self._found[cell] = self._match(cell)
        return self._found[cell]

    def _match(self, cell: str) -> str:
        text = cell.strip()
        if not text:
            raise ValueError("the cell is empty; every row needs its own value")
        if text in self._alike.get(_essence(text), ()):
            return text
        matches = {name for guess in _decodings(text) for name in self._alike.get(_essence(guess), ())}
        if len(matches) > 1:
            raise ValueError(
                f"{shown(text)} could be {' or '.join(map(repr, sorted(matches)))}; write it exactly"
            )
        if matches:
            return matches.pop()
        if _UNKNOWN_BYTE.search(text):
            raise ValueError("this is no id of the instance, and the file is not in UTF-8; save it as UTF-8")
        if any(unicodedata.category(letter) == "Cc" for letter in text):
            raise ValueError(
                f"{shown(text)} holds a line break or a control character; is a quote left open?"
            )
        return text


def read_train(cell: str) -> int:
    # Three decimals are left out, as `1,000` could as well be a thousand.
    if number := re.fullmatch(r"([0-9]{1,9})(?:[.,]00?)?(?:[eE]\+0+)?", _bare(cell)):
        return int(number[1])
    raise ValueError(f"must be the train's number in its group, from 1, got {shown(cell or None)}")


def read_mode(cell: str) -> Mode:
    word = _bare(cell).casefold()
    if word not in ("stop", "pass"):
        raise ValueError(f"must be 'stop' or 'pass', got {shown(cell or None)}")
    return "stop" if word == "stop" else "pass"


def read_time(cell: str, expected: int | None = None) -> int:
    """Seconds. `expected` is roughly when the train should be there, for the one spelling that needs it."""
    try:
        seconds = parse_time(cell)
    except ValueError:
        seconds = _respelled_time(cell, expected)
    if abs(seconds) > 2 * LATEST_TIME:  # a group's last train can run on past the limit of its windows
        raise ValueError(f"{shown(cell)} is beyond the limit of {2 * LATEST_TIME // DAY} days")
    return seconds


def read_clock(cell: str) -> int:
    """A time of the timetable's day, in a table where a bare 7 or 730 is unlikely to mean seconds."""
    if re.fullmatch(r"[0-9]+|[0-9]*[.,][0-9]+", _bare(cell)):
        raise ValueError(
            f"{shown(cell)} could be hours, minutes or seconds; type it with a colon, as in 6:30"
        )
    if re.match(r"(19[2-9]|2[0-9]{2})[0-9]-[0-9]{2}-[0-9]{2}", _bare(cell)):
        raise ValueError(
            f"{shown(cell)} has a date; type the time alone, as in 6:30, with hours past 24 after midnight"
        )
    if not 0 <= (seconds := read_time(cell)) <= LATEST_TIME:
        raise ValueError(f"{shown(cell)} is outside the limit of 0 to {LATEST_TIME // DAY} days")
    return seconds


def _respelled_time(cell: str, expected: int | None) -> int:
    text = " ".join(_bare(cell).casefold().split())
    if not text:
        raise ValueError("the cell is empty; give both times, equal where the train does not wait")
    if re.fullmatch(r"[0-9]*[.,][0-9]+", text):
        raise ValueError(f"{shown(cell)} could be hours, seconds or a share of a day; {_TIME_FORMAT}")
    if not (match := _CLOCK.fullmatch(text)):
        raise ValueError(f"{shown(cell)} is not a time: write HH:MM:SS, with hours that go on past 24")
    seconds = parse_time(match["clock"].replace(".", ":"))
    if match["half"]:
        if seconds >= 13 * 3600:
            raise ValueError(f"{shown(cell)} is not a time: with AM or PM, hours go up to 12")
        seconds = seconds % (DAY // 2) + (DAY // 2 if match["half"] == "p" else 0)
    if not match["date"]:
        return seconds + int(match["days"] or 0) * DAY
    times = [seconds + days * DAY for days in _days_since_epoch(match["date"])]
    if expected is not None and len(times) > 1:
        times = [time for time in times if abs(time - expected) < DAY / 2]
    if len(times) != 1:
        raise ValueError(
            f"{shown(cell)} has a date that does not say which day of the timetable; {_TIME_FORMAT}"
        )
    return times[0]


def _days_since_epoch(date: str) -> set[int]:
    """The day counts that spreadsheets show as this date: 25:10 is day 1 at 01:10.

    Day 1 is 1 January 1900 in Excel, and 31 December 1899 in LibreOffice and Google Sheets.
    """
    parts = sorted(int(part) for part in re.split("[-/.]", date))
    if parts in ([12, 30, 1899], [12, 31, 1899]):
        return {parts[1] - 30}
    if parts[2] != 1900 or 1 not in parts:
        return set()
    day = parts[0] * parts[1]  # one of the two is January's 1
    return {day, day + 1} if day else {0}


def _bare(cell: str) -> str:
    """Without the spaces, and the marks by which spreadsheets keep a cell as text."""
    text = cell.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def _essence(name: str) -> str:
    """What is left of an id if letter case, spacing and the spelling of a number do not count."""
    text = " ".join(unicodedata.normalize("NFKC", _bare(name[:1000])).casefold().split())
    number = _NUMBER.fullmatch(text)
    return f"{number[1]}.{number[2] or ''}" if number else text


def _decodings(text: str) -> Iterator[str]:
    """The text, or if it has bytes that are not UTF-8, its readings in the usual code pages."""
    if not _UNKNOWN_BYTE.search(text):
        yield text
        return
    for code_page in _CODE_PAGES:
        with suppress(UnicodeError):
            yield text.encode("utf-8", "surrogateescape").decode(code_page)
