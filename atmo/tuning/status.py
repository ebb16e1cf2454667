"""How far a study has got."""

import dataclasses
from typing import Any

from atmo.campaign.status import Status, run_status
from atmo.campaign.store import Store
from atmo.formats.documents import load_document
from atmo.tuning.findings import Entrant
from atmo.tuning.scenario import Scenario
from atmo.tuning.starts import RESULT

_FACT = "progress"


def note_progress(store: Store, scenario: Scenario, runs: int | None, leader: Entrant | None = None) -> None:
    """The driver's part. `runs` are those expected before the test, and None once the study is over."""
    total = None if runs is None else runs + scenario.test_runs
    store.set_fact(
        _FACT, {"name": scenario.name, "total": total, "leader": leader and dataclasses.asdict(leader)}
    )


def study_status(store: Store) -> Status:
    progress = store.fact(_FACT) or _as_released(store)
    status = run_status(store, progress["name"], "study", store.statuses(), progress["total"])
    if not (leader := progress["leader"]):
        return status
    row = {"config": f"candidate {leader['number']}"} | {
        name: leader[name] for name in ("cost", "runs", "values")
    }
    return dataclasses.replace(status, standing=[row])


def _as_released(store: Store) -> dict[str, Any]:
    """Version 0.1.0 noted no progress, so of an unfinished study we know only that a run is left."""
    if not (store.folder / RESULT).exists():
        return {"name": store.folder.name, "total": len(store.statuses()) + 1, "leader": None}
    result = load_document(store.folder / RESULT).data
    return {"name": result["name"], "total": None, "leader": result["winner"]}
