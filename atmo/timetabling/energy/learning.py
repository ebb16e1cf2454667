"""Energy curves from measured runs (section 4.1)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from atmo.timetabling.energy.cleaning import Density, Mask, Medians, dense_points, medians_of
from atmo.timetabling.energy.coverage import Shortfall, Subject, runs_in_use
from atmo.timetabling.energy.quadratic import Floats, Wholes, curve_of, fit_quadratic
from atmo.timetabling.model.curves import Shape
from atmo.timetabling.model.instance import Curve, Instance

LEAST_POINTS = 5
_FAR = 3.5  # standard deviations of the single runs about the curve
_DEVIATION_PER_MAD = 1.4826
_ROBUST_ROUNDS = 6
_PLAUSIBLE = (0.5, 10)  # the typical run time, in shortest run times of the instance


class Measurement(NamedTuple):
    subject: Subject
    seconds: float
    energy: float  # kWh
    mass: float | None = None  # tonnes
    planned: float | None = None  # seconds
    row: int = 0  # in its table


class Fit(NamedTuple):
    subject: Subject
    curve: Curve
    runs: Sequence[Measurement]
    energy: Floats  # of each run, at the curve's mass
    mass: float | None
    medians: Medians
    kept: Mask  # of the medians
    error: float  # root mean square in kWh, of the kept medians weighted by their runs
    explained: float  # R², likewise

    @property
    def dropped(self) -> int:
        return int(np.count_nonzero(~self.kept))

    def __str__(self) -> str:
        (low, high), shape = self.curve.valid, Shape.of(self.curve)
        return (
            f"{self.subject}: {shape.at(low):,.1f} kWh in {low} s to {shape.at(high):,.1f} in {high} s;"
            f" error {self.error:.2f} kWh, R² {self.explained:.2f};"
            f" dropped {self.dropped} of {len(self.kept)} points"
        )


def learn_curves(
    instance: Instance, runs: Iterable[Measurement], masses: Mapping[str, float], density: Density
) -> tuple[list[Fit], list[Shortfall]]:
    """A fit for each subject with enough data. `masses` are the tonnes to state a stock's curves for."""
    pools: dict[Subject, list[Measurement]] = defaultdict(list)
    for run in runs:
        pools[run.subject].append(run)
    sections = {section.id: (at, section) for at, section in enumerate(instance.sections)}
    found = []
    for subject in sorted(pools, key=lambda subject: (sections[subject.section][0], str(subject))):
        own = [run for run in sections[subject.section][1].runs if run.stock == subject.stock]
        shortest = min(seconds for run in own for seconds in run.time.values())
        found.append(
            _implausible(pools[subject], shortest)
            or fit_runs(pools[subject], masses.get(subject.stock), density)
        )
    return [one for one in found if isinstance(one, Fit)], [
        one for one in found if isinstance(one, Shortfall)
    ]


def fit_runs(runs: Sequence[Measurement], mass: float | None, density: Density) -> Fit | Shortfall:
    """The curve of one subject's runs."""
    subject, seconds = runs[0].subject, np.array([run.seconds for run in runs])
    energy, mass = _at_one_mass(runs, mass)
    medians = medians_of(_series(runs, seconds, density), seconds, energy)
    if (distinct := len(set(medians.seconds))) < (least := max(density.min_points, LEAST_POINTS)):
        return Shortfall(subject, f"too little data: {distinct} different run times, and {least} are needed")
    kept = dense_points(medians, density)
    if _enough(medians, kept):
        kept &= _near_curve(medians, kept, energy)
    if not _enough(medians, kept):
        return Shortfall(
            subject, f"too little data: {np.count_nonzero(kept)} points are left without outliers"
        )
    shape, residuals = _fit(medians, kept, medians.runs[kept])
    error = np.average(residuals**2, weights=medians.runs[kept])
    scatter = np.cov(medians.energy[kept], aweights=medians.runs[kept], bias=True)
    curve = curve_of(shape, medians.seconds[kept].max(), **subject.curve_fields())
    explained = float(1 - error / scatter) if scatter > 0 else 1.0
    return Fit(subject, curve, runs, energy, mass, medians, kept, float(np.sqrt(error)), explained)


def doubts_about(fits: Iterable[Fit], instance: Instance) -> Iterator[str]:
    """What a planner should know of the fits, once their curves are in the instance."""
    events = defaultdict(set)
    for subject, curve in runs_in_use(instance):
        events[subject.section, curve].add(subject.event)
    for fit in fits:
        if not fit.curve.slope:
            yield f"{fit.subject}: energy does not fall with run time, so the curve is level."
        if len(events[fit.subject.section, fit.curve]) > 1:
            yield f"{fit.subject}: one curve serves trains that stop and that pass; add the column event."


def _implausible(runs: Sequence[Measurement], shortest: int) -> Shortfall | None:
    typical = float(np.median([run.seconds for run in runs]))
    if not shortest or _PLAUSIBLE[0] <= typical / shortest <= _PLAUSIBLE[1]:
        return None
    cause = f"the runs take about {typical:g} s, but the instance has {shortest} s; are they in seconds?"
    return Shortfall(runs[0].subject, cause)


def _at_one_mass(runs: Sequence[Measurement], wanted: float | None) -> tuple[Floats, float | None]:
    """Energy per tonne, times the mass that the curve is for. A run without a mass has the usual one."""
    energy, known = np.array([run.energy for run in runs]), [run.mass for run in runs if run.mass]
    if not known:
        return energy, None
    usual = float(np.median(known))
    return energy / [run.mass or usual for run in runs] * (wanted or usual), wanted or usual


def _series(runs: Sequence[Measurement], seconds: Floats, density: Density) -> Wholes:
    """The planned run times. Those with too few runs to be cleaned alone make one series together."""
    planned = np.array([round(run.planned or 0) for run in runs])
    pairs = np.unique(np.column_stack([planned, np.floor(seconds + 0.5)]), axis=0)
    plans, sizes = np.unique(pairs[:, 0], return_counts=True)
    return np.where(np.isin(planned, plans[sizes >= density.min_points]), planned, 0)


def _enough(medians: Medians, kept: Mask) -> bool:
    return len(set(medians.seconds[kept])) >= LEAST_POINTS


def _fit(medians: Medians, kept: Mask, weights: Floats) -> tuple[Shape, Floats]:
    return fit_quadratic(medians.seconds[kept], medians.energy[kept], weights, medians.series[kept])


def _near_curve(medians: Medians, kept: Mask, energy: Floats) -> Mask:
    """The points near a robust fit. Among few points, DBSCAN sees only the gross outliers."""
    weights, residuals = medians.runs[kept], np.zeros(len(kept))
    least = 1e-3 * float(np.median(np.abs(energy))) + 1e-9
    for _ in range(_ROBUST_ROUNDS):
        residuals[kept] = _fit(medians, kept, weights)[1]
        of_runs = (energy + (residuals - medians.energy)[medians.of_run])[kept[medians.of_run]]
        deviation = max(least, _DEVIATION_PER_MAD * float(np.median(np.abs(of_runs))))
        weights = medians.runs[kept] / (1 + (residuals[kept] / deviation) ** 2)
    return np.abs(residuals) <= _FAR * deviation
