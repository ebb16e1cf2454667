"""Which MIPs make the first population (Algorithm 2)."""

import numpy as np

from atmo.timetabling.energy.parameters import EnergyParameters
from atmo.timetabling.energy.retiming import Prices
from atmo.timetabling.energy.tasks import InitialMip

START_COST = 10_000  # what the start costs in either objective, which keeps a second's price near 1
TIE_BREAK = 1e-4  # the other objective's weight at an end of the front
NO_EVENTS = np.zeros(0, np.int64)


def end_prices(energy: float, time: float) -> tuple[Prices, Prices]:
    """For the least energy and for the least travel time, given the start's values."""
    unit = Prices(START_COST / (abs(energy) or 1), START_COST / (time or 1))
    return unit._replace(time=unit.time * TIE_BREAK), unit._replace(energy=unit.energy * TIE_BREAK)


def draw_mips(
    ends: tuple[Prices, Prices], events: int, parameters: EnergyParameters, random: np.random.Generator
) -> list[InitialMip]:
    """The two optima, then MIPs with ever more random locks: with the start, a whole population."""
    seeds, locking = [InitialMip(prices, NO_EVENTS, True) for prices in ends], parameters.population - 3
    for number in range(1, locking + 1):
        for_time = int(random.integers(2))
        chance = number / (locking + 1) * (parameters.time_locks if for_time else 1)
        locked = np.flatnonzero(random.random(events) < chance)
        seeds.append(InitialMip(ends[for_time], locked, parameters.reorder_locked))
    return seeds
