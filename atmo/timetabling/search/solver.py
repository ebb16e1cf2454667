"""The solver behind `default` and the paper's configurations: first the colonies, then the MILP stage."""

from contextlib import ExitStack, closing

from atmo.kernels.ahead import compile_ahead
from atmo.runtime.budget import Clock
from atmo.runtime.executor import InProcessExecutor
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.pareto.archive import Candidate
from atmo.timetabling.pareto.warm_start import starting_candidate
from atmo.timetabling.refine.bound import prove_bound
from atmo.timetabling.refine.diagnosis import explain
from atmo.timetabling.refine.pool import MilpPool, load_kernels
from atmo.timetabling.refine.stage import refine_front
from atmo.timetabling.run import SolverRun
from atmo.timetabling.search.multi_colony import MultiColonySearch, warm_up

EXPLAIN_SHARE = 0.35  # of the MILP's time, while no timetable is conflict-free
MOST_EXPLAIN_SECONDS = 5


def search(run: SolverRun) -> None:
    try:
        with ExitStack() as actors:
            colonies, pool = _start_up(run, actors)
            clock = run.start_clock()
            run.report("colonies")
            share = 1 - run.parameters.milp_share if pool else 1
            colonies.run(clock.portion(share), lambda: not _proved_best(run))
            run.reported_archive = run.archive.members
            if pool and not _proved_best(run):
                _use_milp(run, pool, clock)
    finally:
        if run.archive.members and not run.diagnosis and (best := _best(run)).values.cfl:
            run.diagnosis = explain(None, run.instance, run.problem, best.schedule, Clock(None))


def _start_up(run: SolverRun, actors: ExitStack) -> tuple[MultiColonySearch, MilpPool | None]:
    """Compile here first, so that the workers find every kernel in the cache."""
    context, pool = SearchContext(run.problem, run.objectives), None
    with compile_ahead(lambda: run.report("compiling")):
        if run.start:
            run.reference, notes = starting_candidate(run.instance, run.problem, run.start)
            run.archive.add([run.reference])
            run.notes += notes
        warm_up(InProcessExecutor().share(context), run.parameters)
        load_kernels(run.problem)
    run.report("starting")
    colonies = actors.enter_context(closing(MultiColonySearch(run, context)))
    if run.parameters.milp:
        pool = actors.enter_context(closing(MilpPool(run.executor, run.problem, run.parameters)))
    colonies.warm_workers()
    if pool and not run.executor.starting:
        pool.wait_ready()
    return colonies, pool


def _use_milp(run: SolverRun, pool: MilpPool, clock: Clock) -> None:
    """Refine the front. Then prove a bound for it or, if it still has conflicts, find out why."""
    if run.executor.starting:  # a short run gets here before the actors, and must not lose the stage
        with clock.paused():
            pool.wait_ready()
    bound_share = run.parameters.bound_share * ("ttt" in run.objectives)
    explain_share = min(EXPLAIN_SHARE, MOST_EXPLAIN_SECONDS / clock.left) if clock.left else 0
    refining = clock.portion(1 - (explain_share if _best(run).values.cfl else bound_share))
    run.notes += refine_front(pool, run.archive, refining, run.seed, lambda: run.report("milp"))
    best = _best(run)
    if best.values.cfl:
        run.report("explaining")
        run.diagnosis = explain(pool, run.instance, run.problem, best.schedule, clock)
    elif bound_share:
        run.ttt_bound = max(run.ttt_bound, prove_bound(pool, best.schedule, run.lone_times, clock))


def _best(run: SolverRun) -> Candidate:
    return min(run.archive.members, key=lambda one: (one.values.cfl, one.values.ttt))


def _proved_best(run: SolverRun) -> bool:
    """Whether nothing that was asked for can improve any more."""
    best, goals = _best(run).values, set(run.objectives) - {"cfl"}
    return best.cfl == 0 and goals <= {"ttt"} and (not goals or best.ttt <= run.ttt_bound)
