"""The solver behind `default` and the paper's configurations: the colonies, the MILP, and then delays."""

from contextlib import ExitStack, closing
from dataclasses import replace

from atmo.kernels.ahead import compile_ahead
from atmo.runtime.budget import Clock
from atmo.runtime.executor import InProcessExecutor
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.platforms import Platforms
from atmo.timetabling.compiled.problem import empty_schedule
from atmo.timetabling.delays.stage import search_with_delays
from atmo.timetabling.pareto.archive import Candidate
from atmo.timetabling.pareto.warm_start import starting_candidate
from atmo.timetabling.refine.bound import prove_bound
from atmo.timetabling.refine.diagnosis import explain
from atmo.timetabling.refine.pool import MilpPool, load_kernels
from atmo.timetabling.refine.stage import refine_front
from atmo.timetabling.run import SolverRun
from atmo.timetabling.search.advice import Change, advise
from atmo.timetabling.search.multi_colony import MultiColonySearch, warm_up

EXPLAIN_SHARE = 0.35  # of the MILP's time, while no timetable is conflict-free
MOST_EXPLAIN_SECONDS = 5
ADVISING_SHARE = 0.7  # of the time left when the colonies give up. The MILP stage gets the rest


def search(run: SolverRun) -> None:
    if "dly" in run.objectives:
        search_with_delays(run, lambda: _search(run, 1 - run.parameters.delay_share))
    else:
        _search(run, 1)


def _search(run: SolverRun, time_share: float) -> None:
    """`time_share` is of the time that is left once a timetable is conflict-free."""
    advice: tuple[Change, ...] = ()
    platforms = Platforms(run.instance, run.problem) if run.parameters.same_platforms else None
    try:
        with ExitStack() as actors:
            colonies, pool = _start_up(run, platforms, actors)
            clock = run.start_clock()
            run.report("colonies")
            share = 1 - run.parameters.milp_share if pool else 1
            if time_share < 1 and not run.budget.iterations:
                colonies.run(
                    clock.portion(share), lambda: _best(run).values.cfl > 0 and not _advice_is_due(run)
                )
                time_share = 1 if _best(run).values.cfl else time_share
            clock = clock.portion(time_share)
            colonies.run(clock.portion(share), lambda: not (_proved_best(run) or _advice_is_due(run)))
            run.reported_archive = run.archive.members
            advice = _advice(run, clock.portion(ADVISING_SHARE))
            if pool and not _proved_best(run):
                _use_milp(run, pool, clock)
    finally:
        if run.archive.members and (best := _best(run)).values.cfl:
            found = run.diagnosis or explain(None, run.instance, run.problem, best.schedule, Clock(None))
            run.diagnosis = replace(found, advice=advice)
    if platforms:
        _unify_platforms(run, platforms)


def _start_up(
    run: SolverRun, platforms: Platforms | None, actors: ExitStack
) -> tuple[MultiColonySearch, MilpPool | None]:
    """Compile here first, so that the workers find every kernel in the cache."""
    context, pool = SearchContext(run.problem, run.objectives), None
    with compile_ahead(lambda: run.report("compiling")):
        if run.start:
            run.reference, notes = starting_candidate(run.instance, run.problem, run.start)
            run.archive.add([run.reference])
            run.notes += notes
        warm_up(InProcessExecutor().share(context), run.parameters)
        load_kernels(run.problem)
        if platforms:
            platforms.unified(empty_schedule(run.problem), 0)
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


def _advice_is_due(run: SolverRun) -> bool:
    clock = run.start_clock()
    return bool(
        clock.seconds and clock.left < run.parameters.advice_share * clock.seconds and _best(run).values.cfl
    )


def _advice(run: SolverRun, clock: Clock) -> tuple[Change, ...]:
    """If the search for advice ends all conflicts without any change, its timetable joins the archive."""
    best = _best(run)
    if not (
        run.parameters.advice_share and best.values.cfl and (advice := advise(run, best.schedule, clock))
    ):
        return ()
    if not advice.changes:
        run.archive.add([Candidate(advice.schedule, evaluate(run.problem, advice.schedule), {}, "walk")])
    return advice.changes


def _unify_platforms(run: SolverRun, platforms: Platforms) -> None:
    """Only the timetables that will be handed over are worth it. The start stays as it was given."""
    for one in run.chosen_front():
        if not one.values.cfl and one.stage != "start":
            unified = platforms.unified(one.schedule, one.values.st)
            if evaluate(run.problem, unified) == one.values:
                one.schedule[:] = unified


def _best(run: SolverRun) -> Candidate:
    return min(run.archive.members, key=lambda one: (one.values.cfl, one.values.ttt))


def _proved_best(run: SolverRun) -> bool:
    """Whether nothing that was asked for can improve any more."""
    best, goals = _best(run).values, set(run.objectives) - {"cfl"}
    return best.cfl == 0 and goals <= {"ttt"} and (not goals or best.ttt <= run.ttt_bound)
