import subprocess

import pytest

from atmo.runtime.programs import EndedProgram


@pytest.fixture
def quickly(monkeypatch):
    """Studies write neither their report nor Optuna's file, and no watcher clears up after a program."""

    def run_program(command, folder, seconds=None):
        ended = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        return EndedProgram(ended.returncode, 1.0, ended.stdout.strip(), ended.stderr.strip())

    monkeypatch.setattr("atmo.tuning.driver.report_page", lambda *_: "")
    monkeypatch.setattr("atmo.tuning.driver.write_study", lambda *_: None)
    for module in ("program", "evaluator"):
        monkeypatch.setattr(f"atmo.tuning.irace.{module}.run_program", run_program)
