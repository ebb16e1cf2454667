import signal

import pytest

from tests.campaign.results import assert_same_results
from tests.campaign.toy import attempts, run_here, write_campaign
from tests.commands import python

pytestmark = pytest.mark.usefixtures("toys")


def doomed_run(folder, *doom):
    arguments = ["run", write_campaign(folder), "--out", folder / "out", "--no-mlflow"]
    return python("-m", "tests.campaign.doomed_driver", *doom, *arguments)


def assert_resumes(folder, finished):
    assert run_here(folder / "study.yaml", folder / "out").new == 8 - finished
    assert all(attempts(folder).count(run) == 1 for run in attempts(folder)[:finished])
    run_here(folder / "study.yaml", folder / "undisturbed")
    assert_same_results(folder / "out", folder / "undisturbed")
    assert not list((folder / "out").rglob("*.tmp"))


@pytest.mark.parametrize(
    ("place", "count", "finished"),
    [
        pytest.param("sqlite3.connect", 1, 0, id="making the journal"),
        pytest.param("tests.campaign.toy.Toy.solve", 3, 2, id="in a run"),
        pytest.param("atmo.campaign.store.write_bytes", 5, 4, id="between solutions and journal"),
        pytest.param("atmo.campaign.parquet.front_rows", 4, 8, id="writing the tables"),
    ],
)
def test_a_killed_driver_resumes_to_the_same_results(tmp_path, place, count, finished):
    assert doomed_run(tmp_path, place, count, "kill").returncode == -signal.SIGKILL
    assert_resumes(tmp_path, finished)


@pytest.mark.parametrize(
    ("place", "count", "finished"),
    [("atmo.campaign.store.Store.add", 3, 3), ("atmo.campaign.store.write_bytes", 3, 2)],
)
def test_a_full_disk_is_an_error_that_loses_no_finished_run(tmp_path, place, count, finished):
    done = doomed_run(tmp_path, place, count, "fill")
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith(f"Error: {tmp_path / 'out'}")
    assert_resumes(tmp_path, finished)
