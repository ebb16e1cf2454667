"""Energy curves from the physical model, for lines without measurements."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from atmo.timetabling.energy.coverage import Shortfall, Subject
from atmo.timetabling.energy.physics import Course, Profile, Stock, course_over, trade_off
from atmo.timetabling.energy.quadratic import curve_of, fit_quadratic
from atmo.timetabling.model.instance import EVENTS, Curve, Instance, Section
from atmo.timetabling.model.routes import directions

LEVEL = Profile(np.array([-np.inf, np.inf]), np.zeros(1), np.array([np.inf]))
_MOST_EXCESS = 1.25  # of the model's quickest run over the instance's
_LEAST_RANGE = 10  # seconds
_SAMPLES = 25
_SLIP = 50.0  # metres by which a rounded km may lie outside its profile


class Line(NamedTuple):
    along: Profile | None = LEVEL  # by the locations' km
    by_section: Mapping[str, Profile] = {}  # each from the section's start to its end


class Estimate(NamedTuple):
    subject: Subject
    curve: Curve
    error: float  # root mean square in kWh, of the quadratic against the model


def estimate_curves(
    instance: Instance, stocks: Mapping[str, Stock], line: Line, supplement: float
) -> tuple[list[Estimate], list[Shortfall]]:
    """A curve for each run and event of these stocks, valid for up to this share more than its time."""
    kilometres = {location.id: location.km for location in instance.locations}
    found = [
        one
        for section in instance.sections
        for one in _of_section(section, stocks, _stretch(section, kilometres, line), supplement)
    ]
    shortfalls = {one.subject[:3]: one for one in found if isinstance(one, Shortfall)}
    return [one for one in found if isinstance(one, Estimate)], list(shortfalls.values())


def _stretch(
    section: Section, km: Mapping[str, float | None], line: Line
) -> tuple[Profile, float, float] | str:
    """A profile and the section's two ends in it, or why there are none."""
    if (own := line.by_section.get(section.id)) is not None:
        return own, own.positions[0], own.positions[-1]
    start, end = km[section.from_], km[section.to]
    if line.along is None:
        return "the profile has no rows for it"
    if start is None or end is None:
        return f"{section.from_ if start is None else section.to} has no km"
    first, last = line.along.positions[[0, -1]].tolist()
    if min(start, end) * 1000 < first - _SLIP or max(start, end) * 1000 > last + _SLIP:
        return f"the profile does not cover km {start:g} to {end:g}"
    start, end = np.clip([start * 1000, end * 1000], first, last).tolist()
    return (line.along, start, end) if abs(end - start) >= 1 else "its two ends have the same km"


def _of_section(
    section: Section,
    stocks: Mapping[str, Stock],
    stretch: tuple[Profile, float, float] | str,
    supplement: float,
) -> Iterator[Estimate | Shortfall]:
    for run in (run for run in section.runs if run.stock in stocks):
        if isinstance(stretch, str):
            yield Shortfall(Subject(section.id, run.stock), stretch)
            continue
        profile, start, end = stretch
        for direction in directions(section, run):
            course = course_over(profile, *((start, end) if direction == "forward" else (end, start)))
            for event in EVENTS:
                subject = Subject(section.id, run.stock, direction, event)
                yield _estimate(subject, stocks[run.stock], course, run.time[event], supplement)


def _estimate(
    subject: Subject, stock: Stock, course: Course, shortest: int, supplement: float
) -> Estimate | Shortfall:
    assert subject.event is not None
    stops = subject.event[0] == "s", subject.event[1] == "s"
    seconds, energy = trade_off(stock, course, stops, shortest * (1 + supplement) + _LEAST_RANGE)
    if not len(seconds):
        return Shortfall(subject, "the train stalls; check its force and the gradients")
    if seconds[0] > shortest * _MOST_EXCESS:
        cause = f"the model needs {seconds[0]:,.0f} s, but the instance has {shortest} s"
        return Shortfall(subject, f"{cause}; check km, power and speed limits")
    low = max(shortest, math.ceil(seconds[0]))
    times = np.linspace(low, low + max(_LEAST_RANGE, round(low * supplement)), _SAMPLES)
    alike = np.ones(_SAMPLES), np.zeros(_SAMPLES, np.int64)
    shape, residuals = fit_quadratic(times, np.interp(times, seconds, energy), *alike)
    curve = curve_of(shape, times[-1], **subject.curve_fields(), estimated=True)
    return Estimate(subject, curve, float(np.sqrt(np.mean(residuals**2))))
