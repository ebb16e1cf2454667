import contextlib
import http.client
import itertools
import os
import re
import shutil
import socket
import threading
import tomllib
from collections import Counter
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.etree import ElementTree

import pandas as pd
import pytest

import atmo
from atmo.campaign.comparison import publishing
from atmo.campaign.driver import Watcher
from atmo.campaign.tracking import background, tracker
from atmo.campaign.tracking.connection import CATCHES_UP
from atmo.campaign.tracking.database import local_uri
from atmo.campaign.tracking.entry import mlflow_keys
from atmo.campaign.tracking.viewer import serving
from tests.campaign.toy import Toy, run_here, write_campaign
from tests.campaign.tracking.mirrored import Mirrored
from tests.commands import ROOT

pytestmark = pytest.mark.usefixtures("toys")
NOTE = "mlflow.note.content"


@pytest.fixture(autouse=True)
def _without_waiting_or_plots(monkeypatch):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR", "0")
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_BACKOFF_JITTER", "0")
    monkeypatch.setattr(publishing, "draw_plots", lambda analysis: [])


def run(folder, out, configs=None, seeds=(1,), **options):
    """Returns why MLflow is behind, if it is."""
    path = write_campaign(folder, configs or {"good": {}}, toys=1, seeds=list(seeds))
    return run_here(path, out, **{"tracking": True} | options).tracking_error


@contextlib.contextmanager
def unreliable(port):
    """A proxy that refuses some requests, once many in a row, and loses the answer that a run was made."""
    numbers, creations, refused = itertools.count(1), itertools.count(1), Counter()

    class Proxy(BaseHTTPRequestHandler):
        def forward(self):
            body, number = self.rfile.read(int(self.headers.get("Content-Length", 0))), next(numbers)
            status, answer = 429 if number % 2 else 503, b"busy"
            if number % 5 and number not in range(25, 30):
                with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port)) as server:
                    server.request(self.command, self.path, body, {"Content-Type": "application/json"})
                    if (response := server.getresponse()) and not (
                        self.path.endswith("runs/create") and next(creations) == 5
                    ):
                        status, answer = response.status, response.read()
            refused[status] += 1
            self.send_response(status)
            self.send_header("Content-Length", str(len(answer)))
            self.end_headers()
            self.wfile.write(answer)

        do_GET = do_POST = do_PUT = forward  # noqa: N815

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{proxy.server_port}", refused
        finally:
            proxy.shutdown()


