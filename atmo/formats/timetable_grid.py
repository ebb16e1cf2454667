"""Reading back the grids of an exported timetable workbook: locations down, and trains across."""

from collections import Counter
from collections.abc import Iterator, Sequence

from atmo.errors import InputError, shown, suggestion
from atmo.formats.table_text import Columns, pick_columns, plain_key
from atmo.formats.timetable_cells import Ids
from atmo.timetabling.model.instance import Group, Instance

LINES = ("arr", "dep", "track")  # the rows of each location
OTHER_CALLS = ("Train", "Location", *LINES)  # the columns of a sheet with the calls that no grid shows
PASS = "pass"  # in place of an arrival, or before it if a fixed train takes time to pass

SheetRows = Sequence[tuple[int, list[str]]]
Cells = dict[str, str]  # as in a row of a timetable in CSV

_FIRST_TRAIN = 3  # its column, from 0


def column_heading(group: Group, train: int) -> str:
    return group.id if group.count == 1 else f"{group.id} {train}"


def is_grid(rows: SheetRows) -> bool:
    return any(plain_key(cell) == LINES[0] for _, cells in rows[:100] for cell in cells[2:3])


class GridReader:
    """A call at a junction stands on several sheets, and is given once."""

    def __init__(self, instance: Instance) -> None:
        trains = [(group, train) for group in instance.groups for train in range(1, group.count + 1)]
        self._trains: dict[str, list[tuple[Group, int]]] = {}
        for group, train in trains:
            self._trains.setdefault(column_heading(group, train), []).append((group, train))
        self._headings = Ids(self._trains)
        self._names = {place.id: place.name or place.id for place in instance.locations}
        self._name_ids = Ids({*self._names, *self._names.values()})
        self._seen: dict[tuple[str, ...], str] = {}  # where each call was first read
        self._calls: Counter[tuple[str, int, str]] = Counter()

    def read(self, rows: SheetRows, source: str) -> Iterator[tuple[str, Cells]]:
        """The place of each call in the sheet, and its cells."""
        for where, *texts in self._entries(rows, source):
            if any(texts[2:]):
                try:
                    cells = self._cells(where, *texts)
                except ValueError as error:
                    raise InputError(f"{where}: {error}") from None
                if cells:
                    yield where, cells

    def _entries(self, rows: SheetRows, source: str) -> Iterator[tuple[str, ...]]:
        """Each with its place, train, location, arrival, departure and track."""
        head = next((cells for _, cells in rows if plain_key(cells[0]) == "train"), None)
        if head is None:
            raise InputError(f"{source}: there is no row that begins with Train and names the trains.")
        if plain_key("".join(head[1:2])) == "location":
            for number, cells in pick_columns(((n, [*c]) for n, c in rows), Columns(OTHER_CALLS), source):
                yield f"{source}, row {number}", *map(str.strip, cells)
            return
        padded = [(number, [*map(str.strip, cells), *[""] * len(head)]) for number, cells in rows]
        for index, (number, first) in enumerate(padded):
            block = [cells for _, cells in padded[index : index + len(LINES)]]
            if plain_key(first[2]) != LINES[0]:
                continue
            if tuple(plain_key(cells[2]) for cells in block) != LINES:
                raise InputError(f"{source}, row {number}: each location has the rows {', '.join(LINES)}.")
            for column, train in enumerate(head[_FIRST_TRAIN:], _FIRST_TRAIN):
                if train.strip():
                    where = f"{source}, row {number}, train {shown(train)}"
                    yield where, train, first[0], *(cells[column] for cells in block)

    def _cells(
        self, where: str, heading: str, name: str, arrival: str, departure: str, track: str
    ) -> Cells | None:
        group, train = self._train(heading)
        name = self._name_ids.read(name)
        positions = [
            at for at, call in enumerate(group.calls) if name in (call.location, self._names[call.location])
        ]
        if len(places := {group.calls[at].location for at in positions}) > 1:
            raise ValueError(f"{shown(name)} could be {' or '.join(map(repr, sorted(places)))}; write the id")
        location = places.pop() if places else name
        if passes := arrival.casefold().startswith(PASS):
            arrival = arrival[len(PASS) :].strip() or departure
        call = group.id, str(train), location, arrival, departure, track
        if call in self._seen:
            return None
        self._seen[call] = where
        self._calls[group.id, train, location] += 1
        if 0 < len(positions) < self._calls[group.id, train, location]:
            other = next(place for key, place in self._seen.items() if key[:3] == call[:3])
            raise ValueError(f"this call is also in {other}, with other values; change both alike")
        keys = ("group", "train", "location", "arrival", "departure", "track", "mode")
        return dict(zip(keys, (*call, "pass" if passes else "stop"), strict=True))

    def _train(self, heading: str) -> tuple[Group, int]:
        found = self._trains.get(self._headings.read(heading), [])
        if not found:
            raise ValueError(f"the instance has no such train{suggestion(heading, self._trains)}")
        if len(found) > 1:
            raise ValueError(
                f"it could be a train of {found[0][0].id!r} or of {found[1][0].id!r}; rename one group"
            )
        return found[0]
