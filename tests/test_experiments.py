"""The shipped campaigns and scenarios are valid, as far as that shows without making every instance."""

import itertools

import pytest
import yaml

from atmo.campaign import cases
from atmo.campaign.campaign_file import load_campaign
from atmo.tuning.scenario import load_scenario
from tests.commands import ROOT

FILES = sorted([*ROOT.glob("experiments/*.yaml"), *ROOT.glob("tuning/*-scenario.yaml")])


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_loads(path, monkeypatch, tmp_path, public_data):
    text = path.read_text(encoding="utf-8")
    if "../data/displib" in text:
        path = tmp_path / path.name
        text = text.replace("../data/displib", str(public_data("displib")))
        path.write_text(text, encoding="utf-8")
    every = cases._files
    monkeypatch.setattr(cases, "_files", lambda *given: itertools.islice(every(*given), 1))
    load = load_campaign if yaml.safe_load(text)["format"] == "atmo-campaign/1" else load_scenario
    assert load(path).cases
