"""How likely each line is to have more than one track.

The lines are a Markov random field. Each has evidence of its own: trains that meet on it speak for double
track, and trains that would have met by chance but never do speak for single track. Two lines that trains run
over in turn most likely have the same tracks. Loopy belief propagation (Pearl 1988) gives the probabilities.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from scipy.special import expit

from atmo.exchange.inference.graph import Edge, edges_of
from atmo.exchange.inference.occupation import Passage, close_pairs, gap
from atmo.exchange.inference.timing import MINUTE, Train

# Evidence is the logarithm of the odds for double track. These weights were fitted to Romania's register.
_PRIOR, _PER_TRAINS, _USUAL_TRAINS = -0.15, 0.25, 30
_MEETING, _ROUNDED_MEETING, _ESTIMATED_MEETING, _EXPECTED_MEETING = 3.5, 2.5, 0.9, -1.0
_STATED = 30.0
_LEAST_CHANGE, _CHANGE_POWER, _FEW_TRAINS = 0.012, 1.7, 6

_HOUR = 3600
_ROUNDS = 200


def double_track_chances(
    trains: Sequence[Train], passages: Mapping[Edge, list[Passage]], stated: Mapping[Edge, int]
) -> dict[Edge, float]:
    index = {key: number for number, key in enumerate(passages)}
    facts = {key: _STATED if tracks > 1 else -_STATED for key, tracks in stated.items()}
    evidence = np.array([facts.get(key) or _evidence(own) for key, own in passages.items()])
    bonds = _bonds(trains, passages)
    # Each bond carries a message either way: the first half from its first line to its second.
    ends = np.array([[index[one], index[other]] for one, other in bonds], dtype=int).reshape(-1, 2)
    senders, receivers = np.concatenate([ends, ends[:, ::-1]]).T
    strengths = np.tile([1 - 2 * change for change in bonds.values()], 2)
    messages, beliefs = np.zeros(len(senders)), evidence
    for _ in range(_ROUNDS):
        without_receiver = beliefs[senders] - np.roll(messages, len(bonds))
        messages = (messages + 2 * np.arctanh(strengths * np.tanh(without_receiver / 2))) / 2
        beliefs = evidence + np.bincount(receivers, messages, len(evidence))
    return dict(zip(passages, expit(beliefs).tolist(), strict=True))


def _evidence(passages: list[Passage]) -> float:
    """A pair of trains counts once, however many hours repeat it, and each further pair counts for less."""
    pairs: dict[float, dict[tuple[int, int, bool], float]] = defaultdict(dict)  # by their weight
    for one, other in close_pairs(passages, _HOUR // 2):
        if one.forward != other.forward:
            key, estimated = (
                (one.entry % _HOUR, other.entry % _HOUR, one.forward),
                one.estimated or other.estimated,
            )
            if (seconds := gap(one, other)) < 0:
                given = _MEETING if seconds < -MINUTE else _ROUNDED_MEETING
                pairs[_ESTIMATED_MEETING if estimated else given][key] = 1
            # An estimate hides where a train waits, so only given times show that a meeting was avoided.
            if not estimated and other.entry - one.entry < _HOUR // 2:
                pairs[_EXPECTED_MEETING][key] = min(
                    1, (one.exit - one.entry + other.exit - other.entry) / _HOUR
                )
    traffic = _PRIOR + _PER_TRAINS * math.log(len(passages) / _USUAL_TRAINS)
    return traffic + sum(weight * math.log1p(sum(own.values())) for weight, own in pairs.items())


def _bonds(trains: Sequence[Train], passages: Mapping[Edge, list[Passage]]) -> dict[tuple[Edge, Edge], float]:
    """For two lines that trains run over in turn: the chance that only one of them is single track.

    It is least where many trains run through, and grows with the share of those that do not.
    """
    through = Counter(
        (min(pair), max(pair))
        for train in trains
        for pair in pairwise(edges_of(train.trip))
        if pair[0] != pair[1]
    )
    bonds = {}
    for (one, other), count in through.items():
        share = count / (_FEW_TRAINS + max(len(passages[one]), len(passages[other])))
        bonds[one, other] = _LEAST_CHANGE + (0.5 - _LEAST_CHANGE) * (1 - share) ** _CHANGE_POWER
    return bonds
