"""Cuts from small sets of trains, each searched with the network to itself."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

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
_SECONDS_A_SOLVE, _SECONDS_A_VISIT = 5e-4, 2e-7  # beside the search; the visits are those of the instance
_MOST_VISITS = 4000
_GROWTH = 5  # a set gains one train, and another for so many that it has
_NEIGHBOURS = 6, 20  # the least and the most trains of a set that is not solved
_EQUAL_WEIGHTS = 0.4  # the share of those sets that leave some of a high priority to other cuts
_NOISE = 0.3


class _Searched(NamedTuple):
    ended: bool
    cost: int  # of the best leaf, or else the cutoff
    times: Array
    work: int


def load_kernels() -> None:
    explore(*make_tree(np.zeros(1, EVENT), np.zeros(0, ROW), np.zeros(0, int), np.zeros(0, TERM), 1), 0, 1)


def follow_conflicts(proof: Proof, most_work: int, trains: list[int] | None = None) -> Iterator[None]:
    """Grow a set from one train or from these, and yield after each search.

    The set's best times beat the timetable's only by running into other trains, so those join it. If none is
    in the way, the timetable improves. If the set cannot do better, its loss is explained.
    """
    trains, least, times = trains or _first_train(proof), 0, dict[int, Array]()
    while trains and proof.problem.trains["length"][trains].sum() <= _MOST_VISITS:
        subproblem = _subproblem(proof, trains, with_tracks=True)
        preferred = subproblem.events["preferred"]
        cutoff = subproblem.cost_at(preferred)
        # A cost that the master has already would give no new cut.
        floor = max(least, int(subproblem.terms["weight"] @ proof.master.losses[subproblem.losses] + 1e-6))
        if floor >= cutoff:
            return
        preferred[1:] = np.concatenate([times.get(train, proof.times_of(train)) for train in trains])
        best = _search(proof, subproblem, floor, cutoff, most_work)
        if not best.ended:
            _deepen(proof, subproblem, floor, best.cost, most_work)
        yield
        if (
            not best.ended
            or best.cost == cutoff
            or (joining := _in_the_way(proof, trains, best.times)) is None
        ):
            return
        sizes = [len(proof.relaxation.chain(train).events) for train in trains]
        times = dict(zip(trains, np.split(best.times[1:], np.cumsum(sizes[:-1])), strict=True))
        trains, least = sorted([*trains, *joining]), best.cost


def follow_neighbours(proof: Proof, most_work: int) -> Iterator[None]:
    """Prove what the work allows for trains that meet each other often, and are too many to be solved."""
    trains, size = _first_train(proof), np.exp(proof.rng.uniform(*np.log(_NEIGHBOURS)))
    ties, prices = Counter[int](), _prices(proof)
    while trains and len(trains) < size:
        ties.update(proof.neighbours[trains[-1]])
        if not (others := [one for one in ties if one not in trains and proof.must_run[one]]):
            break
        trains.append(
            max(others, key=lambda one: ties[one] / prices[one] / (3 + len(proof.neighbours[one])) ** 0.5)
        )
    if trains:
        subproblem = _subproblem(proof, sorted(trains), with_tracks=False)
        if proof.rng.random() < _EQUAL_WEIGHTS:
            subproblem.terms["weight"] = 1
        _deepen(proof, subproblem, 0, subproblem.cost_at(subproblem.events["preferred"]), most_work)
    yield


def _first_train(proof: Proof) -> list[int]:
    """Most often one that loses more than the cuts explain. If none does, there is nothing to prove."""
    proof.spent += _SECONDS_A_SOLVE
    room = np.maximum(0, proof.lost - proof.explained())
    room += room.mean() * (proof.priorities > 0)
    return [int(proof.rng.choice(len(room), p=room / room.sum()))] if room.any() else []


def _prices(proof: Proof) -> Array:
    """A train whose loss is explained already adds little to a cut. Chance keeps the sets varied."""
    explained = proof.explained()
    return (1 + explained / (1 + explained.mean())) * proof.rng.lognormal(0, _NOISE, len(explained))


def _subproblem(proof: Proof, trains: list[int], with_tracks: bool) -> Subproblem:
    subproblem = proof.relaxation.subproblem(trains, with_tracks, proof.deadline)
    subproblem.events["preferred"][1:] = np.concatenate([proof.times_of(train) for train in trains])
    return subproblem


def _deepen(proof: Proof, subproblem: Subproblem, proved: int, highest: int, most_work: int) -> None:
    """Prove ever higher cutoffs. Four fifths of the optimum take about a twentieth of the work."""
    cutoff, work = proved + max(1, (highest - proved) // 30), 0
    while cutoff <= highest and work < most_work:
        found = _search(proof, subproblem, 0, cutoff, most_work - work)
        if not found.ended or found.cost < cutoff:
            return
        work += found.work
        if 1.5 * found.work > most_work - work:  # the next would not end
            return
        growth = 0.4 if found.work < most_work / 300 else 0.15 if found.work < most_work / 30 else 0.07
        cutoff += max(1, int(growth * cutoff))


def _search(proof: Proof, subproblem: Subproblem, floor: int, cutoff: int, most_work: int) -> _Searched:
    """A search that ends above the floor gives a cut."""
    tree, network = make_tree(subproblem.events, subproblem.rows, subproblem.sizes, subproblem.terms, cutoff)
    ended, work = False, 0
    while not ended and work < most_work and proof.deadline.left:
        ended = explore(tree, network, floor, min(most_work, work + _SLICE))
        work = int(network.state[0].work)
    proof.spent += _SECONDS_A_WORK * work + _SECONDS_A_SOLVE
    cost, used = int(tree.state[0].cutoff), tree.used[0]
    if ended and cost > floor:
        proof.add_cut(Cut(subproblem.losses[used > 0], used[used > 0].astype(float), cost))
    return _Searched(ended, cost, tree.best, work)


def _in_the_way(proof: Proof, trains: list[int], times: Array) -> list[int] | None:
    """The trains to add, of those that these times run into. None if another search would be the same."""
    schedule, conflicts = place(proof.relaxation, proof.schedule, trains, times)
    proof.spent += _SECONDS_A_SOLVE + _SECONDS_A_VISIT * len(schedule)
    if not conflicts:
        proof.offer(schedule)
        return None
    train_of, members = proof.problem.visits["train"], set(trains)
    pairs, refined = set[tuple[int, int]](), False
    for visits in conflicts:
        involved = set(train_of[visits].tolist())
        if involved <= members:
            refined |= len(visits) > 2 and proof.relaxation.forbid_crowd(visits)
        pairs |= {(one, other) for one in involved - members for other in involved & members}
    if not (ties := Counter(one for one, _ in sorted(pairs) if proof.must_run[one])):
        return [] if refined else None
    prices = _prices(proof)
    others = sorted(ties, key=lambda one: -(ties[one] + len(proof.neighbours[one] & members)) / prices[one])
    return others[: 1 + len(trains) // _GROWTH]
