"""irace's target evaluator: a program that gives the costs of a block's runs once all have ended."""

import math
from collections.abc import Sequence

from atmo.campaign.runs import Record, RunSpec, digest
from atmo.campaign.store import Store
from atmo.errors import InputError
from atmo.runtime.programs import run_program
from atmo.tuning.irace.program import printed_numbers

USED = "evaluated"  # a fact of the journal


def evaluated_costs(
    command: Sequence[str],
    specs: Sequence[RunSpec],
    records: Sequence[Record],
    store: Store,
    timeout: float | None,
) -> list[float]:
    """The journal keeps them, as the runs' output may be gone when the study resumes."""
    blocks: dict[tuple[str, int], list[RunSpec]] = {}
    for spec, record in zip(specs, records, strict=True):
        if record.error is None:
            blocks.setdefault((spec.case.name, spec.seed), []).append(spec)
    costs: dict[str, float] = {}
    for block in blocks.values():
        keys = [spec.key for spec in block]
        if (found := store.fact(fact := f"evaluation {digest(keys)[:24]}")) is None:
            found = _called(command, block, timeout)
            store.set_fact(USED, True)
            store.set_fact(fact, found)
        costs |= zip(keys, found, strict=True)
    return [costs.get(spec.key, math.inf) for spec in specs]


def _called(command: Sequence[str], block: Sequence[RunSpec], timeout: float | None) -> list[float]:
    call, costs = block[0].case.problem, []
    ids = [dict(spec.config.parameters)["configuration_id"] for spec in block]
    for spec, own in zip(block, ids, strict=True):
        arguments = [own, call.instance_id, str(spec.seed), *call.instance, str(len(ids)), *ids]
        try:
            ended = run_program([*command, *arguments], call.directory, seconds=timeout)
            if ended.status != 0:
                raise RuntimeError("ran out of time" if ended.status is None else ended.failure)
            costs.append(printed_numbers(ended.printed, (1, 2), "a cost")[0])
        except (RuntimeError, OSError) as error:
            raise InputError(
                f"{command[-1]}: the target evaluator failed on {spec.config.name} and {spec.case.name}:"
                f" {error}. Mend the cause, and the same command resumes."
            ) from None
    return costs
