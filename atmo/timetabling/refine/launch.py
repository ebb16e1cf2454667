"""The actors' factory. It is a module of its own, so that the caller need not import Pyomo to name it."""

from atmo.timetabling.compiled.problem import Problem


def start_worker(problem: Problem, solver: str) -> object:
    from atmo.timetabling.refine.worker import RefinementWorker

    return RefinementWorker(problem, solver)
