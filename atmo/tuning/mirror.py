"""Follow a study into MLflow on a thread: a parent run, and a child for each candidate."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from atmo.campaign.tracking.background import BackgroundMirror
from atmo.campaign.tracking.entry import Entry, Sample
from atmo.campaign.tracking.tracker import PARENT, Tracker
from atmo.tuning.findings import Entrant, Findings


class StudyMirror(BackgroundMirror):
    """Each sending holds all candidates, so one that fails or is overtaken loses nothing."""

    def __init__(self, folder: Path, identity: str, name: str) -> None:
        self._candidates: Sequence[Entrant] = ()
        self._sent: Sequence[Entrant] = ()
        self._final: list[Entry] = []
        super().__init__(folder, identity, name)
        self.wait_ready()

    def send(self, candidates: Sequence[Entrant]) -> None:
        self._candidates = candidates

    def conclude(self, findings: Findings, files: Mapping[str, bytes]) -> str | None:
        """As `finish`, with the study's results."""
        self._final = [*(_child(one, rated=True) for one in findings.candidates), _parent(findings, files)]
        return self.finish()

    def _catch_up(self, tracker: Tracker, *, first: bool, last: bool) -> None:
        candidates = self._candidates
        if last and self._final:
            tracker.keep_only({entry.key for entry in self._final})
            self._send(tracker, self._final)
            tracker.tidy_up()
        elif first or candidates is not self._sent:
            self._send(tracker, map(_child, candidates))
            self._sent = candidates


def _child(candidate: Entrant, *, rated: bool = False) -> Entry:
    """Ratings move with every race, so they are sent at the end alone."""
    return Entry(
        f"candidate-{candidate.number}",
        f"candidate {candidate.number}",
        parameters=candidate.values,
        progress={
            "runs": candidate.runs,
            "mean_cost": candidate.cost,
            "rating": candidate.rating if rated else None,
        },
        tags={
            "proposed_by": candidate.origin,
            "first_race": candidate.race,
            "last_race_ended_by": candidate.fate,
        },
        status="FAILED" if candidate.fate == "crashed" else "FINISHED",
    )


def _parent(findings: Findings, files: Mapping[str, bytes]) -> Entry:
    verdict, steps = findings.verdict, list(enumerate(findings.ablation.steps))
    metrics: dict[str, float | None] = {
        "runs": findings.runs,
        "runs_failed": findings.failed,
        "races": findings.races,
    }
    metrics |= {f"importance.{name}": share for name, share in findings.importance.items()}
    metrics |= {
        f"wilcoxon.{name}": value for name, value in (verdict.test._asdict() if verdict.test else {}).items()
    }
    return Entry(
        PARENT,
        findings.name,
        parameters=findings.winner.values,
        metrics=metrics,
        curves={
            "ablation_rating": [Sample(at, step.rating) for at, step in steps],
            "ablation_cost": [Sample(at, step.cost) for at, step in steps if step.cost is not None],
        },
        tags={
            "winner": findings.winner.number,
            "outcome": verdict.outcome,
            "verdict": verdict.text,
        },
        files=files,
        nested=False,
    )
