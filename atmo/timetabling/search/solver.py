"""The solver behind `default` and the paper's configurations: the colonies, the MILP, and then delays."""

from contextlib import ExitStack, closing
from dataclasses import replace

from atmo.kernels.ahead import compile_ahead
from atmo.runtime.budget import Clock
from atmo.runtime.executor import InProcessExecutor
from atmo.timetabling.bounds.stage import BoundStage
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.platforms import Platforms
from atmo.timetabling.compiled.problem import empty_schedule
from atmo.timetabling.delays.stage import search_with_delays
from atmo.timetabling.pareto.archive import Candidate
from atmo.timetabling.pareto.warm_start import starting_candidate
from atmo.timetabling.refine.diagnosis import explain
from atmo.timetabling.refine.pool import load_kernels
from atmo.timetabling.run import SolverRun
from atmo.timetabling.search.advice import Change, advise
from atmo.timetabling.search.milp_turns import MilpTurns
from atmo.timetabling.search.multi_colony import MultiColonySearch, warm_up

ADVICE_SECONDS_A_VISIT = 2e-4  # the least that advice takes, as it compiles changed instances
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
            colonies, milp = _start_up(run, platforms, actors)
            bound = actors.enter_context(closing(BoundStage(run)))
            clock = run.start_clock()
            run.report("colonies")
            if time_share < 1 and not run.budget.iterations:
                colonies.run(
                    clock.portion(1 - milp.last_share),
                    lambda: _best(run).values.cfl > 0 and not _advice_is_due(run),
                )
                time_share = 1 if _best(run).values.cfl else time_share
            clock = clock.portion(time_share)
            searching = clock.portion(1 - milp.last_share)

            def carry_on() -> bool:
                bound.step(searching)
                milp.take_turn(searching)
                return not (_proved_best(run) or _advice_is_due(run))

            colonies.run(searching, carry_on)
            bound.finish(searching)
            run.reported_archive = run.archive.members
            advice = _advice(run, clock.portion(ADVISING_SHARE))
            if not _proved_best(run):
                milp.finish(clock)
    finally:
        if run.archive.members and (best := _best(run)).values.cfl:
            found = run.diagnosis or explain(None, run.instance, run.problem, best.schedule, Clock(None))
            run.diagnosis = replace(found, advice=advice)
    if platforms:
        _unify_platforms(run, platforms)


def _start_up(
    run: SolverRun, platforms: Platforms | None, actors: ExitStack
) -> tuple[MultiColonySearch, MilpTurns]:
    """Compile here first, so that the workers find every kernel in the cache."""
    context = SearchContext(run.problem, run.objectives)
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
    milp = actors.enter_context(closing(MilpTurns(run)))
    colonies.warm_workers()
    milp.wait_ready()
    return colonies, milp


def _advice_is_due(run: SolverRun) -> bool:
    clock = run.start_clock()
    kept = run.parameters.advice_share * (clock.seconds or 0)
    return bool(_fits_advice(run, kept) and clock.left < kept and _best(run).values.cfl)


def _fits_advice(run: SolverRun, seconds: float) -> bool:
    return seconds >= ADVICE_SECONDS_A_VISIT * len(run.problem.visits)


def _advice(run: SolverRun, clock: Clock) -> tuple[Change, ...]:
    """If the search for advice ends all conflicts without any change, its timetable joins the archive."""
    best = _best(run)
    wanted = run.parameters.advice_share and best.values.cfl and _fits_advice(run, run.start_clock().left)
    if not (wanted and (advice := advise(run, best.schedule, clock))):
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
