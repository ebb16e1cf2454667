import pytest


@pytest.fixture
def quickly(monkeypatch):
    """Studies write neither their report nor Optuna's file, which take most of a small one's time."""
    monkeypatch.setattr("atmo.tuning.driver.report_page", lambda *_: "")
    monkeypatch.setattr("atmo.tuning.driver.write_study", lambda *_: None)
