"""Hands a study's results over as they end, or in the same order as before when the study resumes."""

import math
from collections.abc import Callable, Sequence

from atmo.campaign.indicators import Bounds
from atmo.campaign.runs import Case, Record, RunSpec, digest
from atmo.campaign.store import Store
from atmo.errors import InputError
from atmo.runtime.executor import Value
from atmo.tuning.costs import fixed_bounds
from atmo.tuning.irace.evaluator import evaluated_costs
from atmo.tuning.run_queue import RunQueue
from atmo.tuning.scenario import Scenario

_ROUNDS = "rounds"
_SPARE_SHARE = 0.4  # of the slots: so many more runs wait, to start while the tuner chooses the next


class Evaluator:
    """Without `batches`, the study's course depends on which runs have ended each time that it looks.

    So the journal notes each such *round*, with the slots and the busy runs at that time.
    """

    def __init__(self, scenario: Scenario, store: Store, queue: RunQueue, *, batches: bool) -> None:
        self._scenario, self._store, self._queue, self._batches = scenario, store, queue, batches
        self._bounds: dict[tuple[bool, str], Bounds] = {}
        self._asked: dict[str, None] = {}  # the keys whose records have not been handed over, in order
        self._steps, self._rounds, self._stored_rounds = 0, 0, store.fact(_ROUNDS) or 0
        self._slots, self._busy, self._widest = 1, 0, 0
        self.failures: list[Record] = []
        self.any_feasible = False

    def width(self, widest: int) -> int:
        """How many runs to keep under way, if the study can use `widest`. With 1, each step ends first."""
        if not self._batches and not self._rounds:
            self.collect(widest)
        return min(self._slots, widest)

    def has_room(self, widest: int, coming: int = 0) -> bool:
        """Whether more runs should be asked for now, when so many are `coming` anyway."""
        return _has_room(self._slots, widest, self._busy + coming)

    def start(self, specs: Sequence[RunSpec]) -> None:
        """For runs on which the study's course depends."""
        if self._batches:
            self._confirm_step(specs)
        self._add(specs)

    def collect(self, widest: int) -> dict[str, Record]:
        """The records of the runs that have ended, once there is room for more, or all have ended."""
        if self._batches:
            return self._all()
        self._rounds, self._widest = self._rounds + 1, widest
        if (keys := self._stored_round()) is None:
            keys = self._new_round()
        return self._handed_over(keys)

    def beside(self, work: Callable[[], Value]) -> Value:
        """Do the tuner's own work while the runs go on."""
        live = self._slots > 1 and self._rounds >= self._stored_rounds
        return self._queue.beside(work, self._widest) if live else work()

    def records(self, specs: Sequence[RunSpec]) -> list[Record]:
        """For runs that no decision waits for, while no others are under way."""
        self._add(specs)
        found = self._all()
        return [found[spec.key] for spec in specs]

    def lacks_bounds(self, case: Case) -> bool:
        """Whether the next fronts on a training instance will fix the scale of its hypervolumes."""
        return len(case.objectives) > 1 and (False, case.name) not in self._bounds

    def costs(self, specs: Sequence[RunSpec], records: Sequence[Record], *, test: bool) -> list[float]:
        """An instance's bounds are fixed by the first call that has a conflict-free front of it."""
        if command := self._scenario.target.evaluator:
            return evaluated_costs(command, specs, records, self._store, self._scenario.timeout)
        for name, objectives in {
            one.conditions.instance: one.conditions.objectives for one in records
        }.items():
            fronts = (one.outcome.front for one in records if one.conditions.instance == name)
            if (test, name) not in self._bounds and (bounds := fixed_bounds(fronts, objectives)):
                self._bounds[test, name] = bounds
        return [
            self._scenario.target.cost(one, self._bounds.get((test, one.conditions.instance)))
            for one in records
        ]

    def _add(self, specs: Sequence[RunSpec]) -> None:
        self._asked |= dict.fromkeys(spec.key for spec in specs)
        self._busy += len(specs)
        self._queue.add(specs)

    def _all(self) -> dict[str, Record]:
        while len(self._queue.ended) < len(self._asked):
            self._queue.advance()
        return self._handed_over(list(self._asked))

    def _handed_over(self, keys: Sequence[str]) -> dict[str, Record]:
        records = {key: self._queue.ended.pop(key) for key in keys}
        self._asked = {key: None for key in self._asked if key not in records}
        self.failures += [record for record in records.values() if record.error is not None]
        self.any_feasible |= any(record.feasible for record in records.values())
        return records

    def _stored_round(self) -> list[str] | None:
        if self._rounds > self._stored_rounds:
            return None
        stored = self._store.fact(f"round {self._rounds}")
        keys: list[str] = stored["ended"]
        if not self._asked.keys() >= set(keys):
            raise self._another_turn(self._rounds)
        if not self._queue.ended.keys() >= set(keys):  # failed runs are to be tried again
            self._stored_rounds = self._rounds - 1
            self._store.set_fact(_ROUNDS, self._stored_rounds)
            return None
        self._slots, self._busy = stored["slots"], stored["busy"]
        return keys

    def _new_round(self) -> list[str]:
        queue = self._queue
        while len(queue.ended) < len(self._asked):
            slots = queue.slots()
            if (queue.ended or slots > self._slots) and _has_room(slots, self._widest, queue.busy):
                break
            queue.advance(self._widest)
        self._slots, self._busy = queue.slots(), queue.busy
        keys = [key for key in self._asked if key in queue.ended]
        stored = {"ended": keys, "slots": self._slots, "busy": self._busy}
        self._store.set_fact(f"round {self._rounds}", stored)
        self._store.set_fact(_ROUNDS, self._rounds)
        return keys

    def _confirm_step(self, specs: Sequence[RunSpec]) -> None:
        self._steps += 1
        name, asked = f"step {self._steps}", digest([spec.key for spec in specs])[:16]
        if (recorded := self._store.fact(name)) is None:
            self._store.set_fact(name, asked)
        elif recorded != asked:
            raise self._another_turn(self._steps)

    def _another_turn(self, step: int) -> InputError:
        """A replay that went on from there would spend the budget twice."""
        return InputError(
            f"{self._store.folder}: the study takes another turn at step {step} than when it began. Resume"
            " it on the same kind of machine, with the same versions of atmo, Optuna, NumPy and SciPy."
        )


def _has_room(slots: int, widest: int, busy: int) -> bool:
    width = min(slots, widest)
    return width > 1 and busy < min(slots + math.ceil(_SPARE_SHARE * slots), widest)
