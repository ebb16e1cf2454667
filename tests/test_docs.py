import re
import shlex
from pathlib import Path

import pytest
import typer

from atmo.cli import app
from atmo.formats.config_file import load_config
from atmo.kinds.timetabling import CATALOGUE
from atmo.timetabling.parameters import Parameters

ROOT = Path(__file__).resolve().parents[1]
PARAMETERS = (ROOT / "docs" / "parameters.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(("config", "column"), [("best", 1), ("default", 2)])
def test_the_parameter_tables_give_every_parameter_its_value(config, column):
    rows = re.findall(r"^\| `(\w+)` \| (\S+) \| (\S+) \| .+ \|$", PARAMETERS, re.MULTILINE)
    listed = {row[0]: row[column] for row in rows}
    assert set(listed) == set(Parameters.model_fields)
    assert (
        load_config(config, listed, catalogue=CATALOGUE)[:3] == load_config(config, catalogue=CATALOGUE)[:3]
    )


def test_the_example_configuration_loads(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text(re.search(r"```yaml\n(.*?)```", PARAMETERS, re.DOTALL)[1])
    parameters = load_config(path, catalogue=CATALOGUE).parameters
    assert (parameters.front_size, parameters.milp, parameters.n_walkers) == (40, False, 1)


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors_of(page):
    titles = re.findall(r"^#+ (.+)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


def test_links_lead_to_headings():
    assert not [
        (page.name, target, anchor)
        for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))
        for target, anchor in re.findall(r"\]\(([\w/-]+\.md|)#([^)]+)\)", page.read_text(encoding="utf-8"))
        if anchor not in anchors_of(page.parent / target if target else page)
    ]


def test_the_tutorials_show_their_files_as_they_are():
    pages = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/tutorial-*.md"))
    for path in ROOT.glob("examples/tutorial/*.yaml"):
        assert path.read_text(encoding="utf-8").partition("\n")[2] in pages, path.name


def commands(group, words=()):
    for name, command in group.commands.items():
        yield from (
            commands(command, (*words, name)) if hasattr(command, "commands") else [((*words, name), command)]
        )


COMMANDS = dict(commands(typer.main.get_command(app)))


@pytest.mark.parametrize("words", COMMANDS, ids=" ".join)
def test_every_command_s_help_has_an_example(words):
    assert f"atmo {' '.join(words)}" in COMMANDS[words].help.partition("Example")[2]


def test_the_commands_in_the_docs_and_the_help_are_well_formed():
    texts = [page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))]
    text = "\n".join([*texts, *(command.help for command in COMMANDS.values())]).replace("\\\n", " ")
    lines = re.findall(r"^ *(?:\./run |Example: )?atmo ([a-z-]+ .*(?:--|\.).*)$", text, re.MULTILINE)
    checked = 0
    for words in (shlex.split(line.partition(" > ")[0], comments=True) for line in lines if "'" not in line):
        if name := next((name for name in COMMANDS if tuple(words[: len(name)]) == name), None):
            COMMANDS[name].make_context(name[-1], words[len(name) :])
            checked += 1
    assert checked > 40
