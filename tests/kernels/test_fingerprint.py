import pytest

from atmo.kernels.fingerprint import fingerprint


def package_with(folder, statement, limit):
    package = folder / "pack"
    (package / "inner").mkdir(parents=True)
    (package / "kernel.py").write_text(f"{statement}\n")
    (package / "inner" / "__init__.py").write_text("from pack.inner.rules import LIMIT\n")
    (package / "inner" / "rules.py").write_text("from ..limits import LIMIT\nimport pack.kernel\n")
    (package / "limits.py").write_text(f"LIMIT = {limit}\n")
    return fingerprint(package / "kernel.py", package)


@pytest.mark.parametrize(
    "statement",
    [
        "from pack.limits import LIMIT",
        "from pack import limits",
        "import pack.limits",
        "from . import limits",
        "from pack.inner import LIMIT",
        "from pack.inner.rules import (\n    LIMIT,\n)",
    ],
)
def test_a_change_in_what_a_module_imports_changes_its_fingerprint(tmp_path, statement):
    before = package_with(tmp_path / "one", statement, 1)
    assert package_with(tmp_path / "moved", statement, 1) == before
    assert package_with(tmp_path / "edited", statement, 2) != before


def test_a_change_elsewhere_does_not(tmp_path):
    assert package_with(tmp_path / "one", "import os", 1) == package_with(tmp_path / "edited", "import os", 2)
