"""Which timetables of the archive lay how much pheromone for each colony (section 3.8)."""

from collections.abc import Sequence

import numpy as np

from atmo.kernels.records import Array
from atmo.timetabling.aco.pheromone import Deposit
from atmo.timetabling.pareto.archive import Candidate, costs


def split_into_regions(points: Array) -> list[list[int]]:
    """Pseudocode 11: in each round every objective takes its best row of those left, and they may agree."""
    rankings = [iter(rows) for rows in np.argsort(points, axis=0, kind="stable").T.tolist()]
    regions: list[list[int]] = [[] for _ in rankings]
    left = set(range(len(points)))
    while left:
        for region, ranking in zip(regions, rankings, strict=True):
            region.append(next(row for row in ranking if row in left))
        left -= {region[-1] for region in regions}
    return regions


def deposits_by_colony(
    members: Sequence[Candidate], objectives: Sequence[str], n_upd: int
) -> dict[str, list[Deposit]]:
    """For each objective, its region's least conflicting trails, with the amounts of Eq. 43."""
    built = [(member.trail, member.values) for member in members if member.trail]
    points = costs([values for _, values in built], objectives)
    deposits = {}
    for column, region in enumerate(split_into_regions(points)):
        ranked = sorted((built[row][1].cfl, points[row, column], row) for row in region)[:n_upd]
        deposits[objectives[column]] = [
            Deposit(*built[row][0], 1 / (1 + conflicts - ranked[0][0]) / (1 + max(0, cost - ranked[0][1])))
            for conflicts, cost, row in ranked
        ]
    return deposits
