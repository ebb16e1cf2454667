import json

import pytest

import atmo
from atmo.dispatching.sbb.checker import check_schedule
from atmo.errors import InputError
from atmo.formats.documents import load_document
from atmo.formats.sbb_file import load_schedule, read_scenario


def section(number, resource, marker=None, **more):
    fields = {
        "sequence_number": number,
        "minimum_running_time": "PT1M",
        "section_marker": [marker] * bool(marker),
    }
    return fields | {"resource_occupations": [{"resource": resource}]} | more


def scenario():
    """Two trains share a line to two platforms, the second with a penalty. Train 1 connects to train 2."""
    branch = {"route_alternative_marker_at_entry": ["M"]}
    paths = [
        [section(1, "line", "A", route_alternative_marker_at_exit=["M"]), section(2, "p1", "B", **branch)],
        [section(3, "p2", "B", penalty=0.5, **branch)],
    ]
    connection = {
        "id": "c",
        "onto_service_intention": 2,
        "onto_section_marker": "B",
        "min_connection_time": "PT4M",
    }
    intentions = [
        {
            "id": train,
            "route": 7,
            "section_requirements": [
                {"sequence_number": 1, "section_marker": "A", "entry_earliest": "08:00:00"},
                {
                    "sequence_number": 2,
                    "section_marker": "B",
                    "exit_latest": "08:04:00",
                    "exit_delay_weight": 1,
                }
                | {"min_stopping_time": "PT1M", "connections": [connection] * (train == 1)},
            ],
        }
        for train in (1, 2)
    ]
    route = {"id": 7, "route_paths": [{"id": at, "route_sections": one} for at, one in enumerate(paths, 1)]}
    resources = [{"id": name, "release_time": "PT30S"} for name in ("line", "p1", "p2")]
    return {
        "label": "two",
        "hash": 5,
        "service_intentions": intentions,
        "routes": [route],
        "resources": resources,
    }


@pytest.fixture
def problem(tmp_path):
    (tmp_path / "two.json").write_text(json.dumps(scenario()))
    return tmp_path / "two.json"


def verdict(problem, solution):
    return check_schedule(read_scenario(load_document(problem)), load_schedule(solution))


# Train 2 must wait until 8:05 for the connection. With one platform, it cannot leave before 8:05:30.
@pytest.mark.parametrize("algorithm", ["default", "genetic", "sbb-milp"])
@pytest.mark.parametrize(("closed", "cost"), [([], 1.5), (["p1"], 2.5)])
def test_each_algorithm_keeps_the_connection_and_the_closure(problem, algorithm, closed, cost):
    result = atmo.dispatch(problem, algorithm=algorithm, iterations=2, workers=1, closed=closed)
    atmo.save_dispatch(result, problem.parent / "out")
    judged = verdict(problem, problem.parent / "out" / "solution.json")
    assert (judged.faults, judged.objective, result.value) == ((), cost, pytest.approx(cost))


def test_a_name_is_any_one_line_of_text(problem):
    label = "St.\u00a0Gallen \U0001f469\u200d\U0001f527"
    problem.write_text(json.dumps(scenario() | {"label": label}))
    assert read_scenario(load_document(problem)).label == label
    problem.write_text(json.dumps(scenario() | {"label": "St.\nGallen"}))
    with pytest.raises(InputError, match="one line of text"):
        read_scenario(load_document(problem))


def run(train, platform, *times):
    steps = [("7#1", 1, "A"), (f"7#{platform + 1}", platform, "B")]
    sections = [
        {"sequence_number": at + 1, "route": 7, "route_path": path, "route_section_id": name}
        | {"section_requirement": marker, "entry_time": f"08:{times[at]}", "exit_time": f"08:{times[at + 1]}"}
        for at, (name, path, marker) in enumerate(steps)
    ]
    return {"service_intention_id": train, "train_run_sections": sections}


@pytest.mark.parametrize(
    ("rules", "old", "new"),
    [
        ([], "", ""),
        ([1], '"problem_instance_hash": 5', '"problem_instance_hash": 6'),
        ([2], '"service_intention_id": 2', '"service_intention_id": 3'),
        ([3], '"sequence_number": 1', '"sequence_number": 0'),
        ([4], '"route_path": 2', '"route_path": 1'),
        ([3, 5, 6, 7], '"sequence_number": 2', '"sequence_number": 0'),
        ([6], '"section_requirement": "A"', '"section_requirement": null'),
        ([7], '"entry_time": "08:02:30"', '"entry_time": "08:02:31"'),
        ([102], "08:00:00", "07:59:00"),
        ([103], "08:03:00", "08:02:59"),
        ([104], "08:01:30", "08:01:29"),
        ([105], "08:05:00", "08:04:59"),
    ],
)
def test_each_rule_is_applied(problem, rules, old, new):
    runs = [run(1, 1, "00:00", "01:00", "03:00"), run(2, 2, "01:30", "02:30", "05:00")]
    text = json.dumps({"problem_instance_hash": 5, "train_runs": runs})
    (problem.parent / "solution.json").write_text(text.replace(old, new))
    judged = verdict(problem, problem.parent / "solution.json")
    assert sorted({fault.rule for fault in judged.faults}) == rules
    if not rules:
        assert (judged.objective, [delay.rule for delay in judged.delays]) == (1.5, [101])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("PT30S", "soon", "resource 'line', release_time"), ('"resource": "p2"', '"resource": "p3"', "p3")],
)
def test_a_faulty_problem_is_explained(problem, old, new, message):
    problem.write_text(problem.read_text().replace(old, new))
    with pytest.raises(InputError, match=rf"two\.json.*{message}"):
        atmo.dispatch(problem, workers=1)


@pytest.mark.parametrize(
    ("name", "solution", "rules", "objective"),
    [
        ("01_dummy", "solution_01_dummy", set(), 0),
        ("02_a_little_less_dummy", "solution_02_a_little_less_dummy", set(), 3.883),
        ("sample_scenario", "sample_scenario_solution", set(), 0),
        ("sample_scenario", "sample_scenario_solution_delayed_arrival", set(), 1.133),
        ("sample_scenario", "sample_scenario_solution_early_entry", {102, 104}, None),
        ("sample_scenario", "sample_scenario_solution_initial_times", {102, 103}, None),
    ],
)
def test_the_published_solutions(public_data, name, solution, rules, objective):
    judged = verdict(public_data(f"sbb/{name}.json"), public_data(f"sbb/{solution}.json"))
    assert {fault.rule for fault in judged.faults} == rules
    assert rules or judged.objective == pytest.approx(objective, abs=1e-3)


def test_a_user_s_program_is_judged_by_the_challenge_s_rules(tmp_path):
    (problem := tmp_path / "two.json").write_text(json.dumps(scenario()))
    (config := tmp_path / "mine.yaml").write_text("format: atmo-config/1\nrunner: [sh, copy.sh]\n")
    (tmp_path / "copy.sh").write_text('cp known.json "$7"')
    known = atmo.dispatch(problem, iterations=20, workers=1)
    (tmp_path / "known.json").write_text(known.solution_text)
    copied = atmo.dispatch(problem, algorithm=config, iterations=1, workers=1)
    assert (copied.value, copied.solution_text) == (known.value, known.solution_text)
    (tmp_path / "known.json").write_text(known.solution_text.replace("08:00:00", "07:00:00"))
    early = atmo.dispatch(problem, algorithm=config, iterations=1, workers=1)
    assert (early.value, "it breaks a rule" in early.notes[0]) == (None, True)