def test_mlflow_equals_the_tables_after_every_change(tmp_path, monkeypatch):
    out, configs = tmp_path / "a", {"ants<5": {"error": 0.1}, "ants>5": {"error": 0.5}}

    def checked(trouble, uri=None):
        assert trouble is None
        seen = Mirrored(out, uri)
        seen.assert_equals_tables()
        return seen

    first = checked(run(tmp_path, out, configs) or atmo.compare(out).tracking_error)
    for each in (first.parent, first.comparison, first.children["toy0 ants>5 seed 1"]):
        first.client.set_tag(each.info.run_id, NOTE, "Mine")
    unchanged = checked(run(tmp_path, out, configs))
    assert unchanged.comparison.info.run_id == first.comparison.info.run_id

    # Another baseline leaves no test of the first, and the user's note stays.
    seen = checked(atmo.compare(out, baseline="ants<5").tracking_error)
    assert (seen.comparison.data.params["baseline"], seen.comparison.data.tags[NOTE]) == ("ants<5", "Mine")
    assert [one.info.run_id for one in seen.children.values()] == [
        one.info.run_id for one in first.children.values()
    ]

    # A resume widens the bounds, which changes the old runs' scores and ends the comparison.
    configs["poor"] = {"error": 3}
    seen = checked(run(tmp_path, out, configs))
    old, new = (each.children["toy0 ants>5 seed 1"].data for each in (first, seen))
    assert old.metrics["hypervolume"] < new.metrics["hypervolume"]
    assert (seen.comparison, new.tags[NOTE], seen.parent.data.tags[NOTE]) == (None, "Mine", "Mine")

    # A changed configuration, whose run fails.
    replaced, configs["poor"] = seen.children["toy0 poor seed 1"].info.run_id, {"fate": "raise"}
    seen = checked(run(tmp_path, out, configs) or atmo.compare(out).tracking_error)
    assert seen.children["toy0 poor seed 1"].data.metrics["hypervolume"] == 0
    assert seen.comparison.data.metrics["hypervolume mean poor"] == 0
    assert seen.client.get_run(replaced).data.tags["atmo.deleted_because"] == "it has left the tables"

    # A moved folder.
    out = out.rename(tmp_path / "b")
    checked(run(tmp_path, out, configs, seeds=[1, 2]) or atmo.compare(out).tracking_error)
    assert not (tmp_path / "a").exists()

    # A server that is down, and then one that answers 429 and 503. It serves a copy of the folder.
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "lab")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:secret@127.0.0.1:{closed.getsockname()[1]}")
        trouble = run(tmp_path, out, configs, seeds=[1, 2])
    assert trouble.endswith(CATCHES_UP)
    assert "secret" not in trouble
    with (
        serving(shutil.copytree(out, tmp_path / "server")) as server,
        unreliable(server.port) as (uri, answers),
    ):
        assert f"/#/experiments/{seen.experiment}/runs?" in server.runs_url
        assert "/server/mlartifacts/" in Mirrored(out, server.url).parent.info.artifact_uri
        monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
        assert run(tmp_path, out, configs, seeds=[1, 2]) is None
        seen = Mirrored(out, server.url, "lab")
        seen.assert_equals_tables()
    assert seen.comparison
    assert min(answers[429], answers[503]) > 2


def test_a_run_shows_its_front_and_its_curves(tmp_path, monkeypatch):
    curves = {f"entropy {name}": tuple((at, 1 / at) for at in range(1, 1001)) for name in "abcdefghijklmnop"}
    solve = Toy.solve
    monkeypatch.setattr(Toy, "solve", lambda *given: replace(solve(*given), curves=curves))
    assert run(tmp_path, tmp_path / "out") is None
    seen = Mirrored(tmp_path / "out")
    (child,) = seen.children.values()
    history = seen.history(child, "entropy j_by_iteration")
    assert history[:17] == [*curves["entropy j"][:16], (18, 1 / 18)]
    assert (len(history), history[-1]) == (63, (960, 1 / 960))
    table = pd.read_parquet(tmp_path / "out" / "curves.parquet")
    assert list(table[table.curve == "entropy j"][["iteration", "value"]].itertuples(index=False)) == list(
        curves["entropy j"]
    )
    assert seen.history(child, "best_gain_over_time")[0][0] == 28  # the toy's first point comes at a quarter
    assert len(ElementTree.fromstring(seen.file(child, "front.svg")).findall(".//{*}circle")) == 3


def test_a_stopped_campaign_is_mirrored_as_far_as_it_got(tmp_path, monkeypatch):
    class Impatient(Watcher):
        def ended(self, record):
            raise KeyboardInterrupt

    monkeypatch.setattr(background, "_PARTING_SECONDS", 60)
    assert run(tmp_path, tmp_path / "out", seeds=[1, 2, 3], watcher=Impatient()) is None
    seen = Mirrored(tmp_path / "out")
    seen.assert_equals_tables()
    assert (seen.parent.info.status, seen.parent.data.metrics["runs_left"]) == ("KILLED", 2)


