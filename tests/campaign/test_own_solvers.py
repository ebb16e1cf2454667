"""Functions, programs and installed solvers in campaigns and studies."""

import contextlib
import json
import pickle
import shutil
import sys
import textwrap
from pathlib import Path

import pandas as pd
import pytest

import atmo
from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.driver import conduct, preview
from atmo.campaign.runs import perform
from atmo.errors import InputError
from atmo.kinds import own_solvers
from atmo.runtime import user_code
from atmo.runtime.executor import InProcessExecutor
from atmo.tuning import driver as tuning
from atmo.tuning.scenario import load_scenario
from tests.campaign.results import runs
from tests.campaign.toy import in_process, run_here
from tests.commands import ROOT

EXAMPLES, SAMPLES = ROOT / "examples" / "own-solver", ROOT / "tests" / "samples"
OFFER = "import atmo\ndef search(run):\n    run.offer(atmo.timetable_alone(run.instance))\n"
MINE, PROGRAM = (
    {"name": "mine", "function": "mine:search"},
    {"name": "mine", "runner": ["python3", "mine.py"]},
)


@pytest.fixture(autouse=True)
def _in_a_folder_with_instances(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(user_code, "cache_folder", lambda: tmp_path / "cache")
    shutil.copy(SAMPLES / "instance-1.yaml", "line.yaml")
    shutil.copy(SAMPLES / "problem.json", "problem.json")
    atmo.save_timetable(atmo.timetable_alone(atmo.load_instance("line.yaml")), "alone.csv")


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(textwrap.dedent(text))


def campaign(*configs, **keys):
    return {"instances": ["line.yaml"], "configs": configs, "seeds": [1], "budget": {"iterations": 20}} | keys


def only_run(config, source, **keys):
    write("mine.py", source)
    run_here(campaign(config, **keys), "out")
    return runs(Path("out")).iloc[0]


def install(monkeypatch, folder):
    """As pip would install the example package."""
    write(folder / "atmo_postpone-1.dist-info/METADATA", "Name: atmo-postpone\nVersion: 1\n")
    points = "[atmo.timetabling_solvers]\npostpone = atmo_postpone:solver\n"
    write(folder / "atmo_postpone-1.dist-info/entry_points.txt", points)
    shutil.copy(EXAMPLES / "package" / "atmo_postpone.py", folder)
    monkeypatch.syspath_prepend(folder)


def test_the_examples_run_on_a_node_without_their_files_and_the_checker_scores_them(tmp_path, monkeypatch):
    install(monkeypatch, tmp_path)
    shutil.copytree(EXAMPLES, "own")
    configs = [
        {"function": "climb:search", "directory": "own", "set": {"minutes": 5}},
        {"runner": ["python3", "own/scatter.py"]},
        "postpone",
    ]
    loaded = load_campaign(campaign(*configs, objectives=["ttt", "st"], set={"milp": False}))
    assert loaded.config_names == ["climb:search,minutes=5", "python3 own/scatter.py", "postpone"]
    conduct(loaded, "here", in_process, tracking=False)
    shutil.rmtree("own")
    (tmp_path / "atmo_postpone.py").unlink()
    del sys.modules["climb"], sys.modules["atmo_postpone"]
    conduct(pickle.loads(pickle.dumps(loaded)), "there", in_process, tracking=False)
    here, there = (pd.read_parquet(f"{name}/fronts.parquet") for name in ("here", "there"))
    pd.testing.assert_frame_equal(here, there)
    assert here.config.nunique() == 3
    instance = atmo.load_instance("line.yaml")
    for point in here.merge(pd.read_parquet("there/solutions")).itertuples():
        write("point.csv", point.text)
        verdict = atmo.check_timetable(instance, atmo.load_timetable("point.csv", instance))
        assert (verdict.faults, verdict.values.ttt, verdict.values.cfl) == ((), point.ttt, point.violations)


def test_a_program_gets_its_arguments_without_a_shell_in_the_campaign_s_folder():
    source = """
        import json, os, shutil, sys
        start = open(os.environ["ATMO_START"]).read()
        seen = [sys.argv[1:], json.load(open(sys.argv[2])), start, os.environ["ATMO_OBJECTIVES"]]
        json.dump(seen, open("seen", "w"))
        shutil.copy("alone.csv", sys.argv[8])
    """
    config = {"runner": ["python3", "mine.py", "$(x) *"], "set": {"depth": 3, "deep": "TRUE", "way": "a b"}}
    keys = {"instances": [{"file": "line.yaml", "start": "alone.csv"}], "budget": {"time": 5}, "seeds": [7]}
    row = only_run(config, source, **keys, objectives="ttt,st", set={"milp": False, "shared": 1})
    arguments, instance, start, objectives = json.loads(Path("seen").read_text())
    assert arguments[:1] + arguments[2:7] == ["$(x) *", "--seed", "7", "--time", "5", "--out"]
    assert arguments[8:] == ["--shared", "1", "--depth", "3", "--deep", "true", "--way", "a b"]
    assert atmo.parse_instance(instance) == atmo.load_instance("line.yaml")
    assert (start, objectives, row.front_size) == (Path("alone.csv").read_text(), "ttt,st", 1)


@pytest.mark.parametrize(
    ("config", "source", "why"),
    [
        (
            MINE,
            OFFER.replace("atmo.timetable_alone(run.instance)", "atmo.Timetable(())"),
            "The checker refused",
        ),
        (MINE, "def search(run):\n    return []", "must pass solutions to run.offer"),
        (PROGRAM, "", "wrote no .csv file"),
        (PROGRAM, "import sys; open(sys.argv[-1] + '/a.csv', 'w').write('x')", "could not be read: a.csv"),
        (
            PROGRAM,
            "import sys; open(sys.argv[-1] + '/a.csv', 'w').writelines(open('alone.csv').readlines()[:-1])",
            "The checker refused",
        ),
    ],
)
def test_what_breaks_a_rule_earns_nothing_and_the_run_says_why(config, source, why):
    row = only_run(config, source)
    assert (row.status, row.front_size, row.hypervolume) == ("done", 0, 0)
    assert why in row.notes
    assert why in atmo.status("out").notes[0]


@pytest.mark.parametrize(
    ("config", "source", "parts"),
    [
        (MINE, OFFER + "    1 / 0", ["mine:search raised ZeroDivisionError", 'mine.py", line 4, in search']),
        (MINE, "def search(run):\n    raise SystemExit(3)", ["raised SystemExit: 3"]),
        (PROGRAM, "print('so far'); 1 / 0", ["status 1: ZeroDivisionError", "so far", "Traceback"]),
        (PROGRAM, "import os; os.kill(os.getpid(), 9)", ["died of signal 9"]),
    ],
)
def test_a_crash_keeps_its_traceback_or_its_output(config, source, parts):
    row = only_run(config, source)
    assert row.status == "failed"
    assert [part for part in parts if part not in row.error] == []


@pytest.mark.parametrize(
    ("config", "source"),
    [
        (MINE, OFFER + "    import time; time.sleep(60)"),
        ({"runner": ["sh", "mine.py"]}, 'cp alone.csv "$7"; sleep 60; rm "$7"/*'),
    ],
)
def test_an_overrun_is_ended_and_recorded(config, source, monkeypatch):
    monkeypatch.setattr(own_solvers, "GRACE_SECONDS", 0.3)
    row = only_run(config, source, budget={"time": 0.1})
    assert "overran its time of 0.1 s" in row.notes
    assert "has a warning in 1 run: The solver overran" in atmo.status("out").notes[0]
    assert (row.front_size, 0.4 < row.seconds < 30) == (1, True)


@pytest.mark.parametrize("config", [MINE, PROGRAM])
def test_edited_code_is_noticed_and_a_new_name_is_not(config):
    write("mine.py", "def search(run):\n    from parts import step\n")
    write("parts/step.py", "SIZE = 1")
    write("weights.txt", "1")
    write("unrelated.py", "")
    config = config | {"files": ["*.txt"]}
    run_here(campaign(config), "out")
    write("unrelated.py", "pass")
    config["name"] = "ours"
    assert run_here(campaign(config), "out").new == 0
    for name in ("parts/step.py", "weights.txt"):
        write(name, "SIZE = 2")
        assert (
            "Changed: configuration ours (its code)"
            in preview(load_campaign(campaign(config)), "out").notes[0]
        )
        assert run_here(campaign(config), "out").new == 1


def test_two_versions_of_a_module_take_turns_in_one_process_and_ignore_later_edits():
    for name in ("old", "new"):
        write(f"{name}/mine.py", "import word\ndef search(run):\n    run.notes.append(word.WORD)\n")
        write(f"{name}/word.py", f"WORD = {name!r}")
    loaded = load_campaign(
        campaign(*(MINE | {"name": name, "directory": name} for name in ("old", "new")), seeds=[1, 2])
    )
    write("old/word.py", "WORD = 'edited'")
    words = [perform(spec, InProcessExecutor())[0].outcome.notes[0] for spec in loaded.runs()]
    assert words == ["old", "new", "old", "new"]


def test_a_function_s_own_tasks_bring_its_module_along():
    write("mine.py", "def double(x):\n    return 2 * x\ndef search(run):\n    pass")
    code = next(load_campaign(campaign(MINE)).runs()).config.code
    task = pickle.dumps(user_code._WithCode(code, sys.modules["mine"].double))
    Path("mine.py").unlink()
    del sys.modules["mine"]
    assert pickle.loads(task)(21) == 42


def test_dispatching_takes_functions_and_programs():
    events = [(0, 1, 0), (5, 1, 1), (5, 0, 0), (10, 0, 1)]
    write("mine.py", f"def search(run):\n    run.offer([])\n    run.offer({events})")
    named = [dict(zip(("time", "train", "operation"), event, strict=True)) for event in events]
    write("solution.json", json.dumps({"objective_value": 5, "events": named}))
    write("copy.sh", 'grep -q trains "$1" && cp solution.json "$7"')
    run_here(campaign(MINE, {"runner": ["sh", "copy.sh"]}, instances=["problem.json"]), "out")
    table = runs(Path("out"))
    assert list(table.best_cost) == [5, 5]
    assert "The checker refused" in table.notes[0]
    links = [{"file": "problem.json", "links": SAMPLES / "links-1.yaml"}]
    with pytest.raises(InputError, match="takes no links or closed resources"):
        load_campaign(campaign({"runner": ["sh", "copy.sh"]}, instances=links))


@pytest.mark.parametrize(
    ("config", "source", "message"),
    [
        (MINE, "def search(instance, seed, seconds): ...", "must be a function of one argument"),
        (MINE, "def serch(run): ...", "has no attribute 'search'"),
        (MINE, "\nimport absent", r"No module named 'absent' \(.*mine.py, line 2\)"),
        ({"function": "mine.py"}, "", "write it as module:function"),
        ({"function": "other:search"}, "", "there is no other.py in"),
        ({"runner": "python3 mine.py"}, "", "No shell is used"),
        ({"runner": ["python3", "other.py"]}, "", "there is no file .*other.py"),
        ({"runner": ["mine.py"]}, "", "not executable"),
        (PROGRAM | {"files": ["*.dat"]}, "", "no file matches"),
        (PROGRAM | {"set": {"seed": 1}}, "", "atmo itself gives the program --seed"),
        (PROGRAM | MINE, "", "function and runner each name a solver"),
        (MINE | {"base": "best"}, OFFER, "has no base"),
        ({"base": "best", "files": ["a"]}, "", "files goes with a function or a runner"),
        ({"solver": "postpone", "set": {"second": 1}}, "", "did you mean 'seconds'"),
        ({"solver": "postpone", "set": {"seconds": 0}}, "", "seconds .*1"),
        ("postpon", "", "did you mean 'postpone'"),
    ],
)
def test_a_mistake_is_refused_with_its_line_before_any_run(config, source, message, tmp_path, monkeypatch):
    install(monkeypatch, tmp_path)
    write("mine.py", source)
    keys = {"format": "atmo-campaign/1"} | campaign(config)
    write("c.yaml", "\n".join(f"{key}: {json.dumps(value)}" for key, value in keys.items()))
    with pytest.raises(InputError, match=rf"c\.yaml, line 3: .*{message}"):
        load_campaign("c.yaml")


def test_a_study_tunes_a_function_notices_an_edit_and_its_winner_solves_from_any_folder():
    write("mine.py", OFFER.replace("    run.offer", "    if run.parameters.luck > 0.5:\n        run.offer"))
    space = {"parameters": {"luck": {"type": "real", "range": (0, 1)}}}
    study = {
        "base": MINE,
        "space": space,
        "instances": ["line.yaml"],
        "runs": 12,
        "budget": {"iterations": 1},
    }
    findings, _ = tuning.conduct(load_scenario(study), "out", in_process, tracking=False)
    assert findings.winner.values["luck"] > 0.5
    with contextlib.chdir("out"):
        result = atmo.solve("../line.yaml", config="best.yaml", iterations=1, workers=1)
    assert (len(result.front), result.parameters) == (1, findings.winner.values)
    write("mine.py", OFFER)
    with pytest.raises(InputError, match="differs in: the solver's code"):
        tuning.conduct(load_scenario(study), "out", in_process, tracking=False)


def test_a_dictionary_may_hold_instances_paths_ranges_and_functions(monkeypatch):
    write("mine.py", OFFER)
    write("mine.yaml", "format: atmo-config/1\nsolver: mine:search\n")
    load_campaign(campaign(MINE))
    instances = [atmo.load_instance("line.yaml"), atmo.generate(removed=17).data, Path("line.yaml")]
    configs = [Path("mine.yaml"), {"function": sys.modules["mine"].search}]
    monkeypatch.setattr("atmo.api.experiments.open_run_pool", lambda *_: in_process())
    result = atmo.run_campaign(campaign(*configs, instances=instances, seeds=range(2)), "out", mlflow=False)
    assert (result.done, result.failed) == (12, 0)
    with pytest.raises(InputError, match="must stand at the top level"):
        load_campaign(campaign({"function": lambda run: None}))
    with pytest.raises(InputError, match="campaign: seed: unknown key"):
        load_campaign(campaign("best", seed=1))
