"""The page that shows each fitted energy curve among its measurements."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from atmo.report import markup
from atmo.report.assembly import assemble_page
from atmo.report.charts import chart_style, looks, panels, rendered
from atmo.timetabling.energy.coverage import Shortfall
from atmo.timetabling.energy.learning import Fit
from atmo.timetabling.model.curves import Shape

_PLOTS_A_PICTURE, _MOST_DOTS, _MOST_ROWS_NAMED, _LONGEST_TITLE = 6, 2000, 20, 48
_LOOKS = looks(["kept", "dropped"])
_FIT_COLUMNS = (
    *("Section", "Runs", "Points", "Dropped", "Valid from, s", "to, s", "kWh from", "to"),
    *("Error, kWh", "R²", "Mass, t"),
)


def render_fits(
    source: str, fits: Sequence[Fit], shortfalls: Sequence[Shortfall], notes: Sequence[str], *, plots: bool
) -> str:
    parts = [markup.heading("Energy curves", f"Fitted to {source}")]
    if notes:
        parts.append(markup.section("Notes", *map(markup.paragraph, notes), alarm=True))
    if shortfalls:
        rows = ((str(subject), cause) for subject, cause in shortfalls)
        parts.append(markup.section("Not fitted", markup.table(("Section", "Why"), rows), alarm=True))
    legend = (
        "A point is the median of the runs that took the same second, and had the same planned run time."
        " The error is the root mean square distance of the kept points from the curve."
    )
    table = markup.table(_FIT_COLUMNS, map(_figures, fits))
    parts.append(markup.section("Fits", markup.paragraph(legend, quiet=True), table))
    if plots:
        parts.append(markup.section("Plots", *_pictures(fits)))
    if dropped := [row for fit in fits for row in _dropped(fit)]:
        header = ("Section", "Run time, s", "Energy, kWh", "Rows of the table")
        parts.append(markup.section("Dropped points", markup.table(header, dropped)))
    return assemble_page(title="Energy curves", body="".join(parts), styles=[markup.STYLE])


def _figures(fit: Fit) -> list[markup.Cell]:
    counts, energies = (
        (len(fit.runs), len(fit.kept), fit.dropped),
        map(Shape.of(fit.curve).at, fit.curve.valid),
    )
    return [str(fit.subject), *counts, *fit.curve.valid, *energies, fit.error, fit.explained, fit.mass]


def _dropped(fit: Fit) -> Iterator[list[markup.Cell]]:
    for point in np.flatnonzero(~fit.kept):
        rows = [str(fit.runs[at].row) for at in np.flatnonzero(fit.medians.of_run == point).tolist()]
        more = f" and {len(rows) - _MOST_ROWS_NAMED} more" * (len(rows) > _MOST_ROWS_NAMED)
        place = float(fit.medians.seconds[point]), float(fit.medians.energy[point])
        yield [str(fit.subject), *place, ", ".join(rows[:_MOST_ROWS_NAMED]) + more]


def _pictures(fits: Sequence[Fit]) -> Iterator[str]:
    for first in range(0, len(fits), _PLOTS_A_PICTURE):
        own = fits[first : first + _PLOTS_A_PICTURE]
        with chart_style():
            figure, axes = panels(len(own), (4.0, 2.8))
            for fit, panel in zip(own, axes, strict=True):
                _plot(fit, panel)
            figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
            svg = rendered(figure, "svg")
        yield markup.picture(svg, "Energy by run time: " + "; ".join(str(fit.subject) for fit in own))


def _plot(fit: Fit, panel: Any) -> None:
    """Plot one fit, on axes that suit the kept points. A dropped point beyond them is drawn at their edge."""
    medians, every = fit.medians, -(-len(fit.runs) // _MOST_DOTS)
    seconds, energy = _view(medians.seconds[fit.kept]), _view(medians.energy[fit.kept])
    runs = [run.seconds for run in fit.runs[::every]], fit.energy[::every]
    panel.plot(*runs, ".", color="#b8bec6", markersize=2.5, label="run", rasterized=True)
    for name, chosen in (("kept", fit.kept), ("dropped", ~fit.kept)):
        points = np.clip(medians.seconds[chosen], *seconds), np.clip(medians.energy[chosen], *energy)
        panel.plot(*points, linestyle="", markersize=3, clip_on=False, label=name, **_LOOKS[name])
    times = np.linspace(*fit.curve.valid, 60)
    panel.plot(times, list(map(Shape.of(fit.curve).at, times)), color="black", label="curve")
    title = str(fit.subject)
    title = title if len(title) <= _LONGEST_TITLE else "…" + title[-_LONGEST_TITLE:]
    panel.set(xlim=seconds, ylim=energy, xlabel="Run time, s", ylabel="kWh", title=title)


def _view(values: Any) -> tuple[float, float]:
    margin = 0.3 * np.ptp(values) or 1
    return values.min() - margin, values.max() + margin
