"""Cuts from small sets of trains, each solved exactly with the network to itself.

A set begins with one train that loses more time than the cuts explain. Its best times beat the timetable's
only by running into other trains, so those join it. If none is in the way, the timetable improves.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from atmo.kernels.records import Array
from atmo.timetabling.bounds.branching import ROW, TERM, explore, make_tree
from atmo.timetabling.bounds.master import Cut
from atmo.timetabling.bounds.network import EVENT
from atmo.timetabling.bounds.placement import place
from atmo.timetabling.bounds.proof import Proof
from atmo.timetabling.bounds.relaxation import Subproblem

_SLICE = 200_000  # of the search's work, between two looks at the clock
_SECONDS_A_WORK = 5e-8
_SECONDS_A_SOLVE, _SECONDS_A_VISIT = 1e-3, 1e-7  # beside the search; the visits are those of the instance
_MOST_VISITS = 4000
P: dict[str, Any] = {"grow": 5, "price": 1.0, "noise": 0.3, "meet": 1.0, "retry": 1}


def load_kernels() -> None:
    explore(*make_tree(np.zeros(1, EVENT), np.zeros(0, ROW), np.zeros(0, int), np.zeros(0, TERM), 1), 0, 1)


def grow_subset(proof: Proof, most_work: int) -> Iterator[None]:
    """Grow one set until it explains its loss or takes too much work. It yields after each solve."""
    unexplained = np.maximum(0, proof.lost - proof.explained())
    proof.spent += _SECONDS_A_SOLVE
    if not unexplained.any():
        return
    trains, least = [int(proof.rng.choice(len(unexplained), p=unexplained / unexplained.sum()))], 0
    times: dict[int, Array] = {}
    while True:
        subproblem = proof.relaxation.subproblem(trains, proof.deadline)
        preferred = subproblem.events["preferred"]
        preferred[1:] = np.concatenate([proof.times_of(train) for train in trains])
        cutoff = subproblem.cost_at(preferred)
        # A cost that the master has already would give no new cut.
        floor = max(least, int(subproblem.terms["weight"] @ proof.master.losses[subproblem.losses] + 1e-6))
        if floor >= cutoff:
            return
        preferred[1:] = np.concatenate([times.get(train, proof.times_of(train)) for train in trains])
        solved, cost, best = _solve(proof, subproblem, floor, cutoff, most_work)
        if not solved and P["retry"] and (cost - floor) // 2:  # a lower cutoff is far easier to prove
            _solve(proof, subproblem, floor, floor + (cost - floor) // 2, most_work)
        yield
        if not solved or cost == cutoff:
            return
        least = cost if cost > floor else least
        sizes = [len(proof.relaxation.chain(train).events) for train in trains]
        times = dict(zip(trains, np.split(best[1:], np.cumsum(sizes[:-1])), strict=True))
        if (joining := _joining(proof, trains, best)) is None:
            return
        trains = sorted([*trains, *joining])
        if proof.problem.trains["length"][trains].sum() > _MOST_VISITS:
            return


def _solve(
    proof: Proof, subproblem: Subproblem, floor: int, cutoff: int, most_work: int
) -> tuple[bool, int, Array]:
    """Returns whether the search ended, and the cost and times of the best leaf. A proof becomes a cut."""
    tree, network = make_tree(subproblem.events, *subproblem.table, subproblem.terms, cutoff)
    solved, work = False, 0
    while not solved and work < most_work and proof.deadline.left:
        solved = explore(tree, network, floor, min(most_work, work + _SLICE))
        work = int(network.state[0].work)
    proof.spent += _SECONDS_A_WORK * work + _SECONDS_A_SOLVE + _SECONDS_A_VISIT * len(proof.problem.visits)
    cost = int(tree.state[0].cutoff)
    if solved and cost > floor:
        used = tree.used[0]
        proof.add_cut(Cut(subproblem.losses[used > 0], used[used > 0].astype(float), cost))
    return solved, cost, tree.best


def _joining(proof: Proof, trains: list[int], times: Array) -> list[int] | None:
    """The trains to add, of those in the way. None if solving again could bring nothing new."""
    schedule, conflicts = place(proof.relaxation, proof.schedule, trains, times)
    if not conflicts:
        proof.offer(schedule)
        return None
    train_of, members = proof.problem.visits["train"], set(trains)
    in_the_way, refined = set[tuple[int, int]](), False
    for visits in conflicts:
        involved = set(train_of[visits].tolist())
        if involved <= members:
            refined |= len(visits) > 2 and proof.relaxation.forbid_crowd(visits)
        in_the_way |= {(one, other) for one in involved - members for other in involved & members}
    counts = Counter(one for one, _ in in_the_way if proof.must_run[one])
    if not counts:
        return [] if refined else None
    # Trains that meet many of the set, and have no loss explained yet, promise the strongest cut.
    others, explained = np.array(sorted(counts)), proof.explained()
    ties = np.array(
        [counts[one] + P["meet"] * len(proof.neighbours[one] & members) for one in others.tolist()]
    )
    scores = (
        ties
        * proof.rng.lognormal(0, P["noise"], len(others))
        / (1 + explained[others] / (1 + explained.mean())) ** P["price"]
    )
    return list(map(int, others[np.argsort(-scores)[: 1 + len(trains) // P["grow"]]]))
