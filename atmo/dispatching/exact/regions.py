"""Improve a solution by solving a region of its trains exactly, while all others keep their times."""

import numpy as np

from atmo.dispatching.exact.clusters import Clusters, Setting
from atmo.dispatching.exact.tree import Tree
from atmo.kernels.records import Array, Records

FIRST_SIZE = 50.0  # trains
_WORK = 30_000_000  # for one region: about a third of a second
_GROWTH, _SHRINKING = 1.2, 0.75


def improve_region(
    tree: Tree, setting: Setting, events: Records, sizes: Array, random: np.random.Generator
) -> tuple[Records, int]:
    """Search a region around a delayed train. Return the best events, which may be those given, and the work.

    `sizes` has for each train the size of a region around it. That grows where regions get solved, and
    shrinks where they do not.
    """
    costs = tree.costs(events)
    value, weights = int(costs.sum()), (np.sqrt(costs - setting.lone_costs) + 1) / sizes**2
    first = int(random.choice(len(sizes), p=weights / weights.sum()))
    region = _grow(tree, events, first, round(sizes[first]), random)
    clusters, work = _solve(tree, setting, events, region, value)
    is_solved = not clusters.left or clusters.bound >= value
    size = sizes[first] * (_GROWTH if is_solved else _SHRINKING)
    sizes[region[: len(region) // 3 + 1]] = np.clip(size, 2, len(sizes))
    return events if clusters.left else clusters.events, work


def _solve(
    tree: Tree, setting: Setting, events: Records, region: list[int], value: int
) -> tuple[Clusters, int]:
    """Add the region's trains to the others, until all are in, `value` is reached or the work is spent."""
    is_fixed = ~np.isin(np.arange(tree.train_count), region)
    order, work = setting.order[np.argsort(is_fixed[setting.order], kind="stable")], 0
    with tree.fixing(events, is_fixed) as costs:
        clusters = Clusters(setting._replace(order=order, lone_costs=costs), events.copy(), len(region))
        while clusters.left and clusters.bound < value and work < _WORK and not clusters.too_deep:
            work += clusters.advance(tree, _WORK - work, value)
    return clusters, max(work, 1)


def _grow(tree: Tree, events: Records, first: int, size: int, random: np.random.Generator) -> list[int]:
    """Add trains to the first one, each by how close it comes to those so far. The earlier count more."""
    ahead, behind, nearness = tree.neighbours(events)
    ones, others = np.concatenate((ahead, behind)), np.concatenate((behind, ahead))
    region, scores, nearness = [first], np.zeros(tree.train_count), np.tile(nearness, 2)
    while len(region) < size:
        closest, own = np.zeros(len(scores)), ones == region[-1]
        np.maximum.at(closest, others[own], nearness[own])
        scores += closest / np.sqrt(len(region))
        scores[region] = 0
        if not scores.any():
            break
        region.append(int(np.argmax(scores * random.uniform(0.5, 1, len(scores)))))
    return region
