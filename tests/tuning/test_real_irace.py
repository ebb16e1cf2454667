"""Against irace itself. These skip unless `Rscript` is on the PATH and has irace."""

import csv
import shutil
import subprocess
from pathlib import Path

import pytest
from typer.testing import CliRunner

from atmo.cli import app
from atmo.tuning.irace.program import with_bound
from atmo.tuning.scenario import load_scenario
from tests.tuning.test_irace import calls, study

PARAMETERS = """
mode   "--"          c     (as, mmas)
ls     "--ls "       c     ("off", "swap --depth 3", "'a b'")
flag   ""            c     ("", "--fast -v")
ants   "--ants="     i,log (1, 1000000)
tiny   "-t "         r     (0.00001, 0.0002) | mode == "as"
rate   "--a --rate " r     (-2, 2)           | ants %in% 1:1000
fixed  "--fixed "    c     (1.50)
[global]
digits = 6
"""
RACE = """scenario <- irace::readScenario("scenario.txt"); invisible(irace::irace(scenario))
tried <- irace::read_logfile("irace.Rdata")$allConfigurations; write.csv(tried, "tried.csv")"""
LAUNCHED = """targetRunnerLauncher = "/bin/sh"
targetCmdline = "{targetRunner} {configurationID} {instanceID} {seed} {instance} -b{bound} {targetRunnerArgs}"
boundMax = 25
trainInstancesDir = "./Instances"
"""


def r(code, folder=None):
    return subprocess.run(["Rscript", "-e", code], cwd=folder, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def examples():
    if not shutil.which("Rscript") or not (
        found := r('cat(system.file("examples", package="irace"))').stdout
    ):
        pytest.skip("needs R with irace")
    return Path(found)


@pytest.mark.parametrize("settings", ["", LAUNCHED], ids=["plain", "launched"])
def test_a_runner_gets_the_arguments_that_irace_gives(examples, tmp_path, settings):
    (tmp_path / "Instances").mkdir()
    settings += "maxExperiments = 60\nnbIterations = 1\nseed = 1"
    path = study(tmp_path, settings, PARAMETERS, "echo 1", "a --size 1\nb\nc\n")
    raced = r(RACE, tmp_path)
    assert not raced.returncode, raced.stderr
    with pytest.warns(UserWarning, match="nbIterations is ignored"):
        scenario = load_scenario(path)
    tried = {row[".ID."]: row for row in csv.DictReader((tmp_path / "tried.csv").read_text().splitlines())}
    theirs = calls(tmp_path)
    assert len(theirs) >= 40
    for call in theirs:
        number, instance, seed = call[:3]
        given = {
            name: text for name in scenario.target.space.by_name if (text := tried[number][name]) != "NA"
        }
        config = scenario.target.config(scenario.target.space.read(given, "irace"), int(number))
        switches = with_bound(config, scenario.timing.bound).parameters
        program = scenario.cases[int(instance) - 1].problem
        assert program.words(switches, int(seed)) == [*program.command, *call]


@pytest.mark.parametrize(
    ("name", "folders"),
    [
        ("acotsp", ["instances", "acotsp-arena"]),
        ("moaco", ["Instances", "execdir"]),
        ("Spear", ["SWV-scrambled-first302", "SWV-scrambled-last302"]),
        ("target-runner-c", []),
        ("target-runner-python/trivial", []),
    ],
)
def test_irace_s_examples_are_valid(examples, tmp_path, name, folders):
    home = shutil.copytree(examples / name, tmp_path / "example")
    for folder in folders:
        (home / folder).mkdir()
        (home / folder / "instance").touch()
    (home / "target-runner").touch(0o755)  # one example compiles it
    ended = CliRunner().invoke(app, ["tune", str(home / "scenario.txt"), "--dry-run"])
    assert ended.exit_code == 0, (ended.output, ended.exception)
