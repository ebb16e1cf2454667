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

Row = dict[str, Any]
_ROWS_AT_ONCE = 1000
_TEXT, _WHOLE, _REAL = pa.string(), pa.int64(), pa.float64()
_NAMES = {"run": _TEXT, "instance": _TEXT, "config": _TEXT, "seed": _WHOLE}
_RESULTS = {
    "status": _TEXT,
    **dict.fromkeys(("hypervolume", "hypervolume_with_conflicts", "epsilon", "igd_plus"), _REAL),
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
_CURVES = _NAMES | {"curve": _TEXT, "iteration": _WHOLE, "value": _REAL}
_BOUNDS = {"instance": _TEXT, "objective": _TEXT, "unit": _TEXT, "best": _REAL, "worst": _REAL}


def write_tables(store: Store, plan: Plan) -> None:
    ranked = standings(store, plan)
    with contextlib.ExitStack() as stack:
        adders = {
            name: stack.enter_context(_table(store.folder / f"{name}.parquet", schema))
            for name, schema in _schemas(ranked).items()
        }
        for name, rows in _rows(ranked):
            adders[name](rows)


def data_frames(store: Store, plan: Plan) -> dict[str, Any]:
    """The tables by name, as pandas would read them if they were written now."""
    ranked = standings(store, plan)
    schemas = _schemas(ranked)
    batches: dict[str, list[Any]] = {name: [] for name in schemas}
    for name, rows in _rows(ranked):
        batches[name].append(pa.RecordBatch.from_pylist(rows, schemas[name]))
    return {name: pa.Table.from_batches(batches[name], schemas[name]).to_pandas() for name in schemas}


def _schemas(ranked: dict[str, Standing]) -> dict[str, Any]:
    objectives = {one.name: _REAL for standing in ranked.values() for one in standing.objectives}
    best = {f"best_{name}": _REAL for name in objectives}
    measures = {
        name: _REAL for standing in ranked.values() for name in standing.measures if name not in _RESULTS
    }
    details = {name: _REAL for standing in ranked.values() for name in standing.details}
    columns = {
        "runs": _NAMES | _RESULTS | best | measures | _CIRCUMSTANCES,
        "fronts": _NAMES | {"point": _WHOLE, "violations": _WHOLE} | objectives | details,
        "traces": _TRACES | best,
        "curves": _CURVES,
        "bounds": _BOUNDS,
    }
    return {name: pa.schema(columns[name], {"format": FORMAT}) for name in columns}


def _rows(ranked: dict[str, Standing]) -> Iterator[tuple[str, list[Row]]]:
    """The rows of all tables, a few at a time and with the name of their table."""
    for instance, standing in ranked.items():
        yield "bounds", _bound_rows(instance, standing)
        for scored in standing:
            yield "runs", [scored.row()]
            yield "fronts", front_rows(scored)
            yield "traces", _trace_rows(scored)
            yield "curves", _curve_rows(scored)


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
        | {"seconds": seconds, **scores, "front_size": len(front)}
        | {"violations": min((point.violations for point in front), default=None)}
        for seconds, front, scores in scored.trace
    ]


def _curve_rows(scored: Scored) -> list[Row]:
    names = scored.names()
    return [
        names | {"curve": name, "iteration": iteration, "value": value}
        for name, curve in scored.record.outcome.curves.items()
        for iteration, value in curve
    ]


def _bound_rows(instance: str, standing: Standing) -> list[Row]:
    if standing.scale.bounds is None:
        return []
    best, worst = standing.scale.bounds * signs(standing.objectives)
    return [
        {"instance": instance, "objective": one.name, "unit": one.unit, "best": best[at], "worst": worst[at]}
        for at, one in enumerate(standing.objectives)
    ]


@contextlib.contextmanager
def _table(path: Path, schema: Any) -> Iterator[Callable[[list[Row]], None]]:
    waiting: list[Row] = []
    with writing(path, overwrite=True) as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:

        def add(rows: list[Row], at_once: int = _ROWS_AT_ONCE) -> None:
            waiting.extend(rows)
            if len(waiting) >= at_once:
                writer.write_table(pa.Table.from_pylist(waiting, schema))
                waiting.clear()

        yield add
        add([], 1)
