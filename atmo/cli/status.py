"""`atmo status`."""

import dataclasses
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from atmo.cli.messages import say
from atmo.errors import counted

if TYPE_CHECKING:
    from atmo.campaign.status import Status

_SHOWN = 8


def status(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out of `atmo run` or `atmo tune`.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print it all as JSON.")] = False,
) -> None:
    """Show how far a campaign or a study has got. This works while it runs.

    \b
    Example:
      atmo status study
    """
    from atmo.api import experiments

    found = experiments.status(folder)
    say(json.dumps(dataclasses.asdict(found), indent=1) if as_json else "\n".join(_lines(found)))


def _lines(found: "Status") -> Iterator[str]:
    from atmo.cli.campaign_progress import duration

    driver = f", as process {found.driver['pid']} on {found.driver['host']}" if found.driver else ""
    yield (
        f"The {found.kind} {found.name} "
        + {
            "running": f"is running{driver}.",
            "stopped": "has stopped, and no driver is alive. The command that began it resumes it.",
            "finished": "has finished.",
        }[found.state]
    )
    waiting = max(0, found.left - len(found.running))
    yield (
        f"Runs: {found.done:,} done, {found.failed:,} failed, {len(found.running):,} running,"
        f" {waiting:,} waiting."
    )
    if found.left:
        known = found.seconds_left is not None
        yield f"Time left: {f'about {duration(found.seconds_left or 0)}' if known else 'not known yet'}."
    yield from _section(
        "Running",
        [
            f"{run['config']} on {run['instance']} with seed {run['seed']}, for {duration(run['seconds'])}"
            for run in found.running
        ],
    )
    yield from _section(
        "Failed",
        [
            f"{counted(row['runs'], 'run')}, such as {row['config']} on {row['instance']} with seed"
            f" {row['seed']}: " + row["cause"].replace("\n", "\n    ")
            for row in found.failures
        ],
    )
    yield from _section("Standing" + " so far" * bool(found.left), _standing(found))
    yield from _section("Notes", found.notes)


def _section(title: str, lines: list[str]) -> Iterator[str]:
    if lines:
        yield f"\n{title}:"
        yield from (f"  {line}" for line in lines[:_SHOWN])
    if len(lines) > _SHOWN:
        yield f"  and {len(lines) - _SHOWN:,} more, which --json lists"


def _standing(found: "Status") -> list[str]:
    if found.kind == "study":
        return [
            f"{row['config']} leads after {counted(row['runs'], 'run')}, with "
            + ", ".join(f"{name}={value}" for name, value in row["values"].items())
            for row in found.standing
        ]
    width = max((len(row["config"]) for row in found.standing), default=0)
    return [
        f"{row['config']:<{width}}  mean rank {row['mean_rank']:.2f}, hypervolume {row['hypervolume']:.3f}"
        f" on {counted(row['instances'], 'instance')}"
        for row in found.standing
    ]
