import sys
from collections import namedtuple
from types import ModuleType

import numba
import numpy as np
import pytest

from atmo.kernels.fingerprint import fingerprint
from tests.commands import python

RULES = '''
import numpy as np
from atmo.kernels.jit import inline_kernel, kernel
LIMIT = 1
TABLE = np.arange(2000)
SCALE = 2.0
UNUSED = 3

@kernel
def helper(x, step=4):
    """Adds things."""
    return x + LIMIT + TABLE[step] + np.floor(x)  # a comment

def plain():
    return 5
'''
ENTRY = """
import rules
from rules import helper
from atmo.kernels.jit import entry_kernel

@entry_kernel
def entry(x):
    return helper(x) + sum(y * rules.SCALE for y in range(6))
"""


@pytest.fixture
def edited(monkeypatch):
    def edited(old="", new="", folder="here"):
        for name, text in {"rules": RULES, "entry": ENTRY}.items():
            module = ModuleType(name)
            monkeypatch.setitem(sys.modules, name, module)
            exec(compile(text.replace(old, new), f"{folder}/{name}.py", "exec"), vars(module))
        return fingerprint(module.entry)

    return edited


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("LIMIT = 1", "LIMIT = 2"),
        ("LIMIT = 1", "LIMIT = 1.0"),
        ("SCALE = 2.0", "SCALE = 3.0"),
        ("UNUSED = 3", "TABLE[1000] = 0"),
        ("x + LIMIT", "x - LIMIT"),
        ("np.floor", "np.ceil"),
        ("step=4", "step=5"),
        ("@kernel", "@inline_kernel"),
        ("range(6)", "range(7)"),
    ],
)
def test_a_change_in_what_a_kernel_uses_changes_its_fingerprint(edited, old, new):
    assert edited(old, new) != edited()


@pytest.mark.parametrize(
    ("old", "new"),
    [("Adds things", "Sums"), ("a comment", "two\n# comments"), ("UNUSED = 3", ""), ("return 5", "return 6")],
)
def test_other_changes_and_the_folder_do_not(edited, old, new):
    assert edited(old, new, folder="elsewhere") == edited()


def test_another_process_finds_the_same_cache_files():
    code = """
import sys
padding = [object() for _ in range(int(sys.argv[1]))]  # moves the addresses
import atmo.dispatching.graph.branching, atmo.dispatching.lns.search
import atmo.timetabling.energy.solver, atmo.timetabling.search.solver
from atmo.kernels.jit import EntryKernel
modules = [module for name, module in sys.modules.items() if name.startswith("atmo.")]
kernels = {one for module in modules for one in vars(module).values() if isinstance(one, EntryKernel)}
print(*sorted(one.machine_code.cache_file(()).name for one in kernels))
"""
    first, second = (python("-c", code, padding).stdout.split() for padding in (0, 100_000))
    assert len(first) > 10
    assert first == second


def test_argument_types_differ_by_their_fields():
    def pair(names, dtype):
        return numba.typeof(namedtuple("Pair", names)(np.zeros(1, dtype), 1))

    kinds = [pair("a b", "i8"), pair("b a", "i8"), pair("a b", [("x", "i8")]), pair("a b", [("y", "i8")])]
    assert len(set(map(fingerprint, kinds))) == 4
    assert fingerprint(pair("a b", "i8")) == fingerprint(kinds[0])