def test_files_that_cannot_be_written_hold_back_nothing_else(tmp_path, monkeypatch):
    out, lab, obstacle = tmp_path / "out", tmp_path / "lab", tmp_path / "not-a-folder"
    run(tmp_path, lab)
    obstacle.touch()
    Mirrored(lab).client.create_experiment("lab", str(obstacle / "artifacts"))
    monkeypatch.setenv("MLFLOW_TRACKING_URI", local_uri(lab))
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "lab")
    trouble = run(tmp_path, out, seeds=[1, 2])
    assert "lacks only files" in trouble
    assert CATCHES_UP not in trouble
    seen = Mirrored(out, local_uri(lab), "lab")
    seen.assert_equals_tables(files=False)
    assert seen.parent.info.status == "FINISHED"
    obstacle.unlink()
    assert run(tmp_path, out, seeds=[1, 2]) is None
    Mirrored(out, local_uri(lab), "lab").assert_equals_tables()


def test_a_deleted_experiment_is_named_with_its_cures(tmp_path, monkeypatch):
    out = tmp_path / "out"
    run(tmp_path, out)
    seen = Mirrored(out)
    seen.client.delete_experiment(seen.experiment)
    trouble = run(tmp_path, out)
    assert re.search(f"MLFLOW_EXPERIMENT_NAME.*mlflow experiments restore -x {seen.experiment}$", trouble)
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "again")
    assert run(tmp_path, out) is None
    Mirrored(out, experiment="again").assert_equals_tables()


@pytest.mark.parametrize("size", [0, 50_000])
def test_a_damaged_store_is_set_aside_and_rebuilt(tmp_path, size):
    out = tmp_path / "out"
    run(tmp_path, out)
    os.truncate(out / "mlflow.db", size)
    with pytest.raises(atmo.InputError, match="is damaged"), serving(out):
        pass
    assert run(tmp_path, out) is None
    Mirrored(out).assert_equals_tables()
    assert [path.stat().st_size for path in out.glob("mlflow-damaged-*.db")] == [size]


def test_a_store_of_the_first_release_is_brought_up_to_date(tmp_path):
    out = tmp_path / "out"
    run(tmp_path, out)
    seen = Mirrored(out)
    client, parent, (child,) = seen.client, seen.parent.info.run_id, seen.children.values()
    for run_id, tag in itertools.product([parent, child.info.run_id], ["atmo.folder", "atmo.content"]):
        client.delete_tag(run_id, tag)
    client.log_metric(child.info.run_id, "hypervolume_over_time", 1.0, step=250)
    client.set_tag(child.info.run_id, "verdict", "odd")
    client.log_metric(parent, "hypervolume p_holm a vs b", 0.5)
    client.set_tag(parent, NOTE, "    4 runs: 2 configurations.\n    \n    Hypervolume. a wins\n\nMine")
    client.create_run(seen.experiment, tags={"mlflow.parentRunId": parent, "atmo.run": "gone"})
    assert run(tmp_path, out) is None
    seen = Mirrored(out)
    seen.assert_equals_tables()
    assert seen.children["toy0 good seed 1"].data.tags["verdict"] == "odd"
    assert (seen.parent.data.tags[NOTE], len(seen.parent.data.metrics)) == ("Mine", 3)


def test_an_mlflow_that_does_not_fit_sqlalchemy_is_excluded_and_explained(tmp_path, monkeypatch):
    def connect(*_):
        raise ImportError("cannot import name 'FallbackAsyncAdaptedQueuePool' from 'sqlalchemy.pool'")

    monkeypatch.setattr(tracker, "Connection", connect)
    assert "upgrade it" in run(tmp_path, tmp_path / "out")
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert int(re.search(r"mlflow>=3\.(\d+)", " ".join(needs))[1]) >= 10


def test_different_names_get_different_keys():
    names = ["ants<5", "ants>5", "ants_lt_5", "a?", "a!", "A?", "../x", "x" * 300, "x" * 301, "BEST+LS"]
    keys = mlflow_keys(names)
    assert len({key.casefold() for key in keys.values()}) == len(names)
    assert all(re.fullmatch(r"\w[\w .-]{0,249}", key) for key in keys.values())
    assert (keys["ants>5"], keys["BEST+LS"]) == ("ants_gt_5", "BEST_plus_LS")
