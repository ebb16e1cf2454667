"""Small dispatching problems, and a way to run an algorithm on them."""

import random
from itertools import pairwise

from atmo.contract import Job, Objective
from atmo.dispatching.model import NEVER, Component, Moment, Operation, Precedence, Problem, Use
from atmo.dispatching.registry import catalogue
from atmo.dispatching.solver import search
from atmo.formats.config_file import load_config
from atmo.runtime.budget import Budget
from atmo.runtime.executor import InProcessExecutor


def step(duration, successors, resources="", release=0, **bounds):
    """An operation whose resources are given as names between spaces."""
    uses = tuple(Use(name, release) for name in resources.split())
    return Operation(duration, tuple(successors), uses, **bounds)


# The example of DISPLIB's specification. Its optimum is 10.
JUNCTION = Problem(
    trains=(
        (step(5, [1, 2], "l", start_ub=0), step(5, [3], "r1"), step(5, [3], "r2"), step(0, [])),
        (step(5, [1], "r1", start_ub=0), step(5, [2], "l"), step(0, [])),
    ),
    objective=(Component(1, 2, coeff=1),),
    name="junction",
)


def random_problem(seed, trains=3, stages=3, resources=4, *, routes=True, precedences=0, hard=True):
    """Trains that pass `stages` places, each with one or two tracks. Brute force takes some 10 ms.

    With `hard`, some trains start on the line, have a deadline or stay on their last resource, and
    about one problem in five is infeasible. Without it, only precedences can make one so.
    """
    rng = random.Random(seed)
    built = [_random_train(rng, stages, resources, routes, hard) for _ in range(trains)]
    objective = []
    for train, layers in enumerate(layers for _, layers in built):
        objective.append(Component(train, layers[-1][0], rng.randint(0, 15), rng.randint(1, 3)))
        if rng.random() < 0.4:
            operation = rng.choice(rng.choice(layers[1:-1]))
            objective.append(Component(train, operation, rng.randint(0, 9), *rng.choice([(1, 0), (0, 4)])))

    def moment(train):
        layer = rng.choice(built[train][1][1:-1])
        return Moment(train, tuple(layer[: rng.randint(1, 2)]), rng.random() < 0.5)

    links = [
        Precedence(*map(moment, rng.sample(range(trains), 2)), rng.choice([0, 2, 5]))
        for _ in range(precedences)
    ]
    return Problem(tuple(train for train, _ in built), tuple(objective), tuple(links), name=f"random{seed}")


def _random_train(rng, stages, resources, routes, hard):
    layers = [[0]]
    for width in [*(rng.choice([1, 1, 2]) if routes else 1 for _ in range(stages)), 1]:
        layers.append(list(range(layers[-1][-1] + 1, layers[-1][-1] + 1 + width)))

    def uses(count):
        names = rng.sample(range(resources), min(count, resources))
        return tuple(Use(f"r{name}", rng.choice([0, 0, 0, 1, 4])) for name in names)

    operations = [Operation(0, tuple(layers[1]), uses(int(hard and rng.random() < 0.3)), 0, 0)]
    for layer, following in pairwise(layers[1:]):
        for _ in layer:
            duration, earliest = rng.choice([0, 1, 2, 3, 5]), rng.choice([0, 0, rng.randint(0, 8)])
            latest = rng.randint(10, 25) if hard and rng.random() < 0.08 else NEVER
            held = uses(rng.choice([0, 1, 1, 1, 1, 2, 2]))
            operations.append(Operation(duration, tuple(following), held, earliest, latest))
    operations.append(Operation(0, (), uses(int(hard and rng.random() < 0.08))))
    return tuple(operations), layers


def solved(problem, algorithm, objective="cost", *, iterations=20, seed=1, executor=None, **changes):
    """The result of a configuration in `configs/dispatching`, none of whose offers was refused."""
    config = load_config(algorithm, changes, catalogue=catalogue())
    job = Job(problem, config, (Objective(objective),), Budget(iterations=iterations), seed)
    result = search(job, executor or InProcessExecutor())
    assert not [note for note in result.notes if "checker refused" in note], result.notes
    return result
