"""A run's energy as a function of its time: convex, and never rising."""

from collections.abc import Iterable
from typing import NamedTuple, Self

from atmo.timetabling.model.instance import Curve, Event
from atmo.timetabling.model.routes import Leg

TANGENTS = 5  # of a curve in a linear model, as in the paper's Eq. 30


class Tangent(NamedTuple):
    constant: float
    saving: float  # kWh a second

    def at(self, seconds: float) -> float:
        return self.constant - self.saving * seconds


class Shape(NamedTuple):
    """A parabola from `start` on for `length` seconds, with its tangent before and a level line after."""

    start: float
    length: float
    energy: float
    slope: float
    curvature: float

    @classmethod
    def of(cls, curve: Curve) -> Self:
        low, high = curve.valid
        falls = curve.slope / (2 * curve.curvature) if curve.curvature else high - low
        return cls(low, min(high - low, falls), curve.energy, curve.slope, curve.curvature)

    def at(self, seconds: float) -> float:
        gone = min(seconds - self.start, self.length)
        return self.energy - self.slope * gone + self.curvature * max(0, gone) ** 2

    def tangents(self, low: float, high: float, also: Iterable[float] = ()) -> list[Tangent]:
        """Lines below the curve, the steepest first, that touch it evenly between two run times."""
        first, last = (min(max(0, time - self.start), self.length) for time in (low, high))
        places = {first + (last - first) * step / (TANGENTS - 1) for step in range(TANGENTS)}
        places |= {time - self.start for time in also if first < time - self.start < last}
        savings = {self.slope - 2 * self.curvature * gone: self.start + gone for gone in sorted(places)}
        if high > self.start + self.length:
            savings[0.0] = self.start + self.length
        return [Tangent(self.at(time) + saving * time, saving) for saving, time in savings.items()]


def leg_energy(leg: Leg, event: Event, seconds: int) -> float:
    """The kWh of one run, by its curve if it has one."""
    if curve := leg.curves.get(event):
        return Shape.of(curve).at(seconds)
    return leg.run.energy[event] - leg.run.energy_slope * max(0, seconds - leg.run.time[event])
