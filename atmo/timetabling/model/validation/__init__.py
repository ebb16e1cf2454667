"""What makes an instance unusable although each field is well formed, and what makes it doubtful."""

from collections.abc import Iterator

from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.validation.closures import closure_flaws
from atmo.timetabling.model.validation.doubts import find_doubts
from atmo.timetabling.model.validation.flaw import Flaw, KeyPath
from atmo.timetabling.model.validation.links import link_flaws
from atmo.timetabling.model.validation.plausibility import find_implausible
from atmo.timetabling.model.validation.references import RouteCheck
from atmo.timetabling.model.validation.structure import structure_flaws
from atmo.timetabling.model.validation.times import TimeCheck, time_field_flaws

__all__ = ["Flaw", "KeyPath", "find_doubts", "find_flaws", "find_implausible"]


def find_flaws(instance: Instance) -> Iterator[Flaw]:
    """Every reason to refuse the instance, but none that only follows from another."""
    sound = True
    for flaw in structure_flaws(instance):
        sound = False
        yield flaw
    if sound:
        routes = RouteCheck(instance)
        yield from _group_flaws(instance, routes)
        yield from link_flaws(instance)
        yield from closure_flaws(instance, routes.network)


def _group_flaws(instance: Instance, routes: RouteCheck) -> Iterator[Flaw]:
    times = TimeCheck(instance)
    causes = set()
    for index, group in enumerate(instance.groups):
        found = [*time_field_flaws(group), *routes.flaws(group)]
        for flaw in found or times.flaws(routes.network.route(group)):
            if flaw.cause is None or flaw.cause not in causes:
                causes.add(flaw.cause)
                yield Flaw(("groups", index, *flaw.path), flaw.text)
