"""How long a user waits, in this checkout and in another revision.

    python -m benchmarks.startup 697ce34 --out DIR

Only `install` needs the network. DIR keeps each finished step, so the same command resumes.
"""

import argparse
import compileall
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.quality_tables import print_table

ROOT = Path(__file__).parents[1]
PROBE = Path(__file__).with_name("startup_probe.py")
LINE, PROBLEM = "examples/bergen-myrdal.yaml", "examples/dispatching/crossing.json"
QUICK_COMMANDS = {
    "--help": [],
    "check": [LINE, "examples/bergen-myrdal.csv"],
    "report": ["warm", "--out", "made/report.html"],
    "import": ["gtfs", "examples/valley-gtfs", "--date", "2027-03-01", "--out", "made/line.yaml"],
    "export": [LINE, "examples/bergen-myrdal.csv", "--out", "made/line.xlsx"],
}

Figures = dict[str, float]


class Checkout:
    """A copy of a revision, or of the working tree. Each step returns its figures by name."""

    def __init__(self, folder: Path, revision: str | None, seconds: float) -> None:
        self.folder, self.seconds = folder.resolve(), seconds
        if not folder.exists():
            _copy(revision, folder)

    def install(self) -> Figures:
        for name in (".venv", "machine"):
            shutil.rmtree(self.folder / name, ignore_errors=True)
        return {"Installing, s": self._on_fresh_machine("--version")}

    def first(self) -> Figures:
        """The rest of the README's first command, after `install`."""
        shutil.rmtree(self.folder / "machine" / "atmo", ignore_errors=True)
        options = ["--time", f"{self.seconds:g}", "--out", "first", "--overwrite"]
        return {"First solve after it, s": self._on_fresh_machine("solve", LINE, *options)}

    def cold(self) -> Figures:
        return {"Empty cache, `default`: wait, s": self._solve("default", LINE, empty=True)["wait"]}

    def warm(self) -> Figures:
        """After `cold`."""
        found = self._solve("default", LINE, empty=False, out="warm")
        return {
            "Warm cache, `default`: wait, s": found["wait"],
            "Warm cache, `default`: first conflict-free timetable, s": found["first"],
            "`default`: moves a second, last third": found["late rate"],
            "`default`: moves a second, whole run": found["rate"],
        }

    def best(self) -> Figures:
        found = self._solve("best", LINE, empty=True)
        return {
            "Empty cache, `best`: wait, s": found["wait"],
            "`best`: timetables a second, last third": found["late rate"],
            "`best`: timetables a second, whole run": found["rate"],
        }

    def dispatching(self) -> Figures:
        return {"Empty cache, dispatching: wait, s": self._solve("default", PROBLEM, empty=True)["wait"]}

    def commands(self) -> Figures:
        """After `warm`, whose results it reports on. Each is the better of two calls."""

        def call(*arguments: str) -> float:
            shutil.rmtree(self.folder / "made", ignore_errors=True)
            (self.folder / "made").mkdir()
            return _timed(self._start(["-m", "atmo", *arguments], "commands"))

        return {
            f"`atmo {name}`, s": min(call(name, *rest) for _ in range(2))
            for name, rest in QUICK_COMMANDS.items()
        }

    def crowd(self) -> Figures:
        """Kill a process while it compiles, and then start eight on the cache that it left."""
        log, cache = self.folder / "crowd.log", self.folder / "caches" / "crowd"
        shutil.rmtree(cache, ignore_errors=True)
        log.write_text("")

        def start(number: int) -> "subprocess.Popen[bytes]":
            options = ["--workers", "1", "--iterations", "1", "--set", "milp=false", "--overwrite"]
            arguments = ["solve", LINE, *options, "--out", f"crowd/{number}"]
            return self._start([str(PROBE), "compiling", str(log), *arguments], "crowd")

        with start(0) as doomed:
            while not (begun := log.read_text().split()):
                assert doomed.poll() is None
                time.sleep(0.05)
            os.killpg(os.getpgid(int(begun[1])), signal.SIGKILL)  # the processes that compile for it
            doomed.kill()
        log.write_text("")
        for process in [start(number) for number in range(8)]:
            _timed(process)
        counts = Counter(log.read_text().split()[::2])
        return {"Eight processes after a killed one: most compilations of a kernel": max(counts.values())}

    def _solve(self, config: str, instance: str, *, empty: bool, out: str = "cold") -> Figures:
        cache, log = f"{Path(instance).stem}-{config}", self.folder / "progress.log"
        if empty:
            shutil.rmtree(self.folder / "caches" / cache, ignore_errors=True)
        compileall.compile_dir(self.folder / "atmo", quiet=1)  # as pip does
        log.write_text("")
        options = ["--config", config, "--time", str(self.seconds), "--workers", "2", "--overwrite"]
        started = time.monotonic()
        wall = _timed(
            self._start([str(PROBE), "progress", str(log), "solve", instance, *options, "--out", out], cache)
        )
        # A search that proves its result ends before its time.
        searched = min(self.seconds, json.loads((self.folder / out / "run.json").read_text())["seconds"])
        figures = {"wait": wall - searched}
        if reports := [json.loads(line) for line in log.read_text().splitlines()]:
            last = reports[-1]
            late = next(one for one in reports if one["seconds"] >= 2 / 3 * last["seconds"])
            figures |= {
                "first": next((one["at"] for one in reports if one["conflicts"] == 0), math.inf) - started,
                "rate": last["ants"] / last["seconds"],
                "late rate": (last["ants"] - late["ants"]) / (last["seconds"] - late["seconds"]),
            }
        return figures

    def _start(self, arguments: list[str], cache: str) -> "subprocess.Popen[bytes]":
        """Both checkouts run on the libraries of this interpreter."""
        own = {"PYTHONPATH": str(self.folder), "ATMO_CACHE_DIR": str(self.folder / "caches" / cache)}
        return self._popen([sys.executable, "-P", *arguments], _environment() | own)

    def _on_fresh_machine(self, *arguments: str) -> float:
        """Without uv and without any cache. `CI` keeps `./run` from working on after the command."""
        folders = [one for one in os.environ["PATH"].split(os.pathsep) if not shutil.which("uv", path=one)]
        own = {
            "PATH": os.pathsep.join(folders),
            "PYTHON": os.path.realpath(sys.executable),
            "XDG_CACHE_HOME": str(self.folder / "machine"),
            "CI": "1",
        }
        return _timed(self._popen(["./run", "atmo", *arguments], _environment() | own))

    def _popen(self, command: list[str], environment: dict[str, str]) -> "subprocess.Popen[bytes]":
        with (self.folder / "output.log").open("a") as log:
            return subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)


