"""Write a comparison into its campaign's folder, and add it to MLflow."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from atmo.campaign.comparison import latex, manifest, tables, words
from atmo.campaign.comparison.analysis import Analysis, analyse
from atmo.campaign.comparison.manifest import Manifest
from atmo.campaign.comparison.page import render_comparison
from atmo.campaign.comparison.plots import Plot, draw_plots
from atmo.campaign.parquet import write_tables
from atmo.campaign.scoring import Plan, freeze_scales
from atmo.campaign.store import FolderBusyError, Store, drive
from atmo.campaign.tracking.mirror import Mirror
from atmo.formats.files import FilePath, write_bytes, write_text


@dataclass(frozen=True)
class Comparison:
    summary: str
    pairs: list[tables.Row]  # the rows of comparison.csv
    configs: list[tables.Row]
    tracking_error: str | None  # why MLflow is behind, if it is


def publish(
    folder: FilePath,
    baseline: str | None = None,
    measures: Sequence[str] = (),
    *,
    freeze_bounds: bool = False,
    tracking: bool = True,
) -> Comparison:
    """An earlier comparison's files are replaced: they hold nothing that cannot be made again."""
    with contextlib.closing(Store(folder)) as store:
        if freeze_bounds:
            analyse(store, baseline, measures)  # a command that is refused must freeze nothing
            freeze_scales(store)
        compared = manifest.tables_digest(store, Plan.of(store))
        analysis = analyse(store, baseline, measures)
        plots, summary = draw_plots(analysis), "\n".join(words.summary(analysis))
        pairs, configs = tables.pair_rows(analysis), tables.config_rows(analysis)
        by_instance = tables.instance_tables(analysis)
        texts = {
            manifest.PAIRS: tables.as_csv(pairs),
            manifest.CONFIGS: tables.as_csv(configs),
            manifest.INSTANCES: tables.as_csv(tables.instance_rows(analysis)),
            manifest.LATEX: latex.tests_latex(analysis),
            manifest.INSTANCES_LATEX: latex.instances_latex(analysis.plan.configs, by_instance),
            manifest.PAGE: render_comparison(analysis, plots, by_instance),
            manifest.MANIFEST: _manifest(analysis, compared, plots).model_dump_json(indent=1),
        }
    _write_plots(Path(folder), plots)
    for name, text in texts.items():
        write_text(Path(folder, name), text, overwrite=True)
    return Comparison(summary, pairs, configs, _bring_in_step(folder, tracking=tracking))


def _write_plots(folder: Path, plots: Sequence[Plot]) -> None:
    if earlier := Manifest.load(folder):
        for path in earlier.plot_files(folder):
            with contextlib.suppress(OSError):
                path.unlink()
    for plot in plots:
        write_bytes(folder / manifest.PLOTS / f"{plot.name}.pdf", plot.pdf, overwrite=True)
        write_bytes(folder / manifest.PLOTS / f"{plot.name}.svg", plot.svg, overwrite=True)


def _bring_in_step(folder: FilePath, *, tracking: bool) -> str | None:
    """The tables are written too, as a killed driver or a change of the frozen bounds leaves them behind."""
    try:
        with drive(folder) as store:
            plan = Plan.of(store)
            write_tables(store, plan)
            return Mirror(store, plan).finish() if tracking else None
    except FolderBusyError:
        busy = "the campaign's driver is at work, and it alone writes there. Compare again when it has ended."
        return busy if tracking else None


def _manifest(analysis: Analysis, compared: str, plots: Sequence[Plot]) -> Manifest:
    contests = analysis.contests
    return Manifest(
        tables=compared,
        plots=[plot.name for plot in plots],
        parameters={
            "baseline": analysis.baseline or "none",
            "measures": ", ".join(contest.measure.name for contest in contests),
        },
        metrics=_metrics(analysis),
        tags={
            "conclusion": " ".join(f"{one.measure.title}: {words.conclusion(one)}" for one in contests),
            "caveats": " ".join(words.caveats(analysis)),
            "tests": words.METHOD,
        },
    )


def _metrics(analysis: Analysis) -> dict[str, float | None]:
    metrics = {}
    for contest in analysis.contests:
        measure = contest.measure.name
        metrics[f"{measure} friedman_p"] = contest.ranking.p_value
        for config, rank in contest.mean_ranks.items():
            metrics[f"{contest.measure.column} mean {config}"] = contest.scores[config].mean()
            metrics[f"{measure} mean_rank {config}"] = rank
        for pair in contest.pairs:
            figures = {
                "wilcoxon_p_holm": pair.p_holm,
                "hodges_lehmann_shift": pair.test.shift,
                "rank_biserial": pair.test.rank_biserial,
            }
            for name, value in figures.items():
                metrics[f"{measure} {name} {pair.config} vs {pair.against}"] = value
    return {name: value if math.isfinite(value) else None for name, value in metrics.items()}
