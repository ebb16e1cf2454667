"""The work that the energy search sends to the workers."""

import functools
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from atmo.kernels.ahead import compile_ahead
from atmo.kernels.min_cost_flow import Network
from atmo.kernels.records import Array, Records, blank_records
from atmo.milp.limits import Limits
from atmo.milp.program import InfeasibleError
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Handle
from atmo.timetabling.energy.operators import MATING, Operators, breed
from atmo.timetabling.energy.parameters import EnergyParameters
from atmo.timetabling.energy.population import Member
from atmo.timetabling.energy.program import TimingProgram
from atmo.timetabling.energy.repair import repair, score
from atmo.timetabling.energy.retiming import Prices, make_retiming_network, retime
from atmo.timetabling.energy.timing import Timing, make_queue

if TYPE_CHECKING:
    from atmo.milp.solvers import Resolver

# Each rounds all times at one threshold, which keeps every tie. Only a sloped headway can then break.
_ROUNDINGS = (0.501, 0.001, 0.999, 0.25, 0.75)


@dataclass(frozen=True)
class EnergyContext:
    """What all tasks share. Each process builds its own working memory and its own MIP from it, once."""

    timing: Timing
    parameters: EnergyParameters

    def __reduce__(self) -> tuple[type["EnergyContext"], tuple[Timing, EnergyParameters]]:
        return EnergyContext, (self.timing, self.parameters)

    @functools.cached_property
    def queue(self) -> Array:
        return make_queue(self.timing)

    @functools.cached_property
    def network(self) -> Network:
        return make_retiming_network(self.timing)

    @functools.cached_property
    def model(self) -> TimingProgram:
        return TimingProgram(self.timing, self.parameters.milp_dof)

    @functools.cached_property
    def resolver(self) -> "Resolver":
        from atmo.milp.solvers import Resolver

        return Resolver(self.parameters.milp_solver)

    def member(self, times: Array, stage: str) -> Member | None:
        """Round times that keep the trains' own rules, and repair them. None if conflicts are left."""
        for threshold in _ROUNDINGS if times.dtype.kind == "f" else (0,):
            whole = np.floor(times + threshold).astype(np.int64)
            if repair(self.timing, self.queue, whole, self.parameters.repair_rounds):
                return Member(whole, *score(self.timing, whole), stage)
        return None


class InitialMip(NamedTuple):
    """One MIP of the initialiser."""

    prices: Prices
    locked: Array  # events
    reorders: bool


class Offspring(NamedTuple):
    children: list[Member]
    seconds: float


@compile_ahead()
def warm_up(context: Handle[EnergyContext]) -> None:
    """Load or compile all that the tasks call. Nothing of the instance is solved or modelled yet."""
    own = context.get()
    start, idle = np.array(own.timing.events.start), own.timing._replace(arcs=own.timing.arcs[:0])
    own.member(start, "start")
    run_matings(context, start[None], blank_records(0, MATING))
    if own.parameters.retime_depth or own.parameters.retime_every:
        retime(idle, own.network, start, Prices(0.0, 0.0), 0.0)
    if own.parameters.milp:
        _ = own.resolver


def run_matings(context: Handle[EnergyContext], parents: Array, matings: Records) -> Offspring:
    own, started = context.get(), time.monotonic()
    given = own.parameters
    operators = Operators(
        float(given.average_share),
        float(given.mutation_rate),
        float(given.mutation_sigma),
        given.repair_rounds,
    )
    children = np.empty((len(matings) + 1, parents.shape[1]), np.int64)
    scores = np.full((len(matings), 2), np.nan)
    breed(own.timing, own.queue, operators, parents, matings, children, scores)
    repaired = np.flatnonzero(~np.isnan(scores[:, 0]))
    members = [
        Member(children[index].copy(), scores[index, 0], scores[index, 1], "genetic") for index in repaired
    ]
    return Offspring(members, time.monotonic() - started)


def run_mip(context: Handle[EnergyContext], seed: InitialMip, gap: float, clock: Clock) -> Member | None:
    """None if the MIP has no solution, or none before the clock runs out."""
    own = context.get()
    if not clock.left:
        return None
    try:
        program = own.model.variant(*seed)
        limits = Limits(clock.left, own.parameters.milp_nodes, gap)
        values = own.resolver.solve(program, limits).values
    except (InfeasibleError, TimeoutError):
        return None
    return None if values is None else own.member(own.model.times(values), "milp")


def run_retiming(
    context: Handle[EnergyContext], times: Array, prices: Prices, precision: float, clock: Clock
) -> Member | None:
    own = context.get()
    if not clock.left:
        return None
    return own.member(retime(own.timing, own.network, times, prices, precision), "retime")
