"""The neighbourhood search strategy: from rankings of trains and routes to a short list of moves."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from itertools import islice, product

import numpy as np

from atmo.dispatching.graph.routes import Route
from atmo.kernels.records import Array

Move = dict[int, Route]  # the new routes, by train


def appearances(scores: Array, trains: int, neighbours: int) -> dict[int, int]:
    """In how many neighbours each train is rerouted: by the highest quotients of the scores, best first."""
    ranked = np.argsort(-scores, kind="stable")[: np.count_nonzero(scores)]
    quotients = scores[ranked, None] / np.arange(1, neighbours + 1)
    seats = np.argsort(-quotients, axis=None, kind="stable")[: trains * neighbours] // neighbours
    return dict(Counter(ranked[np.sort(seats)].tolist()))


def restricted_neighbourhood(
    scores: Array, ranked_routes: Callable[[int], Sequence[Route]], trains: int, neighbours: int
) -> list[Move]:
    """Up to so many different moves, each of which reroutes exactly so many of the trains with a score."""
    left, routes_of = appearances(scores, trains, neighbours), cache(ranked_routes)
    if len(left) < trains:
        return []
    by_rank, groups = list(left), Counter[tuple[int, ...]]()
    for _ in range(neighbours):
        # Taking those with the most appearances left never leaves one train to fill two places.
        group = sorted(sorted(range(len(left)), key=lambda rank: -left[by_rank[rank]])[:trains])
        groups[tuple(group)] += 1
        for rank in group:
            left[by_rank[rank]] -= 1
    moves: list[Move] = []
    for ranks, count in sorted(groups.items()):
        members = [by_rank[rank] for rank in ranks]
        choices = islice(product(*map(routes_of, members)), count)
        moves += [dict(zip(members, routes, strict=True)) for routes in choices]
    return moves
