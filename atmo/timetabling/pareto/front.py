"""Choose a readable number of timetables from the archive, and label them."""

from collections.abc import Sequence

import numpy as np

from atmo.kernels.records import Array
from atmo.timetabling.pareto.archive import Archive, Candidate, best_in, normalised, unbeaten
from atmo.timetabling.result import LEAST_CHANGE


def choose_front(archive: Archive, size: int, *references: Candidate | None) -> list[Candidate]:
    """The least conflicting timetables, well spread. For each reference, one of them is in no way worse."""
    front = archive.least_conflicting()
    chosen, added = archive.thinned(front, size), []
    for reference in filter(None, references):
        limit = archive.costs([reference])[0]
        if front and reference.values.cfl == front[0].values.cfl and not _as_good(archive, chosen, limit):
            added.append([*_as_good(archive, front, limit), reference][0])
            chosen = unbeaten([*archive.thinned(front, size - len(added)), *added], archive.objectives)
    return sorted(chosen, key=lambda one: archive.costs([one])[0].tolist())


def _as_good(archive: Archive, candidates: Sequence[Candidate], limit: Array) -> list[Candidate]:
    return [
        one for one, cost in zip(candidates, archive.costs(candidates), strict=True) if (cost <= limit).all()
    ]


def least_change(archive: Archive, front: Sequence[Candidate], planned_trains: float) -> Candidate | None:
    """The least deviation, among the timetables that cancel the fewest of the trains with planned times.

    A train that does not run adds nothing to `dev`. `planned_trains` is the `ntr` of all such optional
    trains.
    """
    if "dev" not in archive.objectives or not front:
        return None
    return min(
        front,
        key=lambda one: (round(max(0, planned_trains - one.values.ntr), 6), one.values.dev, -one.values.ntr),
    )


def label_front(archive: Archive, front: Sequence[Candidate], planned_trains: float) -> list[tuple[str, ...]]:
    """Label each objective's best timetable, and as `balanced` the one nearest to being best in all."""
    labels: list[list[str]] = [[] for _ in front]
    if front and front[0].values.cfl == 0:
        scaled = normalised(archive.costs(front))
        for column, name in enumerate(archive.objectives):
            if name != "cfl":
                labels[best_in(scaled, column)].append(f"best {name}")
        if least := least_change(archive, front, planned_trains):
            labels[front.index(least)].append(LEAST_CHANGE)
        if len(front) > 1:
            labels[int(np.linalg.norm(scaled, axis=1).argmin())].append("balanced")
    return [tuple(names) for names in labels]
