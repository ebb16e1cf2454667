"""Short ways to run the solver and its parts in tests."""

import numpy as np
from hypothesis import strategies as st

from atmo.formats.config_file import load_config
from atmo.formats.instance_file import parse_instance
from atmo.kinds.timetabling import CATALOGUE, SOLVERS
from atmo.runtime.budget import Budget, Clock
from atmo.runtime.executor import InProcessExecutor
from atmo.timetabling.aco.batch import Ant, run_ants
from atmo.timetabling.aco.pheromone import Deposit
from atmo.timetabling.aco.settings import settings_for
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.compiled.compilation import compile_instance
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.compiled.schedules import to_timetable
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.objectives import choose_objectives
from atmo.timetabling.parameters import Parameters
from atmo.timetabling.run import SolverRun
from atmo.timetabling.search.multi_colony import fresh_pheromone
from tests.instances import small_cases
from tests.planning_fields import PLANNING_FIELDS

OBJECTIVES = Values._fields
EVEN_WEIGHTS = dict.fromkeys(OBJECTIVES, 0.2)


def solve(
    instance,
    config="default",
    objectives=None,
    iterations=10,
    seed=1,
    start=None,
    on_progress=None,
    **changes,
):
    chosen = load_config(config, {"milp": False} | changes, catalogue=CATALOGUE)
    names, budget = choose_objectives(instance, objectives), Budget(iterations=iterations)
    run = SolverRun(instance, chosen.parameters, names, budget, seed, InProcessExecutor(), start, on_progress)
    return SOLVERS[chosen.solver].solve(run, config)


def with_or_without_planning_fields(**options):
    """A strategy for random cases, most of which have links, closures, a resolution and planned times."""
    fields = st.sampled_from([PLANNING_FIELDS, (), ("links",), PLANNING_FIELDS])
    return fields.flatmap(lambda chosen: small_cases(fields=chosen, **options))


def context_of(data, objectives=OBJECTIVES):
    instance = parse_instance(data)
    return instance, SearchContext(compile_instance(instance), objectives)


def one_ant(context, seed, weights=EVEN_WEIGHTS, pheromone=None, **changes):
    parameters, share = Parameters(**changes), InProcessExecutor().share
    trails = (pheromone or fresh_pheromone(context, parameters)).trails()
    ant = Ant(settings_for(weights, 0, parameters), weights, seed)
    return run_ants(share(context), share(trails), [ant], (), Clock(None)).candidates[0]


def taught_by(context, teacher, **changes):
    """Pheromone on which one ant's timetable has been laid for many iterations."""
    pheromone = fresh_pheromone(context, Parameters(**changes))
    pheromone.update([Deposit(*teacher.trail, 1.0)], 60)
    return pheromone


def judged(instance, schedule):
    """The checker's values for a schedule, which must break no hard rule."""
    verdict = check_timetable(instance, to_timetable(instance, schedule))
    assert verdict.faults == ()
    return verdict.values


def with_path(problem, schedule, group_index, path):
    """A copy of the schedule in which a group runs on this path, strictly periodic."""
    group, schedule = problem.groups[group_index], schedule.copy()
    for rank in range(group.trains):
        first = problem.trains[group.first_train + rank].first_visit
        for visit, step in enumerate(path, first):
            schedule[visit] = tuple(np.add(step, [rank * group.period] * 2 + [0, 0]))
    return schedule


def shuttle(groups, **section):
    """Trains on a single track from A to B that takes 600 s. A group is (id, route, window, fields)."""
    return {
        "format": "atmo-instance/1",
        "locations": [{"id": name, "tracks": ["1", "2", "3"]} for name in "AB"],
        "sections": [
            {"id": "AB", "from": "A", "to": "B", "headway": 120, "runs": [{"stock": "emu", "time": 600}]}
            | section
        ],
        "groups": [
            {
                "id": name,
                "stock": "emu",
                "calls": [{"location": route[0], "departure": window}, {"location": route[1]}],
            }
            | fields
            for name, route, window, fields in groups
        ],
    }
