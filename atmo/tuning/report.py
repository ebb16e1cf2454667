"""A study's findings as one page."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from atmo.errors import counted
from atmo.report import markup
from atmo.report.assembly import assemble_page
from atmo.report.charts import chart_style, looks, panels, rendered
from atmo.report.markup import Cell, heading, paragraph, picture, section, table
from atmo.tuning.ablation import Step
from atmo.tuning.findings import Findings
from atmo.tuning.operators import as_text
from atmo.tuning.parameter import Parameter, Value
from atmo.tuning.space import Space

_MOST_PANELS, _MOST_BARS, _MOST_LISTED = 6, 20, 100
_RATING = "Rating (lower is better)"
_ORIGINS = ("Latin hypercube", "start", "model", "TPE")


def report_page(findings: Findings, space: Space) -> str:
    counts = [(findings.runs, "run"), (len(findings.candidates), "candidate"), (findings.races, "race")]
    size = ", ".join(counted(*count) for count in [*counts, (len(findings.instances), "training instance")])
    with chart_style():
        body = [
            heading(
                f"Tuning: {findings.name}",
                size + f"; {counted(findings.failed, 'run')} failed" * bool(findings.failed),
            ),
            section(
                "Result",
                paragraph(findings.verdict.text),
                paragraph(findings.noise) if findings.noise else "",
                _test_table(findings),
                paragraph(findings.cost_meaning, quiet=True),
                alarm=findings.verdict.outcome in ("worse", "failed", "infeasible"),
            ),
            section("The winner", _winner_table(findings, space)),
            section("What matters", *_effects(findings, space)),
            section("Ablation", *_ablation(findings)),
            section("The races", *_races(findings)),
        ]
    return assemble_page(title=f"Tuning: {findings.name}", body="".join(body), styles=[markup.STYLE])


def value_text(value: Value | None) -> str:
    return "inactive" if value is None else as_text(value)


def change_text(step: Step) -> str:
    return ", ".join(
        f"{name}: {value_text(old)} → {value_text(new)}" for name, (old, new) in step.changes.items()
    )


def cost_format(costs: Iterable[float | None]) -> Callable[[float | None], str]:
    """With enough digits to tell the costs apart."""
    distinct = {f"{cost:.12g}" for cost in costs if cost is not None}
    whole = max((len(f"{abs(float(cost)):.0f}") for cost in distinct), default=0)
    digits = min(max(5, whole), 12)
    while len({f"{float(cost):.{digits}g}" for cost in distinct}) < len(distinct):
        digits += 1
    return lambda cost: "–" if cost is None or not math.isfinite(cost) else f"{cost:.{digits}g}"


def _test_table(findings: Findings) -> str:
    verdict = findings.verdict
    every = {"base": verdict.base, "winner": verdict.winner, **verdict.elites}
    sides = {name: side for name, side in every.items() if side}
    if not sides:
        return ""
    names = dict.fromkeys(name for side in sides.values() for one in side.values() for name in one.best)
    header = [
        "Test instance",
        *(
            f"{what}, {side}"
            for what in ("Cost", "Feasible runs", *(f"Best {name}" for name in names))
            for side in sides
        ),
    ]
    rows: list[list[Cell]] = []
    for instance in findings.verdict.winner:
        both = [side[instance] for side in sides.values()]
        best = [one.best.get(name) for name in names for one in both]
        text = cost_format(one.cost for one in both)
        rows.append([instance, *(text(one.cost) for one in both), *(one.feasible for one in both), *best])
    return table(header, rows) + paragraph(
        "Costs are means over the seeds. A dash stands for a crash or no value.",
        quiet=True,
    )


def _winner_table(findings: Findings, space: Space) -> str:
    base, winner = findings.base_values, findings.winner
    rows: list[list[Cell]] = [
        [
            name,
            _domain(space.by_name[name]),
            "–" if base is None else value_text(base.get(name)),
            value_text(winner.values.get(name)),
            round(100 * share),
        ]
        for name, share in findings.importance.items()
    ]
    about = f"Candidate {winner.number}, with {counted(winner.runs, 'run')}. Its values are in best.yaml."
    return paragraph(about) + table(
        ["Parameter", "Range", "Base, or nearest in the space", "Winner", "Importance, %"], rows
    )


def _domain(parameter: Parameter) -> str:
    if not parameter.numeric:
        return ", ".join(map(as_text, parameter.choices))
    return (
        " to ".join(getattr(end, "text", None) or as_text(end) for end in parameter.bounds)
        + ", log" * parameter.log
    )


def _effects(findings: Findings, space: Space) -> list[str]:
    shares = dict(list(findings.importance.items())[:_MOST_BARS])
    bars, (axes,) = panels(1, (7.2, 0.4 + 0.2 * len(shares)))
    axes.barh(list(shares), [100 * share for share in shares.values()], color=looks(["bar"])["bar"]["color"])
    axes.invert_yaxis()
    axes.set_xlabel("Importance, %")
    names = list(shares)[:_MOST_PANELS]
    scatter, all_axes = panels(len(names))
    for axes, name in zip(all_axes, names, strict=True):
        _draw_effect(axes, findings, space.by_name[name])
    all_axes[0].set_ylabel(_RATING)
    return [
        paragraph(
            "Importance is each parameter's share of the total effects on the rating, as the model of"
            " all runs sees them.",
            quiet=True,
        ),
        picture(rendered(bars, "svg"), "The importance of each parameter"),
        paragraph(
            "Each dot is a candidate, and the star is the winner. One that is rated 1 higher than"
            " another loses to it with odds of e to 1.",
            quiet=True,
        ),
        picture(rendered(scatter, "svg"), "Ratings against the most important parameters"),
    ]


def _draw_effect(axes: Any, findings: Findings, parameter: Parameter) -> None:
    for group, style in (
        (findings.candidates, {"s": 12, "alpha": 0.5}),
        ([findings.winner], {"s": 130, "marker": "*"}),
    ):
        active = [one for one in group if parameter.name in one.values and one.runs]
        values = [one.values[parameter.name] for one in active]
        places = values if parameter.numeric else list(map(parameter.choices.index, values))
        axes.scatter(places, [one.rating for one in active], linewidths=0, **style)
    if not parameter.numeric:
        axes.set_xticks(range(len(parameter.choices)), [as_text(one)[:12] for one in parameter.choices])
    elif parameter.log and axes.dataLim.x0 > 0:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")  # the usual labels are formulae, which are switched off
        axes.xaxis.set_minor_formatter("")
    axes.set_xlabel(parameter.name)


def _ablation(findings: Findings) -> list[str]:
    steps, blocks = findings.ablation.measured(), findings.ablation.blocks
    start = "the base, or its nearest in the space" if findings.base_values is not None else "candidate 1"
    if len(findings.ablation.steps) < 2:
        return [paragraph(f"The winner is {start}, so there is no path.")]
    if len(steps) < 2:
        return [paragraph("The path to the winner was not measured: raise ablation_runs.")]
    text, first = cost_format(step.cost for step in steps), findings.ablation.steps[0]
    label = "start" if first.cost is not None else "the first step that did not crash"
    rows: list[list[Cell]] = [
        [at, change_text(step) or label, text(step.cost)] for at, step in enumerate(steps)
    ]
    return [
        paragraph(
            f"From {start}, to the winner. Each step makes the change that the model expects most of, or"
            " several where the runs did not suffice to measure each. Costs are means over the same"
            f" {counted(blocks, 'training block')}.",
            quiet=True,
        ),
        table(["Step", "Change", "Measured cost"], rows),
    ]


def _races(findings: Findings) -> list[str]:
    raced = [one for one in findings.candidates if one.race and one.runs]
    figure, (axes,) = panels(1, (10.8, 3))
    for origin, look in looks(_ORIGINS).items():
        if own := [one for one in raced if one.origin == origin]:
            sizes = [10 + 4 * min(one.runs, 40) for one in own]
            axes.scatter(
                [one.number for one in own],
                [one.rating for one in own],
                sizes,
                label=origin,
                alpha=0.7,
                linewidths=0,
                **look,
            )
    axes.set(xlabel="Candidate; larger marks had more runs", ylabel=_RATING)
    figure.legend(title="Proposed by", loc="outside right upper")
    fates = ", ".join(f"{fate} {count}" for fate, count in Counter(one.fate for one in raced).most_common())
    best = sorted(raced, key=lambda one: (one is not findings.winner, one.rating))[:_MOST_LISTED]
    rows = [
        [
            one.number,
            one.race,
            one.runs,
            round(one.rating, 2),
            one.fate,
            ", ".join(f"{name} {as_text(value)}" for name, value in one.values.items()),
        ]
        for one in best
    ]
    return [
        picture(rendered(figure, "svg"), "The rating of each candidate, in the order of proposal"),
        paragraph(f"What ended each candidate's last race: {fates}.", quiet=True),
        table(["Candidate", "First race", "Runs", "Rating", "Last race", "Values"], rows),
    ]
