import doctest
import inspect
import re

import pytest

import atmo
from tests.commands import EXAMPLE, ROOT, python

PAGE = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
HEAVY = {"ray", "pyomo", "numba", "mlflow", "optuna", "pandas"}


def test_the_docs_list_exactly_the_public_names_and_each_exists():
    names = PAGE.partition("## Functions")[2].partition("## Stored formats")[0]
    assert sorted(re.findall(r"^\| `(\w+)", names, re.MULTILINE)) == sorted(atmo.__all__)
    assert [getattr(atmo, name).__name__ for name in atmo.__all__] == atmo.__all__
    with pytest.raises(AttributeError, match="no attribute 'resolve'"):
        _ = atmo.resolve


@pytest.fixture
def beside_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(EXAMPLE.parent)


@pytest.mark.parametrize("name", [name for name in atmo.__all__ if inspect.isfunction(getattr(atmo, name))])
def test_each_function_has_an_example_that_runs(name, beside_examples):
    example = doctest.DocTestParser().get_doctest(getattr(atmo, name).__doc__, {"atmo": atmo}, name, None, 0)
    assert f"atmo.{name}(" in "".join(line.source for line in example.examples)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


def test_the_example_in_the_docs_runs(beside_examples, tmp_path, capsys):
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    assert capsys.readouterr().out.endswith("True\n")
    assert (tmp_path / "results" / "report.html").exists()


@pytest.mark.parametrize("arguments", [["-c", "import atmo"], ["-m", "atmo", "--help"]])
def test_importing_and_help_load_nothing_heavy(arguments):
    done = python("-X", "importtime", *arguments)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "atmo" in loaded
    assert not loaded & HEAVY


def test_version():
    assert python("-m", "atmo", "--version").stdout == f"atmo {atmo.__version__}\n"
