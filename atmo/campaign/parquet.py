"""A campaign's results as Parquet tables, written from the journal."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from atmo.campaign.indicators import signs
from atmo.campaign.scoring import Plan, Scored, Standing, standings
from atmo.campaign.store import FORMAT, Store
from atmo.formats.files import writing

RUNS = "runs.parquet"
Row = dict[str, Any]
_ROWS_AT_ONCE = 1000
_TEXT, _WHOLE, _REAL = pa.string(), pa.int64(), pa.float64()
_NAMES = {"run": _TEXT, "instance": _TEXT, "config": _TEXT, "seed": _WHOLE}
_RESULTS = {
    "status": _TEXT,
    **dict.fromkeys(("hypervolume", "hypervolume_with_conflicts"), _REAL),
    "feasible": pa.bool_(),
    **dict.fromkeys(("violations", "front_size", "iterations"), _WHOLE),
    **dict.fromkeys(("seconds", "first_feasible_seconds"), _REAL),
}
_CIRCUMSTANCES = {
    **dict.fromkeys(("error", "notes", "instance_hash", "solver", "parameters", "objectives"), _TEXT),
    "time_budget": _REAL,
    **dict.fromkeys(("iteration_budget", "workers", "attempts"), _WHOLE),
    **dict.fromkeys(("started", "wall_seconds"), _REAL),
    **dict.fromkeys(("versions", "hardware"), _TEXT),
}
_TRACES = _NAMES | {"seconds": _REAL, "hypervolume": _REAL, "violations": _WHOLE, "front_size": _WHOLE}
_BOUNDS = {"instance": _TEXT, "objective": _TEXT, "unit": _TEXT, "best": _REAL, "worst": _REAL}


def write_tables(store: Store, plan: Plan) -> None:
    ranked = standings(store, plan)
    objectives = {one.name: _REAL for standing in ranked.values() for one in standing.objectives}
    figures = {f"best_{name}": _REAL for name in objectives}
    figures |= {
        name: _REAL for standing in ranked.values() for name in standing.measures if name not in _RESULTS
    }
    point = {"point": _WHOLE, "violations": _WHOLE} | objectives
    point |= {name: _REAL for standing in ranked.values() for name in standing.details}
    with (
        _table(store.folder / RUNS, _NAMES | _RESULTS | figures | _CIRCUMSTANCES) as add_run,
        _table(store.folder / "fronts.parquet", _NAMES | point) as add_point,
        _table(store.folder / "traces.parquet", _TRACES) as add_step,
        _table(store.folder / "bounds.parquet", _BOUNDS) as add_bound,
    ):
        for instance, standing in ranked.items():
            add_bound(_bound_rows(instance, standing))
            for scored in standing:
                add_run([scored.row()])
                add_point(front_rows(scored))
                add_step(_trace_rows(scored))


def front_rows(scored: Scored) -> list[Row]:
    names = [objective.name for objective in scored.record.conditions.objectives]
    return [
        scored.names()
        | {"point": number, "violations": point.violations}
        | dict(zip(names, point.values, strict=True))
        | {name: values[number - 1] for name, values in scored.record.outcome.details.items()}
        for number, point in enumerate(scored.record.outcome.front, 1)
    ]


def _trace_rows(scored: Scored) -> list[Row]:
    return [
        scored.names()
        | {"seconds": seconds, "hypervolume": volume, "front_size": len(front)}
        | {"violations": min((point.violations for point in front), default=None)}
        for seconds, volume, front in scored.curve()
    ]


def _bound_rows(instance: str, standing: Standing) -> list[Row]:
    if standing.bounds is None:
        return []
    best, worst = standing.bounds * signs(standing.objectives)
    return [
        {"instance": instance, "objective": one.name, "unit": one.unit, "best": best[at], "worst": worst[at]}
        for at, one in enumerate(standing.objectives)
    ]


@contextlib.contextmanager
def _table(path: Path, columns: dict[str, Any]) -> Iterator[Callable[[list[Row]], None]]:
    schema = pa.schema(columns, {"format": FORMAT})
    waiting: list[Row] = []
    with writing(path, overwrite=True) as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:

        def add(rows: list[Row], at_once: int = _ROWS_AT_ONCE) -> None:
            waiting.extend(rows)
            if len(waiting) >= at_once:
                writer.write_table(pa.Table.from_pylist(waiting, schema))
                waiting.clear()

        yield add
        add([], 1)
