"""The primary delays: those that strike a train from outside, and not from another train."""

from collections.abc import Iterator

import numpy as np

from atmo.kernels.records import Array
from atmo.timetabling.model.instance import Delay, Instance
from atmo.timetabling.model.routes import mode_at

USUAL_DELAYS = (Delay(at="start", probability=0.5, mean=120), Delay(at="stop", probability=0.1, mean=60))
_PLACES = {"start": "starts", "run": "runs", "stop": "stops"}
_NUMBERS_A_BLOCK = 1 << 21  # events × days, so that a block of days stays in the processor's cache


def assumed_delays(instance: Instance) -> tuple[Delay, ...]:
    return USUAL_DELAYS if instance.delays is None else instance.delays


def assumptions(instance: Instance) -> str:
    """The sentences that go with every simulated figure."""
    parts = [
        f"{100 * delay.probability:g}% of {_PLACES[delay.at]}"
        + ("" if delay.category is None else f" of {delay.category} trains")
        + f" by {delay.mean:,} s on average"
        for delay in assumed_delays(instance)
    ]
    source = "Assumed delays, as the instance gives none" if instance.delays is None else "Assumed delays"
    recovery = f" A late train makes up {100 * instance.recovery:g}% of its shortest run time."
    return (
        f"{source}: {'; '.join(parts) or 'none'}.{recovery if instance.recovery else ''}"
        " Trains never change their order or tracks, so the figures are on the cautious side."
    )


class PrimaryDelays:
    """Draws the delays of an instance. A seed gives every timetable the same ones: common random numbers.

    A draw has a column for each day, and a row for each event that a delay can strike. `row` gives each
    event's row. Row 0 holds zeros, for all the other events.
    """

    def __init__(self, instance: Instance) -> None:
        places, categories = list[str](), list[str | None]()
        for group in instance.groups:
            own = ["", "start"]  # by event: the kind of delay that can strike it
            for position in range(1, len(group.calls)):
                own += "run", "" if mode_at(group, position) == "pass" else "stop"
            places += [*own[:-1], ""] * group.count
            categories += [group.category] * (len(own) * group.count)
        place, category = np.array(places), np.array(categories, object)
        self._delays = [delay for delay in assumed_delays(instance) if delay.probability and delay.mean]
        struck = [
            np.flatnonzero((place == delay.at) & (delay.category is None or category == delay.category))
            for delay in self._delays
        ]
        events = np.unique(np.concatenate([np.zeros(0, np.int64), *struck]))
        self.row = np.zeros(len(place), np.int64)
        self.row[events] = np.arange(1, len(events) + 1)
        self._rows, self._height = [self.row[own] for own in struck], len(events) + 1
        self.longest_mean = max((delay.mean for delay in self._delays), default=0)

    def draw(self, days: int, random: np.random.Generator) -> Iterator[Array]:
        """The seconds of delay on so many days, a block of days at a time."""
        most = int(np.clip(_NUMBERS_A_BLOCK // len(self.row), 8, 4096))
        for width in np.diff([*range(0, days, most), days]).tolist():
            block = np.zeros((self._height, width), np.float32)
            for delay, rows in zip(self._delays, self._rows, strict=True):
                row, day = np.divmod(_successes(len(rows) * width, delay.probability, random), width)
                block[rows[row], day] += delay.mean * random.standard_exponential(len(day), np.float32)
            yield block


def _successes(trials: int, probability: float, random: np.random.Generator) -> Array:
    """Which trials succeed. Drawing the gaps between them takes far fewer numbers than drawing each trial."""
    rate, found, done = -np.log1p(-min(probability, 1 - 1e-12)), [np.zeros(0)], 0.0
    while done < trials:
        gaps = (
            np.floor(random.standard_exponential(int(1.02 * probability * (trials - done)) + 32) / rate) + 1
        )
        found.append(done + gaps.cumsum() - 1)
        done = found[-1][-1] + 1
    positions = np.concatenate(found)
    return positions[positions < trials].astype(np.int64)