STEPS: dict[str, Callable[[Checkout], Figures]] = {
    name: getattr(Checkout, name)
    for name in ("install", "first", "cold", "warm", "best", "dispatching", "commands", "crowd")
}


def _copy(revision: str | None, folder: Path) -> None:
    """`git stash create` makes a commit of the working tree, if that has changes, and touches nothing."""

    def git(*arguments: str) -> bytes:
        return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout

    archive = git("archive", revision or git("stash", "create").decode().strip() or "HEAD")
    folder.mkdir(parents=True)
    subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)


def _environment() -> dict[str, str]:
    unwanted = ("ATMO_", "PYTHON", "PIP_CACHE_DIR", "UV_CACHE_DIR")
    return {name: value for name, value in os.environ.items() if not name.startswith(unwanted)}


def _timed(process: "subprocess.Popen[bytes]") -> float:
    started = time.monotonic()
    if process.wait() not in (0, 3):  # 3: a short search may leave conflicts
        sys.exit(f"{process.args!r} failed; see output.log in its checkout.")
    return time.monotonic() - started


def _figures(checkout: Checkout, steps: list[str]) -> Iterator[tuple[str, float]]:
    for name, step in STEPS.items():
        path = checkout.folder / f"{name}.json"
        if name in steps and not path.exists():
            print(f"{checkout.folder.name}: {name}", file=sys.stderr)
            path.write_text(json.dumps(step(checkout)))
        if path.exists():
            yield from json.loads(path.read_text()).items()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("revision")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--time", type=float, default=20)
    parser.add_argument("--only", nargs="+", choices=STEPS, default=list(STEPS))
    options = parser.parse_args()
    ours = Checkout(options.out / "checkout", None, options.time)
    theirs = Checkout(options.out / "revision", options.revision, options.time)
    before: Figures = {}
    after: Figures = {}
    for step in options.only:  # in turns, as a machine's speed drifts
        before = dict(_figures(theirs, [] if step == "crowd" else [step]))
        after = dict(_figures(ours, [step]))
    for figures in (before, after):
        if "First solve after it, s" in figures:
            figures["The README's first command, s"] = sum(list(figures.values())[:2])

    def number(value: float | None) -> str:
        return "" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.1f}"

    shares = {name: f"{after[name] / before[name]:.0%}" for name in after.keys() & before}
    rows = [[name, number(before.get(name)), number(after[name]), shares.get(name, "")] for name in after]
    print_table(["", options.revision, "Now", "Share"], rows)


if __name__ == "__main__":
    main()
