"""A move, a rename or a speed-up must leave the shipped configurations' fronts as they are."""

import json

import pytest

from tests.timetabling import recorded_fronts


@pytest.mark.parametrize("config", recorded_fronts.RUNS)
def test_a_seeded_run_gives_its_recorded_front(config):
    recorded, found = json.loads(recorded_fronts.RECORD.read_text())[config], recorded_fronts.solve(config)
    if config != "eett":  # which begins with the MILP
        assert found["archive"] == recorded["archive"]
    if found["highspy"] != recorded["highspy"]:
        pytest.skip(f"the MILP's part was recorded with highspy {recorded['highspy']}")
    assert found["front"] == recorded["front"]
