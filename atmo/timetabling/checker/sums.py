"""The objectives that are sums over calls, each worked out as the format defines it.

The solvers count them in another way, from the rates in the table of objectives.
"""

from collections.abc import Callable, Sequence

from atmo.timetabling.model.instance import Group
from atmo.timetabling.model.passengers import rides_of
from atmo.timetabling.model.timetable import Row

TrainSum = Callable[[Sequence[Row]], float]  # one train's part of the sum, from its rows


def _passenger_time(group: Group) -> TrainSum:
    rides = list(rides_of(group))
    return lambda rows: sum(
        riders * (rows[end].arrival - rows[start].departure) for start, end, riders in rides
    )


def _deviation(group: Group) -> TrainSum:
    planned = [(at, call.planned) for at, call in enumerate(group.calls) if call.planned is not None]

    def of_train(rows: Sequence[Row]) -> float:
        times, shift = (
            [*(row.departure for row in rows[:-1]), rows[-1].arrival],
            (rows[0].train - 1) * group.period,
        )
        return group.priority * sum(abs(times[at] - time - shift) for at, time in planned)

    return of_train


TRAIN_SUMS: dict[str, Callable[[Group], TrainSum]] = {"ptt": _passenger_time, "dev": _deviation}
