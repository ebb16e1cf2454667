"""Configurations by name, from files, and with changes."""

from functools import partial

import pytest

from atmo.errors import InputError
from atmo.formats import config_file
from atmo.kinds.timetabling import CATALOGUE
from atmo.timetabling.parameters import Parameters

load_config = partial(config_file.load_config, catalogue=CATALOGUE)


def write(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"format: atmo-config/1\n{text}\n")
    return path


def test_the_shipped_configurations_load():
    configs = {name: load_config(name).parameters for name in config_file.shipped_configs(CATALOGUE)}
    assert {"default", "best", "best-ls", "grasp", "noheurl1"} <= set(configs)
    assert configs["best"] == Parameters()
    assert configs["grasp"] == Parameters(alpha_l1=0, alpha_l2=0)


@pytest.mark.parametrize(
    ("spelling", "name"), [("BEST+LS", "best-ls"), ("noHeurL1", "noheurl1"), ("Grasp", "grasp")]
)
def test_the_papers_spellings(spelling, name):
    assert load_config(spelling)[:3] == (name, load_config(name).parameters, "colonies")


def test_bases_apply_first_and_changes_last(tmp_path):
    write(tmp_path / "lab" / "common.yaml", "base: GRASP\nset: {n_ants: 5, n_upd: 2, beta_l1: 1}")
    path = write(tmp_path / "lab" / "mine.yaml", "base: common.yaml\nset: {nAnts: 010, N_UPD: 4}")
    config = load_config(path, {"n-upd": " 7", "MILP": "False", "rho_l1": 0.5})
    changed = {"n_ants": 10, "n_upd": 7, "beta_l1": 1, "milp": False, "rho_l1": 0.5}
    assert config[:3] == ("mine", Parameters(alpha_l1=0, alpha_l2=0, **changed), "colonies")


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"n_ant": 3}, "unknown parameter 'n_ant'; did you mean 'n_ants'"),
        ({"rho_l1": "1.4"}, "rho_l1 must be at most 1, got '1.4'"),
        ({"rho_l1": "nan"}, "rho_l1 must be a finite number"),
        ({"n_ants": True}, "n_ants must be a whole number, got 'true'"),
        ({"milp": "maybe"}, "milp must be true or false, got 'maybe'"),
        ({"n_ants": 1, "N_ANTS": 2}, "are one parameter"),
        ({"tau_min_l1": 9}, "configuration best: tau_min_l1 must be below tau_max_l1, got 9"),
    ],
)
def test_a_bad_change_shows_its_value(changes, expected):
    with pytest.raises(InputError, match=expected):
        load_config("best", changes)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("set:\n  n_upd: 1\n  n_ants: many", "line 4: n_ants must be a whole number, got 'many'"),
        ("n_ants: 3", "line 2: unknown key 'n_ants'; parameters go under set"),
        ("bse: best", "line 2: unknown key 'bse'; did you mean 'base'"),
        ("set: [n_ants]", "line 2: set must be a mapping"),
        ("base: [best]", "line 2: base must be a name or a file"),
        ("base: graps", "line 2: base: 'graps' is neither a file nor .* did you mean 'grasp'"),
    ],
)
def test_an_error_in_a_file_has_its_line(tmp_path, text, expected):
    with pytest.raises(InputError, match=f"mine.yaml, {expected}"):
        load_config(write(tmp_path / "mine.yaml", text))


def test_another_kind_of_file_is_refused(tmp_path):
    (tmp_path / "line.yaml").write_text("format: atmo-instance/1")
    with pytest.raises(InputError, match="has `format: atmo-config/1`, got 'atmo-instance/1'"):
        load_config(tmp_path / "line.yaml")


def test_bases_in_a_circle_are_refused(tmp_path):
    write(tmp_path / "other.yaml", "base: ./one.yaml")
    with pytest.raises(InputError, match=r"one\.yaml → other\.yaml → one\.yaml"):
        load_config(write(tmp_path / "one.yaml", "base: other.yaml"))
