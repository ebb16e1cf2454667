"""How a chain turns several objectives into one cost."""

from typing import NamedTuple

from atmo.timetabling.model.timetable import Values
from atmo.timetabling.pareto.archive import Prices


class Scalarisation(NamedTuple):
    """Minimise travel time plus priced objectives, while `st` and `ntr` keep a least value."""

    prices: Prices  # of energy and of the sums over calls, in seconds of travel time
    margin: int = 0  # a buffer of fewer seconds counts as a conflict
    optional_trains: float = 0.0  # the least `ntr`

    def cost(self, values: Values) -> float:
        """In seconds of travel time."""
        return float(values.ttt + sum(price * getattr(values, name) for name, price in self.prices.items()))


QUICKEST = Scalarisation({})
