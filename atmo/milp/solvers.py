"""Hand a program to a solver as a Pyomo model. Only the pool's actors import this module."""

import logging
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import highspy
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.contrib.solver.solvers.highs import Highs
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from atmo.milp.limits import Limits, Status
from atmo.milp.program import Program
from atmo.milp.waiting import PULSE_SECONDS, in_time, pulse
from atmo.runtime.budget import Clock

_ROWS_AT_ONCE = 500
_OVERRUN_SECONDS = 0.5  # HiGHS looks at its clock only now and then
_LEAST_GAP = 1e-6

_HIGHS_OPTIONS: dict[str, Any] = {"mip_allow_restart": False}
# Given a start, these heuristics take as long as all the rest and seldom find more.
_NO_HEURISTICS = {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
}

# What each family of solvers calls its limits on seconds, nodes, the absolute gap, the relative gap and
# threads. Those without a name for the last use one thread anyway.
_OPTION_NAMES = {
    "highs": ("time_limit", "mip_max_nodes", "mip_abs_gap", "mip_rel_gap", "threads"),
    "gurobi": ("TimeLimit", "NodeLimit", "MIPGapAbs", "MIPGap", "Threads"),
    "cplex": (
        "timelimit",
        "mip_limits_nodes",
        "mip_tolerances_absmipgap",
        "mip_tolerances_mipgap",
        "threads",
    ),
    "xpress": ("timelimit", "maxnode", "mipabsstop", "miprelstop", "threads"),
    "scip": ("limits/time", "limits/nodes", "limits/absgap", "limits/gap", None),
    "cbc": ("sec", "maxNodes", "allowableGap", "ratioGap", None),
    "glpk": ("tmlim", None, None, "mipgap", None),
}


class Answer(NamedTuple):
    status: Status
    values: list[float] | None = None
    bound: float = -math.inf


def solver_fault(name: str) -> str | None:
    """Why a solver cannot be used, if it cannot."""
    # Pyomo would run any other name as a program.
    if name not in pyo.SolverFactory or not _option_names(name):
        return f"{name!r} is not Pyomo's name of a MILP solver; use one of {', '.join(_OPTION_NAMES)}"
    with _quiet_pyomo():
        available = _interface(name).available(exception_flag=False)
    return None if available else f"{name!r} is not installed or has no licence; 'highs' comes with atmo"


def solve_program(program: Program, solver: str, limits: Limits) -> Answer:
    """Raises `TimeoutError` if the time ends before the solver has the model."""
    if not program.rows:
        return _by_bounds(program)
    clock = Clock(limits.seconds)
    with PauseGC():
        model = _variables_and_cost(program)
        answer = (_with_highs if solver == "highs" else _with_other)(program, model, solver, limits, clock)
    return answer._replace(bound=answer.bound + program.cost.constant)


class Resolver:
    """Solves programs that differ only in their bounds, kinds and cost. Pyomo builds the rows just once.

    Each solve starts afresh, so its answer does not depend on those before it.
    """

    def __init__(self, solver: str) -> None:
        self._solver = solver
        self._highs: Any = None

    def solve(self, program: Program, limits: Limits) -> Answer:
        """As `solve_program`."""
        if self._solver != "highs" or not program.rows:
            return solve_program(program, self._solver, limits)
        clock, count = Clock(limits.seconds), len(program.kinds)
        # A solve that is cut short may still be running, and its HiGHS is then not used again.
        highs, self._highs = self._highs, None
        if highs is None:
            with PauseGC():
                highs = _loaded_highs(program, _variables_and_cost(program), clock)
        highs.clearSolver()
        highs.resetOptions()
        highs.silent()
        columns = list(range(count))
        highs.changeColsBounds(count, columns, program.lows, program.highs)
        highs.changeColsCost(count, columns, [program.cost.terms.get(column, 0) for column in columns])
        highs.changeColsIntegrality(count, columns, [int(program.is_integer(column)) for column in columns])
        answer, self._highs = _run_highs(highs, program, limits, clock), highs
        return answer._replace(bound=answer.bound + program.cost.constant)


def _by_bounds(program: Program) -> Answer:
    values = [
        min(max(x, low), high)
        for x, low, high in zip(program.start, program.lows, program.highs, strict=True)
    ]
    for variable, price in program.cost.terms.items():
        values[variable] = program.lows[variable] if price > 0 else program.highs[variable]
    return Answer(Status.SOLVED, values, program.cost.at(values))


def _variables_and_cost(program: Program) -> Any:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(program.kinds)))
    for index, variable in model.x.items():
        variable.bounds = program.lows[index], program.highs[index]
        if program.is_integer(index):
            variable.domain = pyo.Integers
    model.rows = pyo.ConstraintList()
    model.cost = pyo.Objective(expr=_expression(program.cost.terms, list(model.x.values())))
    return model


def _expression(terms: dict[int, float], variables: list[Any]) -> Any:
    return LinearExpression([MonomialTermExpression((factor, variables[at])) for at, factor in terms.items()])


def _add_rows(program: Program, model: Any, clock: Clock) -> Iterator[list[Any]]:
    """Add the constraints in batches, between which the clock is heard."""
    variables = list(model.x.values())
    for first in in_time(range(0, len(program.rows), _ROWS_AT_ONCE), clock):
        yield [
            model.rows.add((_finite(low), _expression(terms, variables), _finite(high)))
            for terms, low, high in program.rows[first : first + _ROWS_AT_ONCE]
        ]


