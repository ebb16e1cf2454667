"""The alternative graph of one route for each train, as arrays for compiled code.

A node is the start of an operation, and has its number. Its key is its head, the longest path from the
source, followed by bits that order the events of one time. Every arc leads to a greater key, so a cycle
is a deadlock even if its length is 0. Alternative pairs are not stored: any two visits of different trains
to a resource are one.
"""

from typing import NamedTuple

import numpy as np

from atmo.dispatching.arrays import Arrays
from atmo.dispatching.model import ObjectiveName
from atmo.kernels.heap import ENTRY
from atmo.kernels.jit import as_int64
from atmo.kernels.records import Array, Records, blank_records, record_type

NONE = as_int64(-1)
TIE_BITS = 20
HORIZON = 2**42  # times stay below it, so that keys fit in 64 bits

# How the next pair is chosen.
FCFS, AMCC, AMSP = range(3)

NODE = record_type(
    "next previous"  # on the train's route
    " key"  # NONE off the route
    " tail"  # the longest path to the sink: added to a start, it gives the worst consecutive delay it causes
    " cause"  # the arc that sets the key, or NONE
    " first_out first_in"
    " saved"  # the epoch in which it was last put on the trail
    " pending"  # whether it is queued; while loading, its arcs that are yet to be followed
)
ARC = record_type("source target gap next_out next_in level")  # level 0 is fixed, others are a decision's
# A train holds a resource from node `start` to node `end`, which is NONE if it never leaves.
VISIT = record_type("start end release train earlier")  # `earlier` is the train's previous visit there
# A range of `slots`, and the resource's most urgent conflict, which is out of date if `stale`.
RESOURCE = record_type("first_slot end_slot stale leader follower urgency")
CHANGE = record_type("node key tail cause")
DECISION = record_type(
    "leader follower flipped"
    " arcs changes value worst"  # the status before it
    " blamed"  # for the present failure
    " floor first_culprit end_culprit"  # why its first order failed: the levels up to a floor, and a list
)
STATUS = record_type(
    "sums"  # the objective is the cost, not the maximum delay
    " rule cutoff"
    " value worst"  # of the heads, which bounds every completion; the node with the maximum delay
    " arcs changes culprits depth"  # how far the stacks are filled
    " epoch steps dead_ends"
    " failed floor"  # all levels up to `floor` are blamed
    " witness is_cycle"  # the last arc of a path that must not be, and whether it leads back to `origin`
    " origin"  # the source of the newest arc
)


class AlternativeGraph(NamedTuple):
    operations: Records
    uses: Records
    costs: Records
    links: Records
    nodes: Records
    visits: Records  # each has the number of its first use
    last_visits: Array  # by train and resource
    resources: Records
    slots: Array  # each resource's visits, by their starts
    order: Array  # the nodes in topological order, while loading
    queue: Records
    arcs: Records
    trail: Records  # nodes as they were before a decision
    decisions: Records  # by level, from 1
    culprits: Array
    status: Records  # a single one


def empty_graph(arrays: Arrays, objective: ObjectiveName) -> AlternativeGraph:
    nodes, uses = len(arrays.operations), len(arrays.uses)
    resources, status = blank_records(arrays.resource_count, RESOURCE), blank_records(1, STATUS)
    counts = np.bincount(arrays.uses.resource, minlength=arrays.resource_count)
    resources.first_slot = np.cumsum(counts) - counts
    status.sums = objective == "cost"
    return AlternativeGraph(
        operations=arrays.operations,
        uses=arrays.uses,
        costs=arrays.costs,
        links=arrays.links,
        nodes=blank_records(nodes, NODE),
        visits=blank_records(uses, VISIT),
        last_visits=np.full((len(arrays.trains), arrays.resource_count), NONE),
        resources=resources,
        slots=np.zeros(uses, np.int64),
        order=np.zeros(nodes, np.int64),
        queue=blank_records(nodes + 2, ENTRY),
        arcs=blank_records(nodes + 2 * uses + len(arrays.links), ARC),
        trail=blank_records(2 * nodes, CHANGE),
        decisions=blank_records(4, DECISION),
        culprits=np.zeros(4, np.int64),
        status=status,
    )


def enlarged(graph: AlternativeGraph, stack: str) -> AlternativeGraph:
    """The same graph with twice the room in one of its stacks. Kernels cannot allocate."""
    rows = getattr(graph, stack)
    return graph._replace(**{stack: np.concatenate([rows, rows]).view(rows.dtype, type(rows))})
