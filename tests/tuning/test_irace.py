"""Scenarios written for irace."""

import json
import re

import optuna
import pandas as pd
import pytest

from atmo.campaign.store import drive
from atmo.campaign.tracking.database import sqlite_uri
from atmo.errors import InputError, InputWarning
from atmo.tuning.operators import TEXT_ORDER
from atmo.tuning.scenario import load_scenario
from atmo.tuning.timing import Timing
from atmo.tuning.trials import write_study
from tests.tuning.test_study import tune_here

pytestmark = pytest.mark.usefixtures("quickly")

X = 'x "--x " i (1, 9)\n'


def study(folder, settings, parameters=X, runner="echo $6", instances="a\nb\nc\n", **scripts):
    """The runner logs its arguments, each in brackets."""
    (folder / "parameters.txt").write_text(parameters)
    (folder / "list.txt").write_text(instances)
    (folder / "scenario.txt").write_text(f'trainInstancesFile = "list.txt"\n{settings}\n')
    log = 'printf "[%s]" "$@" >> calls.log; echo >> calls.log'
    for name, text in {"target-runner": f"{log}\n{runner}", **scripts}.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    return folder / "scenario.txt"


def calls(folder):
    return [re.findall(r"\[(.*?)\]", line) for line in (folder / "calls.log").read_text().splitlines()]


@pytest.mark.parametrize(
    ("line", "passed"), [("Instances/a.txt", "Instances/a.txt"), ("a.txt", None), ("7", "7")]
)
def test_a_listed_instance_is_prefixed_only_if_it_lies_in_the_usual_folder_alone(tmp_path, line, passed):
    (tmp_path / "Instances").mkdir()
    (tmp_path / "Instances" / "a.txt").touch()
    (case,) = load_scenario(study(tmp_path, "maxExperiments = 24", instances=line)).cases
    assert case.problem.instance == (passed or str(tmp_path / "Instances" / "a.txt"),)


def test_a_launcher_a_command_line_a_range_and_several_tested_elites(tmp_path, monkeypatch):
    monkeypatch.undo()
    (tmp_path / "test.txt").write_text("t\n")
    settings = """maxExperiments = 4 * 5
        targetRunnerLauncher = "sh"
        targetCmdline = "{targetRunner} --on={instance} {bound} -s {seed} {targetRunnerArgs}"
        testType = "t-test"
        testInstancesFile = "test.txt"
        testNbElites = 3"""
    path = study(tmp_path, settings, X + 'y "--y " r (0, 1) | x %in% 1:3', "echo $5", "a\n")
    with pytest.warns(InputWarning, match="line 5: testType is ignored"):
        verdict = tune_here(path, tmp_path / "out").verdict
    for call in calls(tmp_path):
        assert (call[:2], call[3], "--y" in call) == (["--on=" + call[0][-1], "-s"], "--x", int(call[4]) <= 3)
    assert [call[0] for call in calls(tmp_path)].count("--on=t") == 3
    assert len(verdict.elites) == 2
    assert all(f"Cost, {name}" in (tmp_path / "out" / "report.html").read_text() for name in verdict.elites)
    assert all(verdict.winner["t"].cost <= one["t"].cost for one in verdict.elites.values())


SEARCH = X + """ls "--ls " c ("off", "swap --depth 3", "'a b'")\n"""


def test_a_value_with_spaces_is_split_as_by_a_shell(tmp_path):
    runner = '[ "$8 $9 ${10}" = "swap --depth 3" ] && echo $(( $6 - 100 )) || echo $6'
    findings = tune_here(study(tmp_path, "maxExperiments = 24", SEARCH, runner), tmp_path / "out")
    assert findings.winner.values["ls"] == "swap --depth 3"
    assert {tuple(call[7:]) for call in calls(tmp_path)} == {("off",), ("swap", "--depth", "3"), ("a b",)}


