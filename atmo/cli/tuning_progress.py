"""What `atmo tune` says before, during and after a study."""

import math
import time
from pathlib import Path

from atmo.campaign.runs import Record
from atmo.cli.campaign_progress import duration
from atmo.cli.messages import complain, say
from atmo.errors import counted
from atmo.tuning.driver import Watcher
from atmo.tuning.findings import Entrant, Findings
from atmo.tuning.folder import BEST, REPORT
from atmo.tuning.report import cost_format, value_text
from atmo.tuning.scenario import Scenario

_SHOWN_FAILURES, _SHOWN_PARAMETERS = 3, 20


def announce(scenario: Scenario, cores: int | None) -> None:
    tuned = sum(len(one.choices) != 1 for one in scenario.target.space.parameters)
    test = f", then {counted(scenario.test_runs, 'test run')}" * bool(scenario.test_runs)
    runs = (
        f"runs for a total time of {scenario.total_time:,g}"
        if scenario.total_time
        else counted(scenario.runs, "run")
    )
    size = f"{runs} on {counted(len(scenario.cases), 'instance')}"
    say(f"{scenario.name}: {counted(tuned, 'parameter')}, {size}{test}.", error=True)
    if scenario.budget.seconds and cores:
        rounds = math.ceil((scenario.runs + scenario.test_runs) / max(1, cores // scenario.workers))
        say(
            f"Expected time: {duration(rounds * scenario.budget.seconds)} of search on"
            f" {counted(cores, 'core')}.",
            error=True,
        )


class TuningProgress(Watcher):
    """A line for each race."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._old = self._new = self._failed = 0
        self._first_ended = 0.0

    def ran(self, record: Record, new: bool) -> None:
        if new and not self._new:
            self._first_ended = time.monotonic()
            if self._old:
                say(f"Resumed after {counted(self._old, 'run')}.", error=True)
        self._old, self._new = self._old + (not new), self._new + new
        if new and record.error is not None:
            self._failed += 1
            if self._failed <= _SHOWN_FAILURES:
                complain(
                    "Warning",
                    f"{record.conditions.config} failed on {record.conditions.instance}: {record.cause}",
                )

    def raced(self, number: int, leader: Entrant) -> None:
        if self._new > 1:
            done, scenario = self._old + self._new, self._scenario
            pace = (time.monotonic() - self._first_ended) / (self._new - 1)
            runs, spent = scenario.runs, f"{done:,} of {scenario.runs:,} runs"
            if scenario.total_time:
                runs = min(runs, int(done * scenario.total_time / self.time_spent))
                spent = f"{counted(done, 'run')} in {self.time_spent / scenario.total_time:.0%} of the time"
            left = duration(pace * max(0, runs + scenario.test_runs - done))
            leading = f"candidate {leader.number} leads after {counted(leader.runs, 'run')}"
            say(f"Race {number}: {spent}, {leading}; about {left} left.", error=True)

    def noisy(self, warning: str) -> None:
        complain("Warning", warning)

    def testing(self) -> None:
        if self._scenario.test_cases and self._new:
            say(f"Testing on {counted(len(self._scenario.test_cases), 'instance')}.", error=True)


def summarise(findings: Findings, out: Path) -> None:
    failed = f" ({findings.failed:,} failed)" * bool(findings.failed)
    say(
        f"Candidate {findings.winner.number} of {len(findings.candidates):,} won, after"
        f" {counted(findings.runs, 'run')}{failed}."
    )
    shown = list(findings.importance.items())[:_SHOWN_PARAMETERS]
    values = [value_text(findings.winner.values.get(name)) for name, _ in shown]
    widths = max(len(name) for name, _ in shown), max(map(len, values))
    for (name, share), value in zip(shown, values, strict=True):
        say(f"  {name:<{widths[0]}}  {value:>{widths[1]}}  importance {share:4.0%}")
    if findings.verdict.elites:
        tested = {"the winner": findings.verdict.winner, **findings.verdict.elites}
        means = {name: sum(one.cost for one in own.values()) / len(own) for name, own in tested.items()}
        text = cost_format(means.values())
        say("Mean test costs: " + ", ".join(f"{name} {text(mean)}" for name, mean in means.items()) + ".")
    say(findings.verdict.text)
    if findings.failed:
        say("--retry-failed tries the failed runs again.")
    say(f"Configuration: {out / BEST}\nReport: {out / REPORT}")
