"""A run's energy curve as a piecewise-linear cost in a network of times."""

from atmo.kernels.jit import kernel
from atmo.kernels.min_cost_flow import UNBOUNDED, Network, add_arc, charge
from atmo.kernels.records import Record
from atmo.timetabling.compiled.rules import run_energy

# Where the pieces meet, in seconds from the present run time. They lie above the curve and touch it there,
# so retiming never costs energy that it does not see, and times that it leaves alone are the best.
_JOINTS = (-81, -27, -9, -3, -1, 0, 1, 3, 9, 27, 81)
MOST_PIECES = len(_JOINTS) + 1


@kernel
def add_piecewise_cost(
    network: Network, departure: int, call: Record, event: int, low: int, high: int, price: float
) -> None:
    """Price the kWh of the run from a node to the next one, which takes from `low` to `high` seconds."""
    now = network.nodes[departure + 1].time - network.nodes[departure].time
    start, saving = low, 0
    for joint in range(MOST_PIECES):
        end = min(high, now + _JOINTS[joint]) if joint < len(_JOINTS) else high
        if end <= start:
            continue
        fall = run_energy(call, event, start) - run_energy(call, event, end)
        before, saving = saving, int(price * fall / (end - start) + 0.5)
        if start == low:
            charge(network, departure, -saving)
        elif saving < before:  # each second past `start` pays back what it no longer saves
            add_arc(network, departure + 1, departure, -start, 2 * UNBOUNDED, before - saving)
        else:
            saving = before
        start = end
