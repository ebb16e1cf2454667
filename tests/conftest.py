"""Fixtures and settings for every test."""

import json
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

import tests.referee
from atmo.runtime import budget
from benchmarks.from_displib import LINES, convert
from benchmarks.public_data import DATA

os.environ["ATMO_PROGRESS"] = "0"  # whether a wait is long enough to show depends on the machine

# Seeded and without deadlines, so that neither luck nor a busy machine decides a test.
settings.register_profile(
    "quick",
    max_examples=10 if os.environ.get("NUMBA_DISABLE_JIT") else 50,  # plain Python is far slower
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.data_too_large, HealthCheck.large_base_example],
)
settings.load_profile("quick")
# Hypothesis also draws on the constants in whatever source is loaded, so any edit would change the examples.
providers._get_local_constants = lambda: providers._local_constants


# A process of pytest-xdist takes a whole folder at a time. In this order, no two compile the same kernels.
_FIRST_FOLDERS = ("timetabling", "dispatching", "formats", "report", "campaign", "runtime", "cli", "exchange")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    def folder(item):
        return item.path.relative_to(Path(__file__).parent).parts[0]

    places = {name: place for place, name in enumerate(_FIRST_FOLDERS)}
    items.sort(key=lambda item: places.get(folder(item), len(places)))
    for item in items:
        item.add_marker(pytest.mark.xdist_group(folder(item)))


@pytest.fixture(scope="session")
def public_data():
    """A function that gives the path of a file or folder of the public data, or skips the test."""

    def path_of(place):
        for folder in (DATA, DATA.parents[1] / "shared" / "data"):  # several clones may share one beside them
            if (folder / place).exists():
                return folder / place
        return pytest.skip(f"needs data/{place}; see `python -m benchmarks.public_data --help`")

    return path_of


@pytest.fixture(scope="session")
def real_line(public_data):
    """A function that gives a real Norwegian line as instance data, or skips the test."""
    return lambda name: convert(
        json.loads(public_data(f"displib/problems/{LINES[name]}.json").read_bytes()), name
    )


@pytest.fixture(scope="session")
def referee():
    """An independent, literal reading of the rules, with `judge`, `judge_files` and `simulate`."""
    return tests.referee


@pytest.fixture
def toys(monkeypatch):
    """Makes the toy kind of problem known, and sends nothing to an MLflow of the developer's."""
    from atmo import kinds
    from tests.campaign.toy import Toy

    monkeypatch.setattr(kinds, "KINDS", (*kinds.KINDS, Toy()))
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)


@pytest.fixture
def machine(monkeypatch):
    """Its `now` is all the time that a clock can read."""
    machine = SimpleNamespace(now=100.0)
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: machine.now))
    return machine
