"""What makes a run the same run after atmo has changed.

A configuration is known by what its user asked for: a shipped configuration, and changes to it. New
parameters and changed defaults therefore repeat no run. They give the run another version instead.
"""

import functools
import hashlib
import json
import sys
from pathlib import Path
from typing import Any

from atmo.contract import Config, Defaults

_PACKAGE = Path(__file__).resolve().parents[1]
_SHARED_BY_SOLVERS = ("kernels", "milp")

# The defaults of atmo 0.1.0. Every stored run's key counts from them, so this file must never change.
RELEASED_DEFAULTS: Defaults = json.loads(Path(__file__).with_name("released_defaults.json").read_text())


def requested(config: Config) -> dict[str, Any]:
    """The parameters in which the configuration would have differed from the released defaults."""
    if config.given is None:
        return config.parameters.model_dump(mode="json", exclude_defaults=True)
    released = RELEASED_DEFAULTS.get(config.solver, {})
    shipped = released.get(config.base, {"<base>": config.base}) if config.base else {}
    defaults = released.get("", {})
    return {
        name: value
        for name, value in {**shipped, **given_values(config)}.items()
        if name not in defaults or defaults[name] != value
    }


def given_values(config: Config) -> dict[str, Any]:
    """The parameters that the user set."""
    return config.parameters.model_dump(mode="json", include=set(config.given or ()))


def solver_version(config: Config) -> str:
    """The version that the solver declares, and a hash of its source code on this machine."""
    if config.code:
        return config.code.digest
    module = Path(str(sys.modules[type(config.parameters).__module__].__file__)).resolve()
    folders = [module.parent]
    if module.is_relative_to(_PACKAGE):
        folders = [_PACKAGE / name for name in (module.relative_to(_PACKAGE).parts[0], *_SHARED_BY_SOLVERS)]
    return f"{config.version}+{_source_hash(*folders)}".lstrip("+")


@functools.cache
def _source_hash(*folders: Path) -> str:
    sources = (path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]