def test_a_study_of_the_first_version_keeps_that_version_s_rules(tmp_path):
    parameters = SEARCH + 'depth "" o (2, 8, 128)\n[forbidden]\ndepth > 20'
    path = study(tmp_path, "maxExperiments = 12", parameters)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("atmo.tuning.scenario.is_irace_space", lambda _: False)
        patch.setattr("atmo.tuning.expressions.BINARY", TEXT_ORDER)
        patch.setattr("atmo.tuning.tuner.Tuner._give_second_chances", lambda _: None)
        first, made = tune_here(path, tmp_path / "out"), calls(tmp_path)
    with drive(tmp_path / "out") as store:
        store.set_fact("method", None)
        store.set_fact("study", {k: v for k, v in store.fact("study").items() if k != "second_chances"})
    assert (tune_here(path, tmp_path / "out"), calls(tmp_path)) == (first, made)


def test_a_study_of_the_first_version_keeps_the_prefix_of_its_instances(tmp_path):
    (tmp_path / "Instances").mkdir()
    path = study(tmp_path, 'maxExperiments = 10\ntrainInstancesDir = "Instances"')
    first, made = tune_here(path, tmp_path / "out"), calls(tmp_path)
    with drive(tmp_path / "out") as store:
        store.set_fact("method", None)
        store.set_fact("study", {k: v for k, v in store.fact("study").items() if k != "second_chances"})
    with pytest.warns(InputWarning, match="paths such as Instances/a"):
        assert tune_here(study(tmp_path, "maxExperiments = 10"), tmp_path / "out") == first
    assert calls(tmp_path) == made


def test_ordinal_numbers_are_compared_as_numbers(tmp_path):
    parameters = 'depth "" o (2, 8, 16, 128)\nx "" i (0, 9)\n[forbidden]\ndepth > 20'
    path = study(tmp_path, "maxExperiments = 48", parameters, "echo $(( ($5 - 8) * ($5 - 8) + $6 ))")
    assert tune_here(path, tmp_path / "out").winner.values["depth"] == "8"
    assert "128" not in {call[4] for call in calls(tmp_path)}


def test_a_forbidden_starting_configuration_is_left_out(tmp_path):
    (tmp_path / "starts.txt").write_text("x\n9\n2\n")
    path = study(tmp_path, 'maxExperiments = 24\nconfigurationsFile = "starts.txt"', X + "[forbidden]\nx > 8")
    with pytest.warns(InputWarning, match="line 2: .* left out"):
        assert load_scenario(path).starts == [{"x": 2}]


def test_no_candidate_is_left_after_one_unlucky_run(tmp_path):
    runner = 'echo $(( 0x$(echo "$3 $5" | md5sum | cut -c1-6) % 100 + 15 * ($5 != 1) ))'
    settings = "maxExperiments = 200\nfirstTest = 5\nseed = 4"
    path = study(tmp_path, settings, 'rule "" c (1, 2, 3, 4, 5, 6)', runner, "a")
    findings = tune_here(path, tmp_path / "out")
    assert min(one.runs for one in findings.candidates) >= 5
    assert findings.winner.values == {"rule": "1"}


def test_optuna_s_best_parameters_are_the_winner_s(tmp_path, monkeypatch):
    monkeypatch.setattr("atmo.tuning.driver.write_study", write_study)
    runner = "echo $(( $4 * 100000 + ($5 - 700) * ($5 - 700) / 10 + 1000 * (40 - $6) + $3 % 50 ))"
    parameters = 'x "" i (1, 1000)\nsize "" o (10, 20, 40)'
    path = study(tmp_path, "maxExperiments = 80", parameters, runner, "\n".join("12345678"))
    winner = tune_here(path, tmp_path / "out").winner
    stored = optuna.load_study(study_name="atmo", storage=sqlite_uri(tmp_path / "out" / "optuna.db"))
    assert (stored.best_trial.number + 1, stored.best_params) == (winner.number, winner.values)
    assert winner.values["size"] == "40"


