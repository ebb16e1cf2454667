"""What a timetable changes against the planned times: which trains, where, and by how much."""

from typing import Any, NamedTuple

from atmo.errors import listed
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable, journeys_of


class TrainChange(NamedTuple):
    """`shifts` holds each location where the train is off its planned time, and its seconds of lateness."""

    name: str
    shifts: tuple[tuple[str, int], ...]

    @property
    def largest(self) -> int:
        return max((seconds for _, seconds in self.shifts), key=abs)

    def __str__(self) -> str:
        (first, _), (last, _) = self.shifts[0], self.shifts[-1]
        place = f"at {first}" if len(self.shifts) == 1 else f"from {first} to {last}"
        late, early = max(seconds for _, seconds in self.shifts), -min(seconds for _, seconds in self.shifts)
        sizes = [
            f"{minutes(size)} {word}" for size, word in ((late, "later"), (early, "earlier")) if size > 0
        ]
        varies = len({seconds for _, seconds in self.shifts}) > 1
        return f"{self.name} is {'up to ' * varies}{' and '.join(sizes)} {place}"


class Changes(NamedTuple):
    """Only trains with planned times count. A cancelled train's departures count as changed."""

    moved: tuple[TrainChange, ...]  # the largest change first
    cancelled: tuple[str, ...]
    untouched: tuple[str, ...]
    departures: int
    departures_kept: int


def minutes(seconds: int) -> str:
    """Such as `4 min`, `45 s` or `1 min 30 s`."""
    whole, rest = divmod(seconds, 60)
    return " ".join([f"{whole} min"] * (whole > 0) + [f"{rest} s"] * (rest > 0 or not whole))


def changes_of(instance: Instance, timetable: Timetable) -> Changes:
    """The timetable's trains must follow their routes."""
    journeys, places = journeys_of(timetable), {one.id: one.name or one.id for one in instance.locations}
    moved, cancelled, untouched, departures, kept = [], [], [], 0, 0
    for group in instance.groups:
        planned = [(at, call.planned) for at, call in enumerate(group.calls) if call.planned is not None]
        last = len(group.calls) - 1
        for train in range(1, group.count + 1) if planned else ():
            departures += sum(at < last for at, _ in planned)
            if not (rows := journeys.get((group.id, train))):
                cancelled.append(group.train_name(train))
                continue
            shift = (train - 1) * group.period
            late = {
                at: (rows[at].departure if at < last else rows[at].arrival) - time - shift
                for at, time in planned
            }
            kept += sum(at < last and not seconds for at, seconds in late.items())
            if shifts := tuple(
                (places[rows[at].location], seconds) for at, seconds in late.items() if seconds
            ):
                moved.append(TrainChange(group.train_name(train), shifts))
            else:
                untouched.append(group.train_name(train))
    moved.sort(key=lambda one: -abs(one.largest))
    return Changes(tuple(moved), tuple(cancelled), tuple(untouched), departures, kept)


def advice_in_words(instance: Instance, change: dict[str, Any]) -> str:
    """One change of a diagnosis's advice."""
    (verb, subject), *keys = change.items()
    if verb == "widen_link":
        link = instance.links[subject - 1]
        sizes = listed([f"{minutes(seconds)} {side}" for side, seconds in keys])
        return f"let the {link.kind} from {link.from_} to {link.to} (link {subject}) be {sizes}"
    if verb == "cancel":
        group = next(group for group in instance.groups if group.id == subject)
        return f"cancel {listed([group.train_name(train) for train in change.get('trains', [1])])}"
    verbs = {"earlier": "run", "later": "run", "longer": "stop"}
    return f"let {subject} " + listed([f"{verbs[side]} {minutes(seconds)} {side}" for side, seconds in keys])
