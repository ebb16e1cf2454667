"""The referee against worked cases, and against the checker on energy curves and passengers."""

import csv
import io
import random
import subprocess
import sys

import pytest

from atmo.formats.instance_file import parse_instance
from atmo.formats.timetable_csv import timetable_text
from atmo.timetabling.checker.verdict import check_timetable
from tests.instances import example_data, example_timetable, random_case, with_energy
from tests.referee import judge, simulate


def rows_of(timetable):
    return list(csv.DictReader(io.StringIO(timetable_text(timetable))))


def test_it_loads_nothing_of_the_package():
    code = "import sys, tests.referee; sys.exit('atmo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("valid", "curvature", "energy"),
    [([400, 500], 0.01, 110), ([380, 500], 0.01, 91), ([380, 385], 0, 95), ([300, 500], 0.01, 75)],
    ids=["tangent", "inside", "level from high", "level from the lowest point"],
)
def test_a_run_of_390_seconds_on_a_curve(valid, curvature, energy):
    data = example_data()
    curve = {"stock": "emu", "valid": valid, "energy": 100, "slope": 1, "curvature": curvature}
    data["sections"][0]["curves"] = [curve, curve | {"energy": 0, "event": "pp"}]
    assert judge(data, rows_of(example_timetable()))["ec"] == 4 * energy


def test_passengers_ride_in_every_train():
    data = example_data()
    data["groups"][0]["demand"] = [{"origin": "A", "destination": "C", "passengers": 10}]
    assert judge(data, rows_of(example_timetable()))["ptt"] == 4 * 10 * 900


def test_a_train_without_slack_keeps_its_delay():
    data = example_data() | {"delays": [{"at": "start", "probability": 0.5, "mean": 60}]}
    data["groups"][0]["calls"][1]["dwell"] = 60
    simulated = simulate(data, rows_of(example_timetable()))
    assert simulated["dly"] == pytest.approx(30, abs=3 * simulated["error"])


def test_the_checker_agrees_on_energy_and_passengers():
    with_passengers = 0
    for seed in range(300):
        rng = random.Random(seed)
        data, timetable = random_case(rng, max_groups=4, max_count=3, max_calls=6)
        for group in data["groups"]:  # passengers only ride between calls that are always stops
            rows = [row for row in timetable.rows if (row.group, row.train) == (group["id"], 1)]
            for call, row in zip(group["calls"], rows, strict=True):
                call["mode"] = row.mode
        data = with_energy(rng, data)
        values, judged = (
            check_timetable(parse_instance(data), timetable).values,
            judge(data, rows_of(timetable)),
        )
        assert values.ec == pytest.approx(judged["ec"], abs=0.0011), seed
        assert (values.ptt or 0) == judged["ptt"], seed
        with_passengers += judged["ptt"] > 0
    assert with_passengers > 30
