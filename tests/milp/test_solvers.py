"""Every solver that is installed must agree with brute force, and keep to its limits."""

import itertools
import random

import pytest

from atmo.milp.limits import Limits, Status
from atmo.milp.program import Kind, Program, Row, total
from atmo.milp.solvers import solve_program, solver_fault

NAMES = ["highs", "appsi_highs", "cbc", "glpk", "scip", "scip_direct"]


@pytest.fixture(params=NAMES)
def solver(request):
    if fault := solver_fault(request.param):
        pytest.skip(fault)
    return request.param


def knapsack(items, sacks):
    """Taking nothing is its start. With many items and sacks, no solver can prove an optimum quickly."""
    rng, program = random.Random(1), Program()
    taken = [program.binary(False) for _ in range(items)]
    program.variable(Kind.REAL, 3, 5, 4)  # in no row
    weights = [[rng.randint(10, 99) for _ in taken] for _ in range(sacks)]
    for row in weights:
        program.rows.append(Row(dict(enumerate(row)), 0, sum(row) // 2))
    values = [sum(column) + rng.randint(0, 30) for column in zip(*weights, strict=True)]
    program.cost = total(one * -value for one, value in zip(taken, values, strict=True)) + 7
    return program


def least_cost(program):
    choices = ([*choice, 4] for choice in itertools.product((0, 1), repeat=len(program.kinds) - 1))
    return min(map(program.cost.at, filter(program.admits, choices)))


def checked_cost(program, answer):
    values = [round(value) for value in answer.values]
    assert program.admits(values)
    return program.cost.at(values)


@pytest.mark.parametrize("gap", [0, 60])
def test_a_solved_program_is_within_the_gap_of_its_optimum_and_its_bound_holds(solver, gap):
    program = knapsack(11, 3)
    answer, least = solve_program(program, solver, Limits(gap=gap)), least_cost(program)
    assert answer.status is Status.SOLVED
    assert least - gap - 1e-3 <= answer.bound <= least + 1e-3
    assert checked_cost(program, answer) <= least + gap


def test_a_program_without_a_whole_solution_is_infeasible(solver):
    program = knapsack(3, 1)
    program.rows.append(Row({0: 2, 1: 2, 2: 2}, 3, 3))
    assert solve_program(program, solver, Limits()).status is Status.INFEASIBLE


@pytest.mark.parametrize("name", ["appsi_cbc", "scip_persistent"])
def test_the_name_of_a_persistent_interface_works_too(name):
    if fault := solver_fault(name):
        pytest.skip(fault)
    assert solve_program(knapsack(80, 12), name, Limits(nodes=3)).values


@pytest.mark.parametrize("limits", [Limits(seconds=1), Limits(nodes=3)], ids=["seconds", "nodes"])
def test_a_limit_stops_the_search_and_keeps_its_solution(solver, limits):
    if solver == "glpk" and limits.nodes:
        pytest.skip("GLPK has no node limit")
    program = knapsack(80, 12)
    answer = solve_program(program, solver, limits)
    assert answer.status is Status.STOPPED
    assert answer.bound <= checked_cost(program, answer) <= 7
