import json
import signal
import sys

import optuna
import pytest
from typer.testing import CliRunner

import atmo
from atmo.campaign.tracking.database import local_uri, sqlite_uri
from atmo.cli import app
from atmo.errors import InputError, InputWarning
from atmo.runtime.run_pool import OutageError
from atmo.tuning.driver import Watcher, conduct
from atmo.tuning.scenario import load_scenario
from tests.campaign.test_identity import upgrade
from tests.campaign.toy import Toy, attempts, in_process, write_toys
from tests.commands import EXAMPLE, python

pytestmark = pytest.mark.usefixtures("toys")

SPACE = """format: atmo-space/1
parameters:
  error: {type: real, range: [0, 1]}
  noise: {type: real, range: [0.09, 0.1]}
  fate: {type: categorical, values: [live, raise]}
"""
RUNNER = """import sys
_, _, seed, instance, _, x, way = sys.argv[1:]
assert open(instance).read() == "here"
print("Inf" if way == "--way=$(bad)" else (float(x) - 0.3) ** 2)
"""


def scenario(folder, **keys):
    write_toys(folder, 4)
    write_toys(folder, 6, first=10)
    (folder / "space.yaml").write_text(SPACE)
    data = {"format": "atmo-tuning/1", "space": "space.yaml", "base": "guess.yaml", "runs": 70}
    data |= {"instances": ["toy?.json"], "test_instances": ["toy1?.json"], "budget": {"iterations": 1}}
    (folder / "tuning.yaml").write_text(json.dumps(data | keys))
    return folder / "tuning.yaml"


def tune_here(path, out, tracking=False, **options):
    findings, trouble = conduct(load_scenario(path), out, in_process, tracking=tracking, **options)
    assert trouble is None
    return findings


def test_a_study_ends_with_its_winner_tested_explained_and_tracked(tmp_path):
    from mlflow import MlflowClient

    out = tmp_path / "out"
    findings = tune_here(scenario(tmp_path), out, tracking=True)
    assert findings.winner.values["error"] < 0.1
    assert (findings.verdict.outcome, findings.failed > 0, findings.runs <= 70) == ("better", True, True)
    assert findings.importance["error"] > findings.importance["noise"]
    assert list(findings.ablation.steps[1].changes) == ["error"]
    assert findings.ablation.steps[-1].cost < findings.ablation.steps[0].cost
    assert "significantly better" in (out / "report.html").read_text()
    study = optuna.load_study(study_name="atmo", storage=sqlite_uri(out / "optuna.db"))
    assert study.trials[findings.winner.number - 1].params["error"] == findings.winner.values["error"]
    client = MlflowClient(local_uri(out))
    found = client.search_runs([client.get_experiment_by_name("tuning").experiment_id])
    (parent,) = [run for run in found if "mlflow.parentRunId" not in run.data.tags]
    assert len(found) == 1 + len(findings.candidates)
    assert {"best.yaml", "report.html"} <= {one.path for one in client.list_artifacts(parent.info.run_id)}


def test_a_killed_study_resumes_to_the_same_winner_and_repeats_no_run(tmp_path):
    path, out = scenario(tmp_path, test_instances=["toy10.json"]), tmp_path / "out"
    doom = ["atmo.campaign.store.Store.add", 37, "kill"]
    killed = python("-m", "tests.campaign.doomed_driver", *doom, "tune", path, "--out", out, "--no-mlflow")
    assert killed.returncode == -signal.SIGKILL
    resumed, runs = tune_here(path, out), attempts(tmp_path)
    assert tune_here(path, tmp_path / "undisturbed") == resumed
    assert attempts(tmp_path) == runs + runs
    assert "not significant" in resumed.verdict.text
    with pytest.raises(InputError, match="differs in: seed"):
        tune_here(scenario(tmp_path, seed=2), out)


def test_a_study_keeps_the_defaults_that_it_began_with(tmp_path, monkeypatch, quickly):
    path, out = scenario(tmp_path, runs=12, test_instances=None), tmp_path / "out"
    first, runs = tune_here(path, out), attempts(tmp_path)
    upgrade(monkeypatch, Toy.catalogue, "guessing", error=0.7, clashes=1, novelty=2)
    monkeypatch.setattr("atmo.tuning.folder.solver_version", lambda _: "later")
    with pytest.warns(InputWarning, match="began with another version"):
        assert tune_here(path, out) == first
    assert attempts(tmp_path) == runs