def test_a_budget_of_time_with_capping(tmp_path):
    runner = "t=$(( 2 + ($7 - 30) * ($7 - 30) / 10 )); [ $t -gt $5 ] && t=$5; echo $t $t"
    path = study(tmp_path, "maxTime = 1500\nboundMax = 60\nboundPar = 10", 'x "--x " i (1, 100)', runner)
    findings, made = tune_here(path, tmp_path / "out"), calls(tmp_path)
    table = pd.read_csv(tmp_path / "out" / "costs.csv")
    assert abs(findings.winner.values["x"] - 30) <= 3
    assert 1100 < findings.time_spent == table.time.sum() <= 1500
    assert sorted(table.bound) == sorted(float(call[4]) for call in made)
    cut = table[table.time == table.bound]
    assert (set(cut.cost[cut.bound == 60]), set(cut.cost[cut.bound < 60])) == ({600}, {60})
    assert (tune_here(path, tmp_path / "out"), calls(tmp_path)) == (findings, made)
    path.write_text(path.read_text().replace("1500", "1800"))
    assert findings.time_spent < tune_here(path, tmp_path / "out").time_spent <= 1800


def test_a_lowered_bound_is_rounded_up_and_never_above_the_full_one():
    timing = Timing(10, capping=True, digits=1)
    assert [timing.bound_after(times) for times in ([], [0.01], [1, 1.11, 9], [6])] == [10, 0.1, 2.3, 10]


def test_a_budget_of_time_needs_the_runner_s_time(tmp_path):
    with pytest.raises(InputError, match="must print only a cost and a time, got '"):
        tune_here(study(tmp_path, "maxTime = 0.1"), tmp_path / "out")


# Costs count from the worst of a call. As irace's examples do, it deletes the output of all the others.
EVALUATOR = """own=$1; block=$2-$3; [ $# = $((5 + $5)) ] || exit 1; shift 5; worst=0
for id; do read -r value < c$id-$block || exit 1; [ $value -gt $worst ] && worst=$value; done
for file in c*-*-*; do id=${file%%-*}; case " $* " in *" ${id#c} "*) ;; *) rm $file;; esac; done
read -r value < c$own-$block; echo $((value - worst))"""


def test_an_evaluator_gives_the_costs_and_a_finished_study_needs_it_no_more(tmp_path):
    runner = "echo $(( ($6 - 70) * ($6 - 70) )) > c$1-$2-$3"
    (tmp_path / "test.txt").write_text("t\n")
    settings = 'maxExperiments = 70\ntargetEvaluator = "./judge"\ntestInstancesFile = "test.txt"'
    path = study(tmp_path, settings, 'x "--x " i (1, 100)', runner, judge="echo no hv >&2; exit 1")
    with pytest.raises(InputError, match=r"target evaluator failed .* no hv"):
        tune_here(path, tmp_path / "out")
    study(tmp_path, settings, 'x "--x " i (1, 100)', runner, judge=EVALUATOR)
    findings = tune_here(path, tmp_path / "out")
    assert abs(findings.winner.values["x"] - 70) <= 5
    assert len(calls(tmp_path)) - 1 == findings.runs <= 70
    assert findings.verdict.winner["t"].cost == 0
    for file in tmp_path.glob("c*-*-*"):
        file.unlink()
    assert tune_here(path, tmp_path / "out") == findings
    assert json.loads((tmp_path / "out" / "tuning.json").read_text())["failed"] == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mx = 1", "unknown setting"),
        ('batchmode = "slurm"', "batchmode is not supported"),
        ("capping = TRUE", "needs a bound"),
        ('targetCmdline = "{seed} {instance}"', "must have {targetRunnerArgs}"),
        ('targetEvaluator = "./none"', "there is no program"),
        ("maxTime = -1", "total_time"),
    ],
)
def test_a_setting_that_cannot_work_is_refused_by_its_line(tmp_path, line, message):
    with pytest.raises(InputError, match=rf"scenario\.txt, line 3: .*{re.escape(message)}"):
        load_scenario(study(tmp_path, f"maxExperiments = 20\n{line}"))
