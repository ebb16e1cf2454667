"""Which runs a curve is for, and which are left without one."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from atmo.timetabling.model.instance import EVENTS, Curve, Event, Instance
from atmo.timetabling.model.routes import resolve_routes


class Subject(NamedTuple):
    section: str
    stock: str
    direction: Literal["both", "forward", "backward"] = "both"
    event: Event | None = None

    def __str__(self) -> str:
        details = [self.stock, *[self.direction] * (self.direction != "both"), *filter(None, [self.event])]
        return f"{self.section} ({', '.join(details)})"

    def curve_fields(self) -> dict[str, object]:
        return {"stock": self.stock, "direction": self.direction, "event": self.event}


class Shortfall(NamedTuple):
    """Why there is no curve."""

    subject: Subject
    cause: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.cause}"


def replaces(new: Curve, old: Curve) -> bool:
    """Whether a curve of the same section is of no more use. No estimate replaces a measurement."""
    covered = new.direction in ("both", old.direction) and new.event in (None, old.event)
    return covered and new.stock == old.stock and (old.estimated or not new.estimated)


def merged(old: Iterable[Curve], new: Iterable[Curve]) -> list[Curve]:
    """A section's curves in the order in which they apply: a special one after a general one."""
    added = sorted(new, key=lambda curve: (curve.direction != "both", curve.event is not None))
    kept = [curve for curve in old if not any(replaces(other, curve) for other in added)]
    first_measured = next((at for at, curve in enumerate(kept) if not curve.estimated), len(kept))
    kept[first_measured:first_measured] = [curve for curve in added if curve.estimated]
    return kept + [curve for curve in added if not curve.estimated]


def runs_in_use(instance: Instance) -> Iterator[tuple[Subject, Curve | None]]:
    """Each run that a train may make, with its direction and event, and the curve that applies."""
    seen = set()
    for route in resolve_routes(instance):
        for here, there in zip(route.calls, route.calls[1:], strict=False):
            assert here.leg is not None
            for event in (EVENTS[2 * (a == "stop") + (b == "stop")] for a in here.modes for b in there.modes):
                subject = Subject(here.leg.section.id, here.leg.stock, here.leg.direction, event)
                if subject not in seen:
                    seen.add(subject)
                    yield subject, here.leg.curves.get(event)


def without_curves(instance: Instance) -> list[Subject]:
    """The sections and stocks of which some run in use has no curve."""
    return list(dict.fromkeys(Subject(*subject[:2]) for subject, curve in runs_in_use(instance) if not curve))
