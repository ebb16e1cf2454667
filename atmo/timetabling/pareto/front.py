"""Choose a readable number of timetables from the archive, and label them."""

from collections.abc import Sequence

import numpy as np

from atmo.timetabling.pareto.archive import Archive, Candidate, best_in, normalised, unbeaten


def choose_front(archive: Archive, size: int, start: Candidate | None) -> list[Candidate]:
    """The least conflicting timetables, well spread, with one that is in no way worse than the start."""
    front = archive.least_conflicting()
    chosen = archive.thinned(front, size)
    if start and front and start.values.cfl == front[0].values.cfl:
        limit = archive.costs([start])[0]
        if not (archive.costs(chosen) <= limit).all(axis=1).any():
            as_good = (
                one for one, cost in zip(front, archive.costs(front), strict=True) if (cost <= limit).all()
            )
            chosen = unbeaten([*archive.thinned(front, size - 1), next(as_good, start)], archive.objectives)
    return sorted(chosen, key=lambda one: archive.costs([one])[0].tolist())


def label_front(archive: Archive, front: Sequence[Candidate]) -> list[tuple[str, ...]]:
    """Label each objective's best timetable, and as `balanced` the one nearest to being best in all."""
    labels: list[list[str]] = [[] for _ in front]
    if front and front[0].values.cfl == 0:
        scaled = normalised(archive.costs(front))
        for column, name in enumerate(archive.objectives):
            if name != "cfl":
                labels[best_in(scaled, column)].append(f"best {name}")
        if len(front) > 1:
            labels[int(np.linalg.norm(scaled, axis=1).argmin())].append("balanced")
    return [tuple(names) for names in labels]
