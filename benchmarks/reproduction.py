"""The tables of docs/reproduction.md.

    python -m benchmarks.reproduction                   from the runs that are kept in benchmarks/results
    python -m benchmarks.reproduction DIR [--keep]      from campaigns of your own

DIR holds the --out of each campaign under its name: pheromone, grasp, configurations, oslo, refinement and
bergen. Any may be missing. --keep replaces the kept runs with those of the first four.
"""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

from atmo.campaign.statistics import holm, paired_test
from atmo.formats.files import write_bytes
from atmo.report.charts import chart_style, panels, rendered
from benchmarks.quality_tables import print_table

KEPT = Path(__file__).with_name("results")
_KEPT_COLUMNS = ["instance", "config", "seed", "iterations", "violations", "hypervolume_with_conflicts"]
_DASHES = {"S0": "-", "S1": "--", "S2": ":"}


def _show(table: Any) -> None:
    table = table.reset_index()
    cells = [
        [f"{cell:.10g}" if isinstance(cell, float) else cell for cell in row] for row in table.to_numpy()
    ]
    print_table(list(map(str, table.columns)), cells)


def pheromone(runs: Any) -> None:
    table = runs.pivot_table("violations", "config", "instance", "sum", sort=False)
    total = table.sum(axis=1)
    _show(table.assign(all=total, best_leaves_fewer_percent=(100 * (1 - total["best"] / total)).round()))


def configurations(runs: Any) -> None:
    _show(
        runs.groupby("config", sort=False)
        .agg(
            conflict_free=("violations", lambda conflicts: (conflicts == 0).sum()),
            mean_conflicts=("violations", "mean"),
            mean_hypervolume=("hypervolume_with_conflicts", "mean"),
        )
        .round(3)
    )
    for measure, sign in (("hypervolume_with_conflicts", 1), ("violations", -1)):
        means = sign * runs.pivot_table(measure, "instance", "config", sort=False)
        leads = {config: means["best"] - means[config] for config in means if config != "best"}
        p_values = holm([paired_test(lead).p_value for lead in leads.values()])
        rows = [
            [config, (lead > 0).sum(), (lead == 0).sum(), (lead < 0).sum(), f"{p:.2g}"]
            for (config, lead), p in zip(leads.items(), p_values, strict=True)
        ]
        print_table([f"{measure}: best against", "won", "tied", "lost", "p"], rows)


def oslo(runs: Any) -> None:
    _show(runs.set_index(["instance", "config", "seed"])[["iterations", "violations"]])


def refinement(runs: Any) -> None:
    runs = runs.assign(clear=runs.front_size * runs.feasible)
    colonies = ["archive_least_conflicts", "archive_most_conflicts", "archive_size"]
    table = runs.pivot(index="instance", columns="config", values=["clear", "violations", "seconds"]).round()
    table.columns = table.columns.map(" ".join)
    _show(runs.groupby("instance")[colonies].first().join(table))
    _show(runs.groupby("config").agg(conflict_free=("feasible", "sum"), timetables=("clear", "sum")))


def bergen(folder: Path, figure: Path | None) -> None:
    points = pd.read_parquet(folder / "fronts.parquet").query("config == 'default' and violations == 0")
    points[["tracks", "traffic"]] = points.instance.str.rsplit("-", n=2, expand=True).iloc[:, 1:]
    points = points.assign(hours=points.time_lost / 3600).sort_values("ntr", kind="stable")
    most = points.groupby(["traffic", "tracks"]).agg(
        timetables=("ntr", "size"), freight=("ntr", "max"), hours_lost=("hours", "last")
    )
    _show(most.round(1))
    # Time lost compares only at one number of trains: the most that every variant of a traffic reaches.
    family = points.traffic.str.split().str[0]
    common = points.groupby([family, "instance"]).ntr.max().groupby(level=0).min()
    enough = points[points.ntr >= family.map(common)]
    table = enough.groupby(["traffic", "tracks"]).hours.min().unstack()
    _show(table.assign(freight=table.index.str.split().str[0].map(common)).round(1))
    if figure:
        with chart_style():
            write_bytes(figure, rendered(_fronts(points), "svg"), overwrite=True)


def _fronts(points: Any) -> Any:
    chart, (panel,) = panels(1, (7, 4))
    for number, (traffic, own) in enumerate(points.groupby("traffic")):
        for tracks, front in own.groupby("tracks"):
            label = traffic if tracks == "S0" else None
            panel.plot(front.hours, front.ntr, _DASHES[tracks], color=f"C{number}", label=label)
    panel.set(xlabel="Time lost, weighted hours", ylabel="Freight trains")
    panel.legend(title="S0 solid, S1 dashed, S2 dotted")
    return chart


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--keep", action="store_true", help="write the runs to benchmarks/results")
    parser.add_argument("--figure", type=Path, help="for the fronts of the Bergen study")
    options = parser.parse_args()
    studies = {
        "pheromone": pheromone,
        "grasp": configurations,
        "configurations": configurations,
        "oslo": oslo,
    }
    for name, study in studies.items():
        kept = KEPT / f"reproduction-{name}.csv"
        if not options.folder:
            runs = pd.read_csv(kept)
        elif (path := options.folder / name / "runs.parquet").exists():
            runs = pd.read_parquet(path)[_KEPT_COLUMNS].round(5)
            if options.keep:
                write_bytes(kept, runs.to_csv(index=False).encode(), overwrite=True)
        else:
            continue
        print(f"## {name}\n")
        study(runs)
    if options.folder and (path := options.folder / "refinement" / "runs.parquet").exists():
        refinement(pd.read_parquet(path))
    if options.folder and (options.folder / "bergen").exists():
        bergen(options.folder / "bergen", options.figure)


if __name__ == "__main__":
    main()
