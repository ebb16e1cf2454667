import re

import pytest

from atmo.errors import InputError
from atmo.tuning.expressions import Expression
from atmo.tuning.space_file import find_space, load_space

PARAMETERS = """
colony  "--colony "  c      (mmas, acs)                      # name "switch" type (domain) [| condition]
ants    "--ants "    i,log  (4, 200)
greed   "--greed="   r      (0.1, 0.95)  | colony == "acs"
keep    "--keep "    i      (1, "ants")  | colony %in% c("mmas")
effort  ""           o      ("", "--hard work")
[forbidden]
colony == "acs" & ants > 100
[global]
digits = 2
"""


def space_of(folder, text=PARAMETERS):
    (folder / "parameters.txt").write_text(text)
    return load_space(folder / "parameters.txt")


def test_irace_s_parameters_keep_their_meaning(tmp_path):
    space = space_of(tmp_path)
    assert space.at([0, 0.5, 0, 0.999, 0]) == {"colony": "mmas", "ants": 26, "keep": 26, "effort": ""}
    assert space.at([0.9, 0, 0.123, 0, 0.9]) == {
        "colony": "acs",
        "ants": 4,
        "greed": 0.2,
        "effort": "--hard work",
    }
    assert space.at([0.9, 0.99, 0, 0, 0]) is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("i,log", "x", "line 3"),
        ("(4, 200)", "(0, 200)", "line 3"),
        ("(0.1, 0.95)", "(0.95, 0.1)", "line 4"),
        ('colony == "acs"\n', 'colny == "acs"\n', "did you mean 'colony'"),
        ('colony == "acs"\n', 'system("touch x")\n', "line 4"),
        ("(4, 200)", "(4, 200) | keep > 1", "circle"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        space_of(tmp_path, PARAMETERS.replace(old, new))


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("level == 10 && n %% 4 == 3", True),
        ("level < 9", False),  # R would compare them as text
        ('"b" < "ab"', False),
        ("n %in% 5:7 & level %in% c(1, 12:9)", True),
        ("n %in% -2:6 | n %in% 6.5:9 | inactive %in% 1:3", False),
        ("n %in% 1:(n - 1)", False),
        ("as.numeric(level) < 9", False),
        ("inactive > 1 | n > 1", True),
        ("!(inactive > 1)", False),
        ("!n %in% c(1, 2) & max(n, 9) - 2 * 4 == 1", True),
    ],
)
def test_conditions_follow_r(text, holds):
    assert Expression(text).holds({"level": "10", "n": 7}) is holds


def test_deep_nesting_is_refused():
    with pytest.raises(InputError, match="cannot read"):
        Expression("(" * 400 + "1" + ")" * 400)


def test_the_paper_s_ratios_set_two_parameters_each():
    space = load_space(find_space("paper"))
    settings = space.settings(space.at([0.2] * len(space.parameters)))
    assert (settings["n_smart"], settings["n_fast"], settings["n_ants"]) == ("1", "9", "20")
