"""What a campaign shows while it runs."""

import contextlib
import math
import sys
import time
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from atmo.campaign.backlog import Backlog
from atmo.campaign.campaign_file import Campaign
from atmo.campaign.driver import Watcher
from atmo.campaign.runs import Record
from atmo.campaign.statistics import fewest_instances
from atmo.cli.messages import complain, say
from atmo.errors import counted

_LOG_SECONDS = 60.0  # between two lines in a log, which cannot show a bar


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    if seconds < 7200:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 48 * 3600 else f"{seconds / 86400:.1f} days"


def announce(campaign: Campaign, backlog: Backlog) -> None:
    sizes = len(campaign.cases), len(campaign.config_names), len(campaign.seeds)
    factors = " × ".join(map(counted, sizes, ("instance", "configuration", "seed")))
    say(f"{campaign.name}: {factors} = {counted(len(campaign), 'run')}, {len(backlog.keys):,} to do.")
    for note in backlog.notes:
        say(note)
    sys.stdout.flush()
    if warning := design_warning(len(campaign.cases), len(campaign.config_names)):
        complain("Warning", warning)


def design_warning(instances: int, configs: int) -> str | None:
    """Why not even a win on every instance would be significant, if it would not."""
    every_pair, with_baseline = fewest_instances(math.comb(configs, 2)), fewest_instances(configs - 1)
    if configs < 2 or instances >= every_pair:
        return None
    start = f"with {counted(instances, 'instance')}, no difference between {configs:,} configurations"
    if instances >= with_baseline:
        return f"{start} can be significant unless you compare with --baseline. All pairs take {every_pair}."
    fewer = f", or {with_baseline} with --baseline" * (with_baseline < every_pair)
    return f"{start} can be significant, however many seeds run. That takes {every_pair} instances{fewer}."


class CampaignProgress(Watcher, contextlib.AbstractContextManager["CampaignProgress"]):
    def __init__(self, campaign: Campaign) -> None:
        self._campaign, self._left, self._ended = campaign, 0, 0
        self._first_ended = self._logged = math.nan
        self._warned: set[str] = set()  # the configurations; `atmo status` counts their later warnings
        self._bar = Progress(
            *(BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}")),
            console=Console(stderr=True),
            transient=True,
            refresh_per_second=2,
            redirect_stdout=False,
            disable=not sys.stderr.isatty(),
        )
        self._task = self._bar.add_task("starting", total=len(campaign))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def planned(self, backlog: Backlog) -> None:
        announce(self._campaign, backlog)
        self._left = len(backlog.keys)
        self._bar.update(self._task, completed=backlog.done + backlog.failed)
        self._bar.start()

    def ended(self, record: Record) -> None:
        now = time.monotonic()
        if not self._ended:  # the time until now went into starting and compiling
            self._first_ended = self._logged = now
        self._left, self._ended = self._left - 1, self._ended + 1
        instance, config, seed = record.conditions[:3]
        if record.warning and config not in self._warned:
            self._warned.add(config)
            complain("Warning", f"{config} on {instance} with seed {seed}: {record.warning}")
        if record.error is not None:
            complain("Warning", f"{config} failed on {instance} with seed {seed}: {record.cause}")
        text = f"{counted(self._left, 'run')} left"
        if self._ended > 2:
            text += f", about {duration(self._left * (now - self._first_ended) / (self._ended - 1))}"
        self._bar.update(self._task, advance=1, description=text)
        if self._bar.disable and now - self._logged >= _LOG_SECONDS:
            self._logged = now
            say(text, error=True)

    def wrapping_up(self) -> None:
        self._bar.update(self._task, description="writing the tables")
