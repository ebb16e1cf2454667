"""ERA's register of infrastructure (RINF), as a member state's XML file or a zip archive of such files."""

import datetime
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO, NamedTuple
from xml.parsers import expat

from atmo.errors import InputError, counted, shown
from atmo.exchange.published import Position, tidy
from atmo.formats.archives import is_zip, open_zip
from atmo.formats.files import FilePath
from atmo.timetabling.model.instance import MOST_TRACKS

LARGEST_REGISTER = 4_000_000_000  # bytes, unpacked
MOST_ENTRIES = 500_000  # operational points and sections of line

_STATIONS = ("10", "20", "30")  # the types of a station, a small station and a passenger terminal
_LINK = "20"  # the nature of a section that only says that two points are joined
_LONGEST_SECTION = 1000  # km
_VALUES = (
    "OPName",
    "UniqueOPID",
    "OPType",
    "SOLOPStart",
    "SOLOPEnd",
    "SOLLength",
    "SOLNature",
    "SOLLineIdentification",
)
_TRACKS = ("OPTrack", "OPSiding", "SOLTrack")
# A register of so many sections that has no double track at all just does not count its tracks.
_MANY_SECTIONS = 200


class OperationalPoint(NamedTuple):
    name: str
    position: Position | None
    tracks: int
    sidings: int


class SectionOfLine(NamedTuple):
    km: float
    tracks: int  # 0 if the register does not say
    speed: float  # km/h, or 0


@dataclass
class Register:
    source: str
    points: dict[str, OperationalPoint]
    sections: dict[tuple[str, str], SectionOfLine]  # by the ids of their ends
    warnings: list[str]


@dataclass
class _Entry:
    """An operational point or a section of line, as the file has it."""

    place: str
    current: bool  # whether it is valid on the day
    values: dict[str, str] = field(default_factory=lambda: defaultdict(str))
    tracks: dict[str, list[bool]] = field(default_factory=lambda: defaultdict(list))  # each: is it current?

    def count(self, tag: str) -> int:
        return min(MOST_TRACKS, sum(self.tracks[tag]) or len(self.tracks[tag]))

    def number(self, name: str, low: float, high: float) -> float:
        with suppress(ValueError):
            if low <= (number := float(self.values[name].replace(",", "."))) <= high:
                return number
        cause = f"{name} must be a number from {low} to {high}, got {shown(self.values[name] or None)}"
        raise InputError(f"{self.place}: {cause}")


def read_rinf(path: FilePath, date: datetime.date | None) -> Register:
    """Of several versions of a point, section or track, those that are valid on the date count."""
    entries: dict[str, list[_Entry]] = {"OperationalPoint": [], "SectionOfLine": []}
    for source, file in _files(path):
        _parse(file, source, (date or datetime.date.today()).isoformat(), entries)
    if not all(entries.values()):
        raise InputError(
            f"{path}: this is no RINF register, which has OperationalPoint and SectionOfLine elements."
        )
    faults: list[InputError] = []
    points = {
        entry.values["UniqueOPID"]: _point(entry, faults)
        for entry in sorted(entries["OperationalPoint"], key=lambda entry: entry.current)
    }
    register = Register(str(path), points, _sections(entries["SectionOfLine"], points, faults), [])
    if faults:
        register.warnings.append(
            f"Left out: {counted(len(faults), 'faulty value')} of the register. {faults[0]}"
        )
    sections = register.sections
    if len(sections) >= _MANY_SECTIONS and all(section.tracks <= 1 for section in sections.values()):
        register.sections = {key: section._replace(tracks=0) for key, section in sections.items()}
        register.warnings.append(
            "The register lists one track on every line, so the lines' tracks are inferred."
        )
    return register


def _files(path: FilePath) -> Iterator[tuple[str, IO[bytes]]]:
    if is_zip(path):
        with open_zip(path, LARGEST_REGISTER) as archive:
            for name in sorted(archive.namelist()):
                if name.lower().endswith(".xml") and "__MACOSX" not in name:
                    with archive.open(name) as file:
                        yield f"{path}/{name}", file
    else:
        try:
            with open(path, "rb") as file:
                yield str(path), file
        except OSError as error:
            raise InputError(f"{path}: cannot read the file: {error.strerror or error}.") from None


