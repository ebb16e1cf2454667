"""A kind of problem that is solved at once, and whose solver fails on request."""

import json
import os
import random
import signal
import time
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.driver import conduct
from atmo.contract import Catalogue, Objective, Outcome, Point
from atmo.runtime.executor import InProcessExecutor, attempt


class Guessing(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    error: float = Field(0.5, ge=0)
    noise: float = 0.1
    clashes: int = 0
    fate: Literal["live", "raise", "die", "die once", "hang"] = "live"


class Toy:
    name = "toy"
    catalogue = Catalogue("toy", {"guessing": Guessing})
    solution_suffix = ".txt"
    side_files = switches = ()

    def recognises(self, data):
        return isinstance(data, dict) and "toy" in data

    def load(self, document, files, switches):
        return document.data

    def objectives(self, problem, names):
        return Objective("loss", unit="s"), Objective("gain", maximised=True)

    def vet(self, job):
        pass

    def solve(self, job, executor):
        how, diary = job.config.parameters, Path(job.problem["diary"])
        entry = f"{job.problem['toy']} {job.config.name} {job.seed}"
        first_try = entry not in attempts(diary.parent)
        with diary.open("a") as file:
            print(entry, file=file)
        if how.fate == "raise":
            raise ArithmeticError("out of guesses")
        if how.fate == "die" or (how.fate == "die once" and first_try):
            os.kill(os.getpid(), signal.SIGKILL)
        if how.fate == "hang":
            time.sleep(600)
        miss = how.error + how.noise * random.Random(f"{job.problem['toy']} {job.seed} {how.error}").random()
        front = tuple(Point((step + miss, step - miss), how.clashes) for step in range(3))
        solutions = tuple(f"{entry}: {point.values}" for point in front)
        trace = ((0.25, front[:1]),)
        return Outcome(front, solutions, 1.0, 7, trace=trace, measures={"workers_seen": executor.workers})


def write_toys(folder, count, first=0):
    for number in range(first, first + count):
        problem = {"toy": number, "diary": str(folder / "diary")}
        (folder / f"toy{number}.json").write_text(json.dumps(problem))
    (folder / "guess.yaml").write_text("format: atmo-config/1\n")


def write_campaign(folder, configs=None, toys=2, **keys):
    """`configs` has the changes of each configuration, by its name."""
    write_toys(folder, toys)
    configs = configs or {"good": {"error": 0.1}, "poor": {"error": 0.9}}
    entries = [{"name": name, "base": "guess.yaml", "set": changes} for name, changes in configs.items()]
    data = {"format": "atmo-campaign/1", "instances": ["toy*.json"], "configs": entries, "seeds": [1, 2]}
    (folder / "study.yaml").write_text(json.dumps(data | {"budget": {"iterations": 1}} | keys))
    return folder / "study.yaml"


def attempts(folder):
    """Every run that a solver has begun on the toys in a folder."""
    return (folder / "diary").read_text().splitlines() if (folder / "diary").exists() else []


class InProcessRunPool:
    """Does each run when it is waited for, without Ray."""

    def __init__(self, cores=1):
        self._cores, self.started = cores, []

    def expect(self, runs, *, cores):
        pass

    def cores(self):
        return self._cores

    def start(self, work, argument, *, cores, seconds):
        self.started.append(SimpleNamespace(work=work, argument=argument))
        return self.started[-1]

    def finished(self, timeout):
        if not self.started:
            return None
        task = self.started.pop(0)
        task.get = attempt(task.work, task.argument, InProcessExecutor()).get
        return task


def in_process():
    return nullcontext(InProcessRunPool())


def run_here(path, out, **options):
    return conduct(load_campaign(path), out, in_process, **{"tracking": False} | options)
