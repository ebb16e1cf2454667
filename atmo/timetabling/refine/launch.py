"""The actors' factory. Naming it loads no Pyomo in the caller, and running it no Numba in the actor."""

from atmo.timetabling.compiled.problem import Problem


def start_worker(problem: Problem, solver: str) -> object:
    from atmo.timetabling.refine.worker import Worker

    return Worker(problem, solver)