def _finite(limit: float | None) -> float | None:
    return limit if limit is not None and math.isfinite(limit) else None


def _interface(solver: str) -> Any:
    """Persistent interfaces need other calls, and would gain nothing, as each solve has a new model."""
    plain = {"appsi_cbc": "cbc", "appsi_cplex": "cplex_direct", "appsi_gurobi": "gurobi_direct"}
    return pyo.SolverFactory(plain.get(solver, solver.replace("_persistent", "_direct")))


def _option_names(solver: str) -> tuple[str | None, ...]:
    return next((names for family, names in _OPTION_NAMES.items() if family in solver.split("_")), ())


def _limit_options(solver: str, limits: Limits, seconds: float) -> dict[str, float]:
    values = _finite(seconds), limits.nodes, max(limits.gap, _LEAST_GAP), 0.0, 1
    named = zip(_option_names(solver), values, strict=True)
    return {name: value for name, value in named if name and value is not None}


def _with_highs(program: Program, model: Any, solver: str, limits: Limits, clock: Clock) -> Answer:
    return _run_highs(_loaded_highs(program, model, clock), program, limits, clock)


def _loaded_highs(program: Program, model: Any, clock: Clock) -> Any:
    # Pyomo's own `solve` takes over the terminal, cannot be interrupted and starts from the binaries alone.
    # So its interface loads the model, and HiGHS is then run directly.
    interface = Highs()
    interface.set_instance(pyo.ConcreteModel())
    highs = interface._solver_model
    highs.silent()
    interface.add_variables(list(model.x.values()))
    for constraints in _add_rows(program, model, clock):
        interface.add_constraints(constraints)
    interface.set_objective(model.cost)
    return highs


def _run_highs(highs: Any, program: Program, limits: Limits, clock: Clock) -> Answer:
    is_mip = any(map(program.is_integer, range(len(program.kinds))))
    options = _HIGHS_OPTIONS | _limit_options("highs", limits, clock.left)
    if is_mip and program.admits(program.start):
        options |= _NO_HEURISTICS
        start = highspy.HighsSolution()
        start.col_value = program.start
        highs.setSolution(start)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    _run(highs, Clock(clock.left + _OVERRUN_SECONDS))
    return _highs_answer(highs, is_mip)


def _run(highs: Any, clock: Clock) -> None:
    """Solve on a thread, so that this one still gets Ctrl-C and can leave at any time."""
    highs.HandleUserInterrupt = True
    thread = threading.Thread(target=highs.run)
    try:
        thread.start()
        while thread.is_alive():
            if not clock.left:
                raise TimeoutError
            thread.join(PULSE_SECONDS)
            pulse.get()()
    except BaseException:
        highs.cancelSolve()  # it holds for later solves too
        raise


def _highs_answer(highs: Any, is_mip: bool) -> Answer:
    ended, info, statuses = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    if ended in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):  # every variable has bounds
        return Answer(Status.INFEASIBLE)
    if ended not in (
        statuses.kOptimal,
        statuses.kTimeLimit,
        statuses.kSolutionLimit,
        statuses.kIterationLimit,
    ):
        raise RuntimeError(f"HiGHS ended with '{highs.modelStatusToString(ended)}'")
    solved = ended == statuses.kOptimal
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    bound = info.mip_dual_bound if is_mip else info.objective_function_value if solved else -math.inf
    values = list(highs.getSolution().col_value) if found else None
    return Answer(Status.SOLVED if solved else Status.STOPPED, values, bound)


def _with_other(program: Program, model: Any, solver: str, limits: Limits, clock: Clock) -> Answer:
    list(_add_rows(program, model, clock))
    for variable, value in zip(model.x.values(), program.start, strict=True):
        variable.set_value(min(max(float(value), variable.lb), variable.ub), skip_validation=True)
    interface = _interface(solver)
    warm = {"warmstart": True} if interface.warm_start_capable() and program.admits(program.start) else {}
    seconds = max(1, math.floor(clock.left)) if math.isfinite(clock.left) else math.inf  # some take no less
    with _quiet_pyomo():
        results = interface.solve(
            model, load_solutions=False, options=_limit_options(solver, limits, seconds), **warm
        )
        ended, conditions = results.solver.termination_condition, pyo.TerminationCondition
        if ended in (conditions.infeasible, conditions.infeasibleOrUnbounded):
            return Answer(Status.INFEASIBLE)
        if not len(results.solution):
            return Answer(Status.STOPPED)
        results.solver.status = pyo.SolverStatus.ok  # Pyomo takes CPLEX's node limit for an error
        model.solutions.load_from(results)
    values = [variable.value for variable in model.x.values()]
    within_gap = ended == conditions.optimal or "gap limit reached" in str(results.solver.message)  # SCIP's
    if not within_gap:  # solvers differ in what they report as a bound, so none is trusted
        return Answer(Status.STOPPED, values)
    return Answer(Status.SOLVED, values, program.cost.at(values) - program.cost.constant - limits.gap)


@contextmanager
def _quiet_pyomo() -> Iterator[None]:
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
