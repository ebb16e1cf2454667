"""What MLflow's client sees of a campaign, and the check that it equals the folder's tables."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest

from atmo.campaign.tracking.connection import prepare_environment
from atmo.campaign.tracking.database import local_uri
from atmo.campaign.tracking.entry import mlflow_keys

NOT_METRICS = ["seed", "time_budget", "iteration_budget", "workers", "attempts", "started", "wall_seconds"]


class Mirrored:
    """The active runs of an experiment: the parent, any comparison, and the children by name."""

    def __init__(self, folder, uri=None, experiment="study"):
        prepare_environment()
        from mlflow import MlflowClient

        self.folder, self.client = folder, MlflowClient(uri or local_uri(folder))
        self.experiment = self.client.get_experiment_by_name(experiment).experiment_id
        found = self.client.search_runs([self.experiment])
        self.children = {run.info.run_name: run for run in found}
        assert len(self.children) == len(found)
        self.parent = self.children.pop("study")
        self.comparison = self.children.pop("study: comparison", None)

    def history(self, run, name):
        return sorted((one.step, one.value) for one in self.client.get_metric_history(run.info.run_id, name))

    def file(self, run, name):
        scratch = self.folder.parent / "downloads" / run.info.run_id
        scratch.mkdir(parents=True, exist_ok=True)
        from mlflow.artifacts import download_artifacts

        uri = self.client.tracking_uri
        return Path(
            download_artifacts(f"{run.info.artifact_uri}/{name}", dst_path=scratch, tracking_uri=uri)
        ).read_text()

    def assert_equals_tables(self, *, files=True):
        runs, fronts = (pd.read_parquet(self.folder / f"{name}.parquet") for name in ("runs", "fronts"))
        names = runs.instance + " " + runs.config + " seed " + runs.seed.astype(str)
        assert sorted(self.children) == sorted(names)
        figures = runs.select_dtypes(["number", "bool"]).drop(columns=NOT_METRICS).astype(float)
        for at, row in runs.iterrows():
            run = self.children[names[at]]
            assert run.data.tags["mlflow.parentRunId"] == self.parent.info.run_id
            assert run.info.status == {"done": "FINISHED", "failed": "FAILED"}[row.status]
            assert {
                key: str(value) for key, value in json.loads(row.parameters).items()
            }.items() <= run.data.params.items()
            single = {
                key: value
                for key, value in run.data.metrics.items()
                if "_over_" not in key and "_by_" not in key
            }
            assert single == figures.loc[at].dropna().to_dict()
            assert self.history(run, "hypervolume") == [(0, row.hypervolume)]
            steps, values = zip(*self.history(run, "hypervolume_over_time"), strict=True)
            assert (steps, values[-1]) == (tuple(range(0, 101, 4)), row.hypervolume)
            if files and row.status == "done":
                sent = pd.read_csv(io.StringIO(self.file(run, "front.csv")))
                assert sent.to_numpy() == pytest.approx(
                    fronts[fronts.run == row.run][sent.columns].to_numpy()
                )
        counts = [self.parent.data.metrics[f"runs_{status}"] for status in ("done", "failed")]
        assert counts == [(runs.status == status).sum() for status in ("done", "failed")]
        if self.comparison:
            self._assert_equals_comparison(runs)

    def _assert_equals_comparison(self, runs):
        metrics, pairs = self.comparison.data.metrics, pd.read_csv(self.folder / "comparison.csv")
        tests = {
            f"{one.measure} wilcoxon_p_holm {one.config} vs {one.against}": one.p_holm
            for one in pairs.itertuples()
        }
        expected = {key: tests[name] for name, key in mlflow_keys(tests).items()}
        assert {key: value for key, value in metrics.items() if "wilcoxon" in key} == pytest.approx(expected)
        means = {
            f"hypervolume mean {name}": mean
            for name, mean in runs.groupby("config").hypervolume.mean().items()
        }
        for name, key in mlflow_keys(means).items():
            assert metrics[key] == pytest.approx(means[name])
