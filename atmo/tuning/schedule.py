"""The races that are under way. While one waits for its results, others keep the cores busy."""

from collections.abc import Callable

from atmo.tuning.history import History
from atmo.tuning.model import Model
from atmo.tuning.race import Race


class Schedule:
    """`left` gives the runs that the study can still ask for, and `ended` hears of each race's end.

    In batches or on one core there is never room beside a step, so the races follow each other.
    """

    def __init__(
        self, history: History, model: Model, left: Callable[[], int], ended: Callable[[Race], None]
    ) -> None:
        self._history, self._model, self._left, self._ended = history, model, left, ended
        self.races: list[Race] = []

    @property
    def promised(self) -> int:
        """The runs that these races may yet ask for."""
        return sum(max(0, race.runs_left) for race in self.races)

    def run(self, race: Race) -> None:
        """Begin the race. Return when the next should begin, which is never beside a final."""
        self.races.append(race)
        if race.final:
            self._run_until(lambda: race not in self.races)
        else:
            self._run_until(lambda: not self.races or self._wants_another())

    def finish(self) -> None:
        self._run_until(lambda: not self.races)

    def _run_until(self, done: Callable[[], bool]) -> None:
        while True:
            for one in list(self.races):
                self._go_on(one)
            if done():
                return
            if self._history.collect(everything=self._left() <= 0):
                self._history.runs.beside(self._judge)

    def _wants_another(self) -> bool:
        """Challengers are drawn around the leaders, so there must be one."""
        return self._history.runs.has_room() and bool(self._model.leaders(1))

    def _go_on(self, race: Race) -> None:
        while not race.waiting or (race.runs_ahead and self._history.runs.has_room()):
            if race.decided or not race.step(self._left()):
                break
        if race.final:  # unless it is decided with runs to spare, it hears all results, also of other races
            over = (race.decided and race.runs_left > 0) or not self._history.pending
        else:
            over = race.decided or not race.waiting
        if over:
            self.races.remove(race)
            self._ended(race)

    def _judge(self) -> None:
        self._model.update(keep=[one for race in self.races for one in race.entrants])
        for race in self.races:
            if race.final and self._history.runs.width() > 1:  # it began before all results were in
                for leader in self._model.leaders(1):
                    race.admit(leader)
            if race.runs_ahead or not race.waiting:
                race.judge()
