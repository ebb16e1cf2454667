"""Two programs as targets. Both go by CPU time, so that the machine's load hardly matters."""

import os
import re
import select
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from atmo.tuning.parameter import Parameter, Value, Values
from atmo.tuning.space import Space
from atmo.tuning.space_file import load_space
from atmo.tuning.targets import ProgramTarget
from benchmarks.tuning.target import Target


def _arguments(space: Space, values: Values) -> list[str]:
    return ProgramTarget(space, None, {}, "", splits_values=True).arguments(values)


class Acotsp(Target):
    """The length of a tour through random cities, in the space that ACOTSPQAP has for irace."""

    instances, tests = 20, tuple((one, one) for one in range(20, 70))
    _CITIES, _SECONDS = 300, 0.02

    def __init__(self, home: Path, scratch: Path) -> None:
        self._program, self._scratch = home.absolute() / "acotsp", scratch
        # The file allows 500 ants, which would not finish their first tours in so short a run.
        every = load_space(home / "irace/tsp/parameters-acotsp.txt").parameters
        self.space = Space([replace(one, bounds=(1, 100)) if one.name == "ants" else one for one in every])
        # Its table of defaults misspells a name, so atmo's reader would refuse it.
        names, row = (home / "irace/tsp/default.txt").read_text().replace("branching", "branch").splitlines()
        given = zip(names.split(), row.replace('"', "").split(), strict=True)
        self.start = self.space.read({name: text for name, text in given if text != "NA"}, "default.txt")
        head = f"NAME : random\nTYPE : TSP\nDIMENSION : {self._CITIES}\nEDGE_WEIGHT_TYPE : EUC_2D\n"
        for number in range(self.instances + len(self.tests)):
            cities = np.random.default_rng([1, number]).integers(10_000, size=(self._CITIES, 2))
            rows = "".join(f"{city} {x} {y}\n" for city, (x, y) in enumerate(cities, 1))
            (scratch / f"{number}.tsp").write_text(f"{head}NODE_COORD_SECTION\n{rows}EOF\n")

    def cost(self, values: Values, instance: int, seed: int, bound: float | None = None) -> float:
        fixed = f"--quiet --tries 1 --time {self._SECONDS} --seed {seed} -i {instance}.tsp".split()
        command = [str(self._program), *fixed, *_arguments(self.space, values)]
        printed = subprocess.run(command, cwd=self._scratch, capture_output=True, text=True, check=False)
        # A run that crashes costs more than any tour that ACOTSP builds.
        return float(found[1]) if (found := re.search(r"Best (\d+),", printed.stdout)) else 1e6


def _flag(name: str) -> Parameter:
    return Parameter(name.replace("-", "_"), "categorical", choices=(f"-{name}", f"-no-{name}"))


_MINISAT: list[tuple[Parameter, Value]] = [
    (Parameter("var_decay", "real", (0.5, 0.999), switch="-var-decay="), 0.95),
    (Parameter("cla_decay", "real", (0.5, 0.9999), switch="-cla-decay="), 0.999),
    (Parameter("rnd_freq", "real", (0, 0.5), switch="-rnd-freq="), 0),
    (Parameter("rinc", "real", (1.1, 4), switch="-rinc="), 2),
    (Parameter("rfirst", "integer", (10, 10_000), log=True, switch="-rfirst="), 100),
    (Parameter("gc_frac", "real", (0.05, 0.9), switch="-gc-frac="), 0.2),
    (Parameter("phase_saving", "categorical", choices=("0", "1", "2"), switch="-phase-saving="), "2"),
    (Parameter("ccmin_mode", "categorical", choices=("0", "1", "2"), switch="-ccmin-mode="), "2"),
    *((_flag(name), f"-{name}") for name in ("luby", "elim")),
    *((_flag(name), f"-no-{name}") for name in ("rnd-init", "asymm")),
]


class Minisat(Target):
    """Milliseconds to decide a random 3-SAT formula at the threshold, or the bound if that is less."""

    instances, tests, bound = 50, tuple((one, one) for one in range(50, 200)), 100.0
    space = Space([parameter for parameter, _ in _MINISAT])
    _VARIABLES = 140

    def __init__(self, scratch: Path) -> None:
        self._scratch, self.start = scratch, {parameter.name: value for parameter, value in _MINISAT}
        count = round(4.26 * self._VARIABLES)
        for number in range(self.instances + len(self.tests)):
            rng = np.random.default_rng([2, number])
            variables = 1 + rng.random((count, self._VARIABLES)).argpartition(3)[:, :3]
            rows = "".join(f"{a} {b} {c} 0\n" for a, b, c in variables * rng.choice([-1, 1], (count, 3)))
            (scratch / f"{number}.cnf").write_text(f"p cnf {self._VARIABLES} {count}\n{rows}")

    def cost(self, values: Values, instance: int, seed: int, bound: float | None = None) -> float:
        switches = ["-verb=0", f"-rnd-seed={seed + 1}", *_arguments(self.space, values)]
        return _milliseconds(["minisat", *switches, f"{self._scratch}/{instance}.cnf"], bound or self.bound)


def _milliseconds(command: list[str], bound: float) -> float:
    """The CPU time of a SAT solver, which is stopped at the bound. It needs Linux."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        clock, ended = ~process.pid << 3 | 2, os.pidfd_open(process.pid)  # as clock_getcpuclockid gives it
        while (left := bound / 1000 - time.clock_gettime(clock)) > 0:
            if select.select([ended], [], [], max(left, 0.001))[0]:
                break
        used = 1000 * time.clock_gettime(clock)
        process.kill()
        os.close(ended)
    if used < bound and process.returncode not in (10, 20):
        raise RuntimeError(f"{' '.join(command)} ended with status {process.returncode}")
    return min(used, bound)
