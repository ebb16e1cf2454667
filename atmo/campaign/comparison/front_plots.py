"""Plots of the fronts on an instance, in its first two objectives.

The attainment function of a configuration gives, for each pair of values, the share of its runs that reach
both. See López-Ibáñez, Paquete and Stützle, "Exploratory analysis of stochastic local search algorithms in
biobjective optimization" (2010).
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import moocore
import numpy as np

from atmo.campaign.comparison.analysis import Analysis
from atmo.campaign.indicators import Matrix, signs
from atmo.contract import Objective
from atmo.report.charts import panels

Looks = dict[str, dict[str, str]]
_CELLS = 200  # along each axis of a plot of differences
_MARGIN = 0.06


class InstanceFronts(NamedTuple):
    instance: str
    objectives: tuple[Objective, ...]  # the first two
    fronts: dict[str, list[Matrix]]  # by configuration, the feasible costs of each run

    @staticmethod
    def of(analysis: Analysis, instance: str) -> "InstanceFronts":
        fronts: dict[str, list[Matrix]] = {config: [] for config in analysis.plan.configs}
        for scored in analysis.scored_runs(instance):
            fronts[scored.record.conditions.config].append(scored.costs[:, :2])
        return InstanceFronts(instance, analysis.standings[instance].objectives[:2], fronts)

    def label(self, panel: Any, title: str) -> None:
        across, up = (", ".join(filter(None, [one.name, one.unit])) for one in self.objectives)
        panel.set(title=title, xlabel=across, ylabel=up)
        panel.locator_params(nbins=5)


def attainment(fronts: list[Matrix]) -> Matrix:
    """The corners that at least half of the runs reach, empty runs counted."""
    found, needed = [front for front in fronts if len(front)], -(-len(fronts) // 2)
    if len(found) < needed:
        return np.empty((0, 2))
    runs = np.repeat(np.arange(1, len(found) + 1), [len(front) for front in found])
    percentile = 100 * (needed - 0.5) / len(found)
    corners: Matrix = moocore.eaf(np.vstack(found), runs, percentiles=[percentile])[:, :2]
    return corners[np.argsort(corners[:, 0])]


def attained_share(fronts: list[Matrix], across: Matrix, up: Matrix) -> Matrix:
    """The attainment function on a grid of costs, with a row for each of `up`."""
    lowest = [
        np.where(front[:, :1] <= across, front[:, 1:], np.inf).min(axis=0, initial=np.inf) for front in fronts
    ]
    share: Matrix = np.mean([one <= up[:, None] for one in lowest], axis=0)
    return share


def fronts_plot(shown: Sequence[InstanceFronts], styles: Looks) -> Any:
    return _by_instance(shown, styles, _draw_fronts)


def attainment_plot(shown: Sequence[InstanceFronts], styles: Looks) -> Any:
    return _by_instance(shown, styles, _draw_attainment)


def attainment_differences_plot(duels: Sequence[tuple[Sequence[str], InstanceFronts]]) -> Any:
    """A panel for each pair of configurations and instance."""
    figure, axes = panels(len(duels))
    for ((one, other), shown), panel in zip(duels, axes, strict=True):
        costs = np.vstack([*shown.fronts[one], *shown.fronts[other]])
        least, most = (costs.min(axis=0), costs.max(axis=0)) if len(costs) else np.zeros((2, 2))
        margin = np.where(most > least, _MARGIN * (most - least), 1)
        grid = np.linspace(least - margin, most + margin, _CELLS)
        difference = attained_share(shown.fronts[one], *grid.T) - attained_share(shown.fronts[other], *grid.T)
        across, up = (grid[[0, -1]] * signs(shown.objectives)).T
        image = panel.imshow(
            difference,
            "RdBu_r",
            vmin=-1,
            vmax=1,
            extent=(*across, *up),
            origin="lower",
            aspect="auto",
            interpolation="none",
        )
        panel.set(xlim=sorted(across), ylim=sorted(up))
        shown.label(panel, f"{shown.instance}\n{one} − {other}")
    figure.colorbar(image, ax=axes, label="difference in the share of runs", shrink=min(1, 4 / len(axes)))
    return figure


def with_legend(figure: Any, styles: Looks) -> Any:
    lines = figure.axes[0].lines[: len(styles)]
    figure.legend(
        lines, list(styles), loc="outside upper center", ncols=min(len(styles), 2 * len(figure.axes) + 3)
    )
    return figure


def _by_instance(shown: Sequence[InstanceFronts], styles: Looks, draw: Callable[..., None]) -> Any:
    figure, axes = panels(len(shown))
    for one, panel in zip(shown, axes, strict=True):
        for config, style in styles.items():
            draw(panel, one.fronts[config], signs(one.objectives), style)
        one.label(panel, one.instance)
    return with_legend(figure, styles)


def _draw_fronts(panel: Any, fronts: list[Matrix], directions: Matrix, style: dict[str, str]) -> None:
    values = np.unique(np.vstack(fronts), axis=0) * directions
    panel.plot(*values.T, linestyle="", markersize=4, alpha=0.7, **style)


def _draw_attainment(panel: Any, fronts: list[Matrix], directions: Matrix, style: dict[str, str]) -> None:
    panel.step(*(attainment(fronts) * directions).T, where="post", markersize=3, **style)
