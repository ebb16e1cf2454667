"""The views of simulated delays, and the page on dispatching."""

import json
import re

import pytest
from typer.testing import CliRunner

import atmo
from atmo.cli import app
from atmo.exchange.export.simulation import write_simulation
from tests.report.reading import cells, corners, figures, tooltip_between


def atmo_here(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_bands_of_delay_the_delay_along_a_route_and_the_occupation(open_report, front, tmp_path):
    atmo.save_results(front, tmp_path / "results")
    write_simulation([tmp_path / "results"], tmp_path, days=1000, seed=1, pick=None, overwrite=False)
    page = open_report((tmp_path / "simulation.html").read_text(encoding="utf-8"))
    expected = atmo.simulate(front.instance, front.front[1].timetable)
    assert float(figures(page)["Mean delay"].removesuffix(" s")) == pytest.approx(expected.dly, abs=0.06)
    for place in ("#runs", "#punctuality"):
        assert expected.assumptions in page.inner_text(place)

    # Half the starts are late, by 120 s on average, so nine in ten are within 120 × ln 5 s.
    start, _, _, late = map(
        float, re.findall(r"[ML]([\d.]+)", page.get_attribute('[data-band="east"]', "d"))[:4]
    )
    leaves, arrives = corners(page, "east")[1:3]
    assert 600 * (late - start) / (arrives[0] - leaves[0]) == pytest.approx(193, rel=0.3)
    assert "s late on average" in tooltip_between(page, leaves, arrives)
    page.uncheck("#bands")
    assert page.locator("[data-band]").count() == 0

    assert [row[0] for row in cells(page, ".late-trains")] == [one.name for one in expected.trains]
    assert cells(page, ".knock-ons")[0][:3] == ["west", "east", "B – C"]
    page.locator(".late-trains tbody tr").last.click()
    assert page.inner_text(".profile h3") == f"Delay along the route of {expected.trains[-1].name}"
    assert {"A", "B", "C"} <= set(page.locator(".profile text").all_text_contents())

    assert cells(page, "#capacity")[0][:3] == ["B – C", "2", "33.3"]
    heights = [float(bar.get_attribute("height")) for bar in page.locator("#capacity .peak").all()]
    assert heights[1] == pytest.approx(140 / 3, abs=0.2)


def test_a_wait_before_the_first_resource_is_drawn_and_listed_from_a_folder(open_report, tmp_path):
    def train(successor_bound):
        return [
            {"start_ub": 0, "min_duration": 0, "successors": [1]},
            {"min_duration": 1500, "resources": [{"resource": "line"}], "successors": [2], **successor_bound},
            {"min_duration": 0, "successors": []},
        ]

    late = {"type": "op_delay", "train": 1, "operation": 2, "threshold": 1500, "coeff": 1}
    problem = tmp_path / "problem.json"
    problem.write_text(json.dumps({"trains": [train({"start_ub": 0}), train({})], "objective": [late]}))
    atmo.save_dispatch(atmo.dispatch(problem, algorithm="fcfs", iterations=1, workers=1), tmp_path / "run")
    assert atmo_here("report", tmp_path / "run", "--out", tmp_path / "again.html").exit_code == 0
    text = (tmp_path / "again.html").read_text(encoding="utf-8")
    assert text == (tmp_path / "run" / "report.html").read_text(encoding="utf-8")

    page = open_report(text)
    assert page.locator("#delays tr").first.locator("td").all_inner_texts()[:4] == [
        "1",
        "1,500",
        "1,500 s",
        "1,500 s",
    ]
    page.click("#delays tr")
    assert cells(page, "#waiting") == [["00:00", "00:25", "1,500 s", "before line"]]
    pixel = "c => [...c.getContext('2d').getImageData(300, (c.height + 22) / 2, 1, 1).data]"
    assert page.locator("canvas").evaluate(pixel) == [208, 17, 36, 255]

    (tmp_path / "run" / "solved-problem.json").unlink()
    refused = atmo_here("report", tmp_path / "run", "--out", tmp_path / "other.html")
    assert "Name the problem's file before the folder" in refused.output
    assert atmo_here("report", problem, tmp_path / "run", "--out", tmp_path / "other.html").exit_code == 0
