"""When the MILP works on the archive: in turns with the colonies, and once more after them."""

from atmo.runtime.budget import Clock
from atmo.timetabling.refine.diagnosis import explain
from atmo.timetabling.refine.pool import MilpPool
from atmo.timetabling.refine.stage import refine_front
from atmo.timetabling.run import SolverRun

EXPLAIN_SHARE = 0.35  # of the last turn, while no timetable is conflict-free
MOST_EXPLAIN_SECONDS = 5
TURN_SECONDS = 1.0  # in a shorter turn, building the models would take most of the time


class MilpTurns:
    """Where the MILP has nothing to polish, its actors start only if conflicts are left to it."""

    def __init__(self, run: SolverRun) -> None:
        given, self._run = run.parameters, run
        self._polishes = given.milp and len(run.problem.visits) <= given.milp_visits
        self._pool = MilpPool(run.executor, run.problem, given) if self._polishes else None
        self._spent = 0.0  # seconds, in turns
        self.last_share: float = given.milp_share if self._polishes else 0.0  # of the time

    def wait_ready(self) -> None:
        if self._pool and not self._run.executor.starting:
            self._pool.wait_ready()

    def close(self) -> None:
        if self._pool:
            self._pool.close()

    def take_turn(self, clock: Clock) -> None:
        """Polish a conflict-free front, whenever the MILP's share of the search has come to a turn."""
        run = self._run
        due = clock.elapsed * run.parameters.milp_search_share - self._spent >= TURN_SECONDS
        if (
            not (self._pool and due and clock.timed)
            or run.executor.starting
            or run.first_conflict_free is None
        ):
            return
        turn = Clock(min(TURN_SECONDS, clock.left))
        refine_front(self._pool, run.archive, turn, run.seed + run.iterations, lambda: run.report("colonies"))
        self._spent += max(turn.elapsed, TURN_SECONDS)

    def finish(self, clock: Clock) -> None:
        """Refine the front and, if it still has conflicts, find out why."""
        run = self._run
        conflicts = run.archive.least_conflicting()[0].values.cfl
        if not (self._polishes or (conflicts and run.parameters.milp)):
            return
        # A short run gets here before the actors, and must not lose the stage.
        with clock.paused():
            self._pool = self._pool or MilpPool(run.executor, run.problem, run.parameters)
            self._pool.wait_ready()
        explain_share = (
            min(EXPLAIN_SHARE, MOST_EXPLAIN_SECONDS / clock.left) if clock.left and conflicts else 0
        )
        refining = clock.portion(1 - explain_share)
        run.notes += refine_front(self._pool, run.archive, refining, run.seed, lambda: run.report("milp"))
        best = min(run.archive.members, key=lambda one: (one.values.cfl, one.values.ttt))
        if best.values.cfl:
            run.report("explaining")
            run.diagnosis = explain(self._pool, run.instance, run.problem, best.schedule, clock)