def test_status_shows_a_study_s_leader(tmp_path, quickly):
    out, seen = tmp_path / "out", []

    class Onlooker(Watcher):
        def raced(self, number, leader):
            seen.append((atmo.status(out), leader))

    loaded = load_scenario(scenario(tmp_path, runs=20, test_instances=None))
    findings, _ = conduct(loaded, out, in_process, tracking=False, watcher=Onlooker())
    status, leader = seen[0]
    assert (status.kind, status.state, status.done + status.failed + status.left) == ("study", "running", 20)
    assert status.standing[0]["values"] == leader.values
    text = CliRunner().invoke(app, ["status", str(out)]).stdout
    assert "The study tuning has finished." in text
    assert f"candidate {findings.winner.number} leads" in text


def test_a_name_too_long_for_a_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="neither a file nor"):
        load_scenario(scenario(tmp_path, start="x" * 300))


def test_the_winner_of_a_real_solver_is_a_configuration(tmp_path):
    real = {"space": "paper", "base": "best", "instances": [str(EXAMPLE)], "test_instances": None}
    path = scenario(tmp_path, **real, runs=10, objectives=["ttt"], set={"milp": False, "n_ants": 2})
    winner = tune_here(path, tmp_path / "out").winner.values
    result = atmo.solve(EXAMPLE, config=tmp_path / "out" / "best.yaml", iterations=1, workers=1)
    assert [result.parameters[name] for name in ("rho_l1", "n_ants", "milp")] == [winner["rho_l1"], 2, False]


def irace_files(folder, extra=""):
    files = {
        "parameters.txt": 'x "--x " r (0, 1)\nway "--way=" c (good, "$(bad)")\n',
        "starts.txt": "x way\n0.9 good\n",
        "list.txt": "a b.txt\n",
        "a b.txt": "here",
        "target-runner": f"#!{sys.executable} -IS\n{RUNNER}",
        "scenario.txt": 'maxExperiments = 30\ntrainInstancesDir = "./"\ntrainInstancesFile <- "list.txt"\n'
        f'configurationsFile = "starts.txt"  # ours\n{extra}',
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    (folder / "target-runner").chmod(0o755)
    return folder / "scenario.txt"


def test_irace_s_files_tune_a_program_without_a_shell(tmp_path):
    findings = tune_here(irace_files(tmp_path), tmp_path / "out")
    assert findings.candidates[0].values == {"x": 0.9, "way": "good"}
    assert findings.winner.values == {"x": pytest.approx(0.3, abs=0.2), "way": "good"}
    assert (findings.failed, "crashed" in {one.fate for one in findings.candidates}) == (0, True)


def shell_study(folder, script, runner="mine", **more):
    (folder / runner).write_text(f"#!/bin/sh\n{script}\n")
    (folder / runner).chmod(0o755)
    (folder / "parameters.txt").write_text('x "" i (1, 1000)\n')
    (folder / "a").touch()
    keys = {"space": "parameters.txt", "runner": f"./{runner}", "instances": ["a"], "runs": 16}
    (folder / "study.yaml").write_text(json.dumps({"format": "atmo-tuning/1"} | keys | more))
    return folder / "study.yaml"


def test_another_target_runner_or_instance_is_refused_but_a_moved_folder_is_not(tmp_path, quickly):
    (folder := tmp_path / "first").mkdir()
    findings = tune_here(shell_study(folder, 'echo "$5"'), folder / "out")
    folder = folder.rename(tmp_path / "moved")
    assert tune_here(folder / "study.yaml", folder / "out") == findings
    for runner in ("other", "mine"):
        with pytest.raises(InputError, match=r"differs in: runner\."):
            tune_here(shell_study(folder, 'echo "-$5"', runner), folder / "out")
    (folder / "a").write_text("edited")
    with pytest.raises(InputError, match="differs in: the instances' files"):
        tune_here(shell_study(folder, 'echo "$5"'), folder / "out")


def test_an_outage_stops_a_study_and_costs_no_candidate_its_place(tmp_path, quickly):
    down = '[ "$(wc -l < calls)" -ge 7 ] && [ ! -e repaired ] && { echo no licence >&2; exit 1; }'
    path = shell_study(tmp_path, f"echo >> calls\n{down}\necho $(( ($5 - 700) * ($5 - 700) + $3 % 50 ))")
    with pytest.raises(OutageError, match=r"no licence.*same command resumes"):
        tune_here(path, tmp_path / "out")
    (tmp_path / "repaired").touch()
    assert tune_here(path, tmp_path / "out") == tune_here(path, tmp_path / "undisturbed")


def test_atmo_is_a_target_runner_with_lasting_bounds(tmp_path):
    write_toys(tmp_path, 1)

    def cost(*switches):
        own = ["--config", tmp_path / "guess.yaml", "--iterations", 1, "--bounds", tmp_path / "bounds"]
        arguments = ["target-runner", *own, 1, 1, 7, tmp_path / "toy0.json", *switches]
        return float(CliRunner().invoke(app, list(map(str, arguments))).output)

    assert cost("--error", "0.5") > cost("--error=0.1")
    assert cost("--fate", "raise") == float("inf")
