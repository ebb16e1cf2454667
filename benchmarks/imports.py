"""How true the imported tracks are, what importing takes, and how much solving an import changes it.

    python -m benchmarks.imports tracks --data data
    python -m benchmarks.imports feeds --data data
    python -m benchmarks.imports solve --data data

`tracks` compares the lines of an import with ERA's register, once by inference alone and once with the
register. It finds a station in the register by its code, and not as the import does. Where the register
changes along a line, the tracks of most of its length count.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path

from atmo import solve
from atmo.exchange.importing import Imported, import_instance
from atmo.exchange.inference.graph import Graph, edge
from atmo.exchange.inference.lines import DOUBTFUL
from atmo.exchange.published import Choice
from atmo.exchange.readers.gtfs.trips import read_gtfs
from atmo.exchange.readers.rinf import Register, read_rinf
from atmo.timetabling.analysis.changes import changes_of
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.model.timetable import journeys_of
from atmo.timetabling.result import LEAST_CHANGE
from benchmarks.public_data import DATA
from benchmarks.quality_tables import print_table

KINDS = {"gtfs": "gtfs", "feeds": "gtfs", "netzgrafik": "netzgrafik", "railml": "railml"}  # by folder


def true_tracks(imported: Imported, codes: dict[str, str], register: Register) -> list[tuple[int, int, bool]]:
    """For each line with both ends in the register: its tracks, the register's, and whether it is doubted."""
    by_number = {_number(code): code for code in register.points}
    by_position = {
        (round(point.position[0], 6), round(point.position[1], 6)): code
        for code, point in register.points.items()
        if point.position
    }
    points = {
        place.id: by_number.get(_number(codes[place.id]))
        if place.id in codes
        else by_position.get((place.lat or 0, place.lon or 0))
        for place in imported.instance.locations
    }
    graph, lines = Graph({key: section.km for key, section in register.sections.items()}), []
    for line in imported.assumptions:
        start, end = points.get(line.station), points.get(line.to)
        if line.tracks and start and end and start != end and (way := graph.shortest(start, end)):
            lengths = Counter[int]()
            for section in (register.sections[edge(*pair)] for pair in pairwise(way)):
                lengths[section.tracks] += round(1000 * section.km)
            lines.append((line.tracks, lengths.most_common(1)[0][0], DOUBTFUL in line.note))
    return lines


def _number(code: str) -> str:
    return re.sub(r"^[A-Z]*0*", "", code)


def compare_tracks(feed: Path, register_file: Path) -> None:
    published = read_gtfs(feed, Choice())
    codes = {key: station.code for key, station in published.stations.items()}
    register, rows = read_rinf(register_file, published.date), []
    for name, given in (("inference alone", None), ("with the register", register_file)):
        imported = import_instance("gtfs", feed, infrastructure=given)
        lines = true_tracks(imported, codes, register)
        sure = [found == true for found, true, doubtful in lines if not doubtful]
        right = sum(found == true for found, true, _ in lines)
        conflicts = (
            len(check_timetable(imported.instance, imported.timetable).conflicts) if imported.timetable else 0
        )
        total = sum(bool(one.to and one.tracks) for one in imported.assumptions)
        rows.append(
            [
                name,
                total,
                len(lines),
                f"{right / len(lines):.1%}",
                len(lines) - len(sure),
                f"{sum(sure) / len(sure):.1%}",
                conflicts,
            ]
        )
    print_table(
        ["Tracks", "Lines", "Compared", "Right", "Doubtful", "Right if not doubtful", "Conflicts"], rows
    )


def sources_in(data: Path, only: list[str]) -> Iterator[tuple[str, Path]]:
    """Each source with its kind."""
    for folder, kind in KINDS.items():
        for source in sorted((data / folder).glob("*")):
            if source.suffix != ".md" and (not only or source.stem in only):
                yield kind, source


def solve_sources(sources: Iterable[tuple[str, Path]], iterations: int) -> None:
    """Solve each import with its default objectives, and look at the timetable that changes least."""
    rows = []
    for kind, source in sources:
        instance = import_instance(kind, source).instance
        front = solve(instance, iterations=iterations, workers=1, changes={"milp": False}).front
        least = next((one for one in front if LEAST_CHANGE in one.labels), front[0]).timetable
        changes, groups = changes_of(instance, least), {group.id: group for group in instance.groups}
        odd = sum(
            row.departure % 60 > 0
            for (name, _), journey in journeys_of(least).items()
            for position, row in enumerate(journey[:-1])
            if row.mode == "stop" and groups[name].is_public_at(position)
        )
        conflicts = len(check_timetable(instance, least).conflicts)
        rows.append(
            (
                source.stem,
                changes.departures,
                f"{changes.departures_kept / changes.departures:.1%}",
                odd,
                conflicts,
            )
        )
    print_table(["Source", "Departures", "Unchanged", "Public ones on odd seconds", "Conflicts"], rows)


def measure_sources(sources: Iterable[tuple[str, Path]]) -> None:
    """Each import is a command of its own, so that its time and memory can be measured."""
    rows = []
    for kind, source in sources:
        with tempfile.TemporaryDirectory() as scratch:
            command = [
                sys.executable,
                "-m",
                "atmo",
                "import",
                kind,
                str(source),
                "--out",
                f"{scratch}/a.yaml",
            ]
            with open(f"{scratch}/output", "w+") as output:
                process = subprocess.Popen(
                    command, stdout=output, stderr=output, env=os.environ | {"ATMO_PROGRESS": "0"}
                )
                _, status, usage = os.wait4(process.pid, 0)
            text = Path(output.name).read_text()
            if status:
                raise SystemExit(text)
            calls = len(Path(scratch, "a-published.csv").read_text(encoding="utf-8").splitlines()) - 1
        conflicts = re.search(r"([\d,]+) conflict", text)
        cost = f"{usage.ru_utime + usage.ru_stime:.1f}", usage.ru_maxrss // 1024
        rows.append((source.stem, calls, *cost, len(text.splitlines()), conflicts[1] if conflicts else 0))
    header = ["Source", "Calls", "CPU, s", "Memory, MB", "Lines of output", "Conflicts"]
    print_table(header, sorted(rows, key=lambda row: row[1]))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=["tracks", "feeds", "solve"])
    parser.add_argument("--data", type=Path, default=DATA, help="The folder of public data.")
    parser.add_argument("--feed", default="feeds/romania.zip", help="For tracks: a feed in that folder.")
    parser.add_argument("--register", default="rinf/RO.zip", help="For tracks: its register.")
    parser.add_argument("--only", nargs="+", default=[], help="For feeds and solve: the sources, by name.")
    parser.add_argument("--iterations", type=int, default=10, help="For solve.")
    arguments = parser.parse_args()
    if arguments.what == "tracks":
        compare_tracks(arguments.data / arguments.feed, arguments.data / arguments.register)
    elif arguments.what == "feeds":
        measure_sources(sources_in(arguments.data, arguments.only))
    else:
        solve_sources(sources_in(arguments.data, arguments.only), arguments.iterations)


if __name__ == "__main__":
    main()