def _parse(file: IO[bytes], source: str, day: str, entries: dict[str, list[_Entry]]) -> None:
    """Registers run to hundreds of megabytes, most of it of no use here, so no tree is built."""
    parser, entry = expat.ParserCreate(), _Entry(source, False)

    def current(attributes: dict[str, str]) -> bool:
        return (
            attributes.get("ValidityDateStart", "")[:10] <= day <= (attributes.get("ValidityDateEnd") or day)
        )

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal entry
        if (tag := tag.rpartition(":")[2]) == "SOLTrackParameter":
            if attributes.get("ID") == "IPP_MaxSpeed":
                entry.values["speed"] = attributes.get("Value", "")
        elif tag in _VALUES:
            entry.values[tag] = attributes.get("Value", "").strip()
        elif tag in _TRACKS:
            entry.tracks[tag].append(current(attributes))
        elif tag == "OPGeographicLocation":
            entry.values |= {name: attributes.get(name, "") for name in ("Latitude", "Longitude")}
        elif tag in entries:
            entry = _Entry(f"{source}, line {parser.CurrentLineNumber}", current(attributes))
            entries[tag].append(entry)
            if sum(map(len, entries.values())) > MOST_ENTRIES:
                raise InputError(
                    f"{source}: it has more than the limit of {MOST_ENTRIES:,} points and sections."
                )

    def refuse(*_: object) -> None:
        raise InputError(f"{source}: it declares XML entities, which are refused as unsafe.")

    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse
    try:
        parser.Parse(file.read(1000).lstrip(b" \t\r\n"))
        parser.ParseFile(file)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError, zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise InputError(f"{source}: this is not valid XML: {error}.") from None


def _point(entry: _Entry, faults: list[InputError]) -> OperationalPoint:
    position = None
    try:
        if entry.values["Latitude"] or entry.values["Longitude"]:
            position = entry.number("Latitude", -90, 90), entry.number("Longitude", -180, 180)
    except InputError as error:
        faults.append(error)
    name = entry.values["OPName"] or entry.values["UniqueOPID"]
    with suppress(UnicodeError):  # some registers are encoded as UTF-8 twice
        name = name.encode("latin-1").decode()
    tracks, sidings = entry.count("OPTrack"), entry.count("OPSiding")
    if (
        entry.values["OPType"] in _STATIONS and tracks < 2 <= tracks + sidings
    ):  # its loop is filed as a siding
        tracks, sidings = 2, tracks + sidings - 2
    return OperationalPoint(tidy(name), position if position and any(position) else None, tracks, sidings)


def _sections(
    entries: list[_Entry], points: dict[str, OperationalPoint], faults: list[InputError]
) -> dict[tuple[str, str], SectionOfLine]:
    """Sections of one line between the same points add their tracks. Of several lines, the widest counts."""
    by_line: dict[tuple[str, str, str], list[tuple[bool, SectionOfLine]]] = defaultdict(list)
    for entry in entries:
        one, other = sorted((entry.values["SOLOPStart"], entry.values["SOLOPEnd"]))
        if one == other or not {one, other} <= points.keys():
            continue  # as at a border
        try:
            km = entry.number("SOLLength", 0, _LONGEST_SECTION)
        except InputError as error:
            faults.append(error)
            continue
        speed = 0.0
        with suppress(InputError):  # it only breaks ties between routes
            speed = entry.number("speed", 0, 500)
        tracks = 0 if entry.values["SOLNature"] == _LINK else entry.count("SOLTrack")
        by_line[one, other, entry.values["SOLLineIdentification"]].append(
            (entry.current, SectionOfLine(km, tracks, speed))
        )
    sections: dict[tuple[str, str], SectionOfLine] = {}
    for (one, other, _), versions in sorted(by_line.items()):
        valid = [section for current, section in versions if current] or [versions[-1][1]]
        section = valid[0]._replace(tracks=min(MOST_TRACKS, sum(section.tracks for section in valid)))
        sections[one, other] = max(
            sections.get((one, other), section), section, key=lambda at: (at.tracks, -at.km)
        )
    return sections
