"""A whole run of the energy search, from the starting timetable to a checked front."""

import functools
from collections.abc import Sequence

import moocore

from atmo.kernels.ahead import compile_ahead
from atmo.runtime.executor import InProcessExecutor
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.schedules import to_schedule
from atmo.timetabling.energy.building import build_timing, without_data
from atmo.timetabling.energy.evolution import Evolution
from atmo.timetabling.energy.population import Member, points_of
from atmo.timetabling.energy.tasks import EnergyContext, warm_up
from atmo.timetabling.energy.timing import with_times
from atmo.timetabling.objectives import SUMS
from atmo.timetabling.pareto.archive import Archive, Candidate, thin
from atmo.timetabling.run import SolverRun

LEAST_GAIN = 1e-4  # of the hypervolume, in `patience` generations


def search(run: SolverRun) -> None:
    """Retime the starting timetable, which breaks no hard rule."""
    energy_search = _EnergySearch(run)
    try:
        energy_search.evolve()
    finally:
        energy_search.hand_in()


class _EnergySearch:
    """The evolution keeps a front of its own, which is copied to the run's archive when that is read."""

    def __init__(self, run: SolverRun) -> None:
        assert run.start is not None
        self._run, self._schedule = run, to_schedule(run.instance, run.problem, run.start)
        self._candidate = functools.lru_cache(8 * run.front_size)(self._evaluated)
        measure = next((name for name in run.objectives if name in SUMS), "ttt")
        # Compile here first, so that the workers find every kernel in the cache.
        with compile_ahead(lambda: run.report("compiling")):
            self._start = Candidate(self._schedule, evaluate(run.problem, self._schedule), {}, "start")
            self._timing = build_timing(run.instance, run.problem, self._schedule, measure, run.parameters)
            context = EnergyContext(self._timing, run.parameters)
            warm_up(InProcessExecutor().share(context))
        run.report("starting")
        self._evolution = Evolution(run.executor, context, run.seed)

    def evolve(self) -> None:
        run, evolution, given, runs = self._run, self._evolution, self._run.parameters, self._timing.runs
        if given.within_data and (unknown := int(without_data(run.problem, runs).sum())):
            run.notes.append(f"Runs without a curve keep their times: {unknown:,} of {len(runs):,}.")
        evolution.wait_ready()
        clock = run.start_clock()
        self._report("milp")
        if not len(self._timing.free_trains):
            run.notes.append("Locks, fixed trains and windows leave no time free to move.")
            return
        if given.milp:
            evolution.seed_by_milp(clock.portion(given.milp_share))
        self._report("retiming")
        evolution.trace_front(clock)
        earlier = evolution.front
        while evolution.front and not run.finished:
            self._report("generations")
            evolution.step(clock)
            run.iterations = evolution.generations
            if run.budget.iterations is None and run.iterations % given.patience == 0:
                if _gain(earlier, evolution.front) < LEAST_GAIN:
                    break
                earlier = evolution.front
        evolution.fill_front()

    def hand_in(self) -> None:
        run, evolution = self._run, self._evolution
        run.built, run.archive = evolution.built, Archive(run.objectives, len(evolution.front) + 1)
        run.archive.add([self._start, *map(self._candidate, evolution.front)])
        if member := evolution.thrifty():
            run.reference = self._candidate(member)
        if run.archive.least_conflicting()[0].values.cfl:
            run.notes.append("Retiming cannot end the start's conflicts. Repair it with --config default.")

    def _report(self, stage: str) -> None:
        run, front = self._run, self._evolution.front
        if front and run.trace_is_due:
            run.archive.members = [
                self._candidate(front[at]) for at in thin(points_of(front), run.front_size)
            ]
        run.built = self._evolution.built
        run.report(stage)

    def _evaluated(self, member: Member) -> Candidate:
        schedule = with_times(self._schedule, member.times)
        return Candidate(schedule, evaluate(self._run.problem, schedule), {}, member.stage)


def _gain(earlier: Sequence[Member], later: Sequence[Member]) -> float:
    """The share by which the hypervolume grew."""
    reference = points_of([*earlier, *later]).max(axis=0) + 1
    before, after = (moocore.hypervolume(points_of(front), ref=reference) for front in (earlier, later))
    return float(after / before - 1)
