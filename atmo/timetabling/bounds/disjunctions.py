"""The rules as disjunctions of difference constraints. Every conflict-free timetable keeps them.

They are milder than the rules where those are no such thing: the resolution is left out, and so are held
tracks and a headway slope below 1, and a headway that depends on stops has its least value.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations, product

from atmo.kernels.records import Record
from atmo.timetabling.bounds.chains import ARRIVES, DEPARTS, NODES, UNDER_WAY, Chain, Stay
from atmo.timetabling.compiled.precedence import TIME_ZERO, Precedence, on_section, on_track
from atmo.timetabling.compiled.problem import NONE

Arc = tuple[int, int, int]  # the tail, the head, and the least seconds from one to the other
Disjunction = list[list[Arc]]  # the arcs of at least one alternative hold
Runs = list[tuple[Stay, Stay]]  # of two trains on the sections of a stretch, in the first train's order

_NODE_OF = ARRIVES, DEPARTS, NODES + ARRIVES  # by the events of `Precedence`


def options(chain: Chain) -> Iterator[Disjunction]:
    for stay in chain.stays:
        yield [_taking(stay, option) for option in stay.call.options]


def closures(chain: Chain) -> Iterator[Disjunction]:
    for stay in chain.stays:
        for closure in stay.call.closures:
            of_section = closure.track == NONE
            enters, leaves = (stay.node + node for node in _NODE_OF[of_section:][:2])
            elsewhere = [] if of_section else _avoiding(stay, closure.track)
            yield [[(leaves, TIME_ZERO, -closure.start)], [(TIME_ZERO, enters, closure.end)], *elsewhere]


def ties(one: Chain, other: Chain) -> Iterator[Disjunction]:
    """Links, and the period from a train to the next of its group."""
    for link in one.links:
        if link.other in other.visits:
            tail, head = (NODES * (event // 2) + event % 2 for event in (link.tail, link.head))
            yield [[(tail, head, link.low), (head, tail, -link.high)]]
    if one.group == other.group and other.train == one.train + 1:
        for (stay, following), event in product(zip(one.stays, other.stays, strict=True), (ARRIVES, DEPARTS)):
            early, late, tolerance = stay.node + event, following.node + event, stay.call.tolerance
            yield [[(early, late, one.period - tolerance), (late, early, -one.period - tolerance)]]


def main_tracks(one: Chain, other: Chain) -> Iterator[Disjunction]:
    """Two trains that are quickest on the same track use it in turn, or one of them takes another."""
    at_location = defaultdict(list)
    for stay in other.stays:
        at_location[stay.call.location, stay.call.main_track].append(stay)
    for own in one.stays:
        track = own.call.main_track
        for theirs in at_location[own.call.location, track] if track != NONE else ():
            if (
                own.begins < theirs.ends
                and theirs.begins < own.ends
                and not own.vehicle == theirs.vehicle > 0
            ):
                yield [*in_turn((own, theirs)), *_avoiding(own, track), *_avoiding(theirs, track)]


def in_turn(stays: Sequence[Stay]) -> Disjunction:
    """One of some trains leaves a location before another arrives."""
    return [[_arc(on_track(first.call), first, second)] for first, second in permutations(stays, 2)]


def sections(one: Chain, other: Chain, rules: list[Record]) -> Iterator[Disjunction]:
    for runs in _stretches(one, other):
        if any(own.begins < theirs.ends and theirs.begins < own.ends for own, theirs in runs):
            ahead = [_goes_first(own, theirs, rules) for own, theirs in runs]
            behind = [_goes_first(theirs, own, rules) for own, theirs in runs]
            if runs[0][0].call.forward == runs[0][1].call.forward:
                yield from _following(runs, ahead, behind)
            else:
                yield _crossing(runs, ahead, behind)


def _stretches(one: Chain, other: Chain) -> list[Runs]:
    """The longest series of sections that two trains share, in one direction or against each other."""
    on_section_of, stretches = defaultdict(list), []
    for stay in other.stays[:-1]:
        on_section_of[stay.call.section].append(stay)
    leading_to: dict[tuple[int, int, bool], Runs] = {}
    for own in one.stays[:-1]:
        for theirs in on_section_of[own.call.section]:
            opposed = own.call.forward != theirs.call.forward
            if not (runs := leading_to.get((own.node, theirs.node, opposed), [])):
                stretches.append(runs)
            runs.append((own, theirs))
            leading_to[own.node + NODES, theirs.node + (-NODES if opposed else NODES), opposed] = runs
    return stretches


def _following(runs: Runs, ahead: Disjunction, behind: Disjunction) -> Iterator[Disjunction]:
    """Trains in one direction keep their order from one location with a second track to the next."""
    loops = [
        at for at, (one, other) in enumerate(runs) if at and len(one.call.tracks | other.call.tracks) > 1
    ]
    for start, end in pairwise([0, *loops, len(runs)]):
        yield [[arc for arcs in order[start:end] for arc in arcs] for order in (ahead, behind)]


def _crossing(runs: Runs, ahead: Disjunction, behind: Disjunction) -> Disjunction:
    """Trains in opposite directions cross at one location of their stretch, or beyond one of its ends."""
    meetings = (
        _meeting(runs[at][0], runs[at - 1][1], *ahead[at - 1], *behind[at]) for at in range(1, len(runs))
    )
    return [behind[0], *filter(None, meetings), ahead[-1]]


def _meeting(one: Stay, other: Stay, there: Arc, back: Arc) -> list[Arc]:
    """Each train leaves after the other has come. They need two tracks, and time to wait, or it is empty.

    The least that such options add to the runs is asked at once, which saves branching on them.
    """
    choices = [
        (own.before + theirs.after, theirs.before + own.after)
        for own, theirs in product(one.call.options, other.call.options)
        if len(own.tracks | theirs.tracks) > 1 and own.dwell_high + theirs.dwell_high >= there[2] + back[2]
    ]
    if not choices:
        return []
    anyway = one.call.before + other.call.after, other.call.before + one.call.after
    extras = zip((there, back), map(min, zip(*choices, strict=True)), anyway, strict=True)
    wider = [(tail - 1, head + 1, low + extra) for (tail, head, low), extra, least in extras if extra > least]
    return [*wider, there, back]


def _goes_first(first: Stay, second: Stay, rules: list[Record]) -> list[Arc]:
    call, opposed = first.call, first.call.forward != second.call.forward
    patterns = product(call.patterns, second.call.patterns) if call.end_rule > call.first_rule else [(0, 0)]
    entry, exit_ = min(on_section(rules, call, own, second.call, later, opposed) for own, later in patterns)
    arcs = [_arc(rule, first, second) for rule in ([entry] if opposed else [entry, exit_])]
    if entry.slope >= 1:  # then the headway also counts from the exit, less the technical run time
        arcs.append((arcs[1][0], arcs[0][1], entry.seconds - max(call.time[own] for own in call.patterns)))
    return arcs


def _arc(rule: Precedence, first: Stay, second: Stay) -> Arc:
    return first.node + _NODE_OF[rule.before], second.node + _NODE_OF[rule.after], rule.seconds


def _avoiding(stay: Stay, track: int) -> Disjunction:
    return [_taking(stay, option) for option in stay.call.options if option.tracks != {track}]


def _taking(stay: Stay, option: Record) -> list[Arc]:
    """What an option asks beyond the chain's own limits."""
    call, (arrives, departs, under_way) = (
        stay.call,
        (stay.node + node for node in (ARRIVES, DEPARTS, UNDER_WAY)),
    )
    limits = (
        (arrives - 1, arrives, option.before, call.before),
        (arrives, departs, option.dwell_low, call.dwell_low),
        (departs, under_way, option.after, call.after),
        (departs, arrives, -option.dwell_high, -call.dwell_high),
    )
    return [(tail, head, low) for tail, head, low, anyway in limits if low > anyway]
