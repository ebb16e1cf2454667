"""Run the commands of the manual, at short budgets, in a copy of the repository with nothing beside it.

    python -m tests.doc_commands
    python -m tests.doc_commands docs/usage.md docs/tuning.md --data

Each page gets a fresh copy, in which the lines of its `sh` blocks run in order. They use the environment that
this script runs in, so `./run` is left out. A command that needs something more, such as a cluster, is listed
with the reason instead. It takes some minutes, and is not part of the test suite.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import yaml

from tests.commands import ROOT

PUBLIC_DATA = "needs public data: get it first, and give --data"
NEEDS = {
    r"^cluster\.md|\bray |--address|atmo node|sbatch": "needs a cluster",
    r"benchmarks\.public_data|pip install": "needs the internet",
    r"atmo ui ": "serves until it is stopped",
    r"\bpytest\b|\.ci/run|tests\.doc_commands": "runs the tests",
    r"benchmarks\.(campaign|cluster|tracking|reproduction|startup|start_up)\b": "has no short form",
    r"\bdata/|experiments/(aglibrary|routes)|benchmarks\.(speed|displib|route_selection)": PUBLIC_DATA,
}
# Later options overrule earlier ones, so these are put at the end of a command.
SHORTER = {
    r"atmo solve (?!.*--iterations)": "--time 2",
    r"atmo run .*--time": "--time 0.3",
    r"benchmarks\.quality": "--only bb1-w15 --seeds 1 --time 1 --front-time 1 --studies ttt front-default",
    r"benchmarks\.speed": "--time 1",
    r"benchmarks\.punctuality search": "--time 2",
    r"benchmarks\.displib": "--time 1 --only nor1_critical_0",
    r"benchmarks\.route_selection": "--time 1 --iterations 1",
    r"benchmarks\.energy": "--generations 2 --configs eett",
    r"benchmarks\.tuning": "--runs 30 --repeats 2 --tuners random atmo",
}
# Pages speak of files that the reader is taken to have.
STAND_INS = {"line.yaml": "examples/bergen-myrdal.yaml", "timetable.csv": "examples/bergen-myrdal.csv"}


def commands_of(page):
    """The commands of a page. A block that begins with `#!` is a script to save, and is left out."""
    for block in re.findall(r"^```sh\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE):
        if not block.startswith("#!"):
            for line in block.replace("\\\n", " ").splitlines():
                if command := re.sub(r"(^|\s+)# .*", "", line).strip():
                    yield command.removeprefix("./run ")


def copy_repository(folder):
    listed = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True)
    for name in filter(None, listed.split("\0")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)


def shorten(path):
    """Cut a campaign or a scenario down to a few short runs."""
    data = yaml.safe_load(path.read_text(encoding="utf-8"))
    if not isinstance(data, dict) or not re.match("atmo-(campaign|tuning)/", data.get("format", "")):
        return
    for key in data.keys() & {"instances", "test_instances"}:
        entry = data[key][0]
        if isinstance(entry, dict):
            entry = {name: value[:1] if isinstance(value, list) else value for name, value in entry.items()}
            entry |= {"generate": "bb"} if entry.get("generate") == "suite" else {}
        data[key] = [entry]
    data["budget"] = {"time": 0.3} if "time" in data["budget"] else {"iterations": 1}
    data |= {"runs": 12} if "runs" in data else {"seeds": [1]}
    path.write_text(yaml.safe_dump(data), encoding="utf-8")


def run(command, folder):
    """The end of the command's output if it fails, and otherwise None."""
    for word in command.split():
        if word in STAND_INS and not (folder / word).exists() and f"--out {word}" not in command:
            shutil.copy(folder / STAND_INS[word], folder / word)
        if word.endswith(".yaml") and re.search("atmo (run|tune) ", command) and (folder / word).exists():
            shorten(folder / word)
    command += "".join(f" {options}" for pattern, options in SHORTER.items() if re.search(pattern, command))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(folder)}
    environment.pop("MLFLOW_TRACKING_URI", None)
    words = ["timeout", "--verbose", "20m", "sh", "-c", command]
    done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)
    conflicts_left = done.returncode == 3 and "atmo solve" in command  # as may be at a short budget
    return None if done.returncode == 0 or conflicts_left else (done.stdout + done.stderr)[-1500:]


def run_page(page, folder, with_data):
    """Yield each command with what became of it."""
    unwritten = set()  # the results of the commands that were not run
    for command in commands_of(page):
        needs = [need for pattern, need in NEEDS.items() if re.search(pattern, f"{page.name}: {command}")]
        needs += ["needs the results of one that was not run"] * bool(unwritten & set(command.split()))
        if needs := [need for need in needs if not (with_data and need == PUBLIC_DATA)]:
            unwritten.update(re.findall(r"--out (\S+)", command))
            yield command, "not run", needs[0]
        else:
            output = run(command, folder)
            yield command, "ok" if output is None else "FAILED", output


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "pages", nargs="*", type=Path, default=[ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    )
    parser.add_argument("--data", action="store_true", help="give each copy this clone's public data")
    options, counts = parser.parse_args(), Counter()
    for page in options.pages:
        print(page.name, flush=True)
        with tempfile.TemporaryDirectory() as parent:
            copy_repository(folder := Path(parent, "atmo"))
            if options.data:
                (folder / "data").symlink_to(ROOT / "data")
            for command, outcome, detail in run_page(page, folder, options.data):
                counts[outcome] += 1
                print(f"  {outcome:8} {command}" + (f"\n{'':11}({detail})" if detail else ""), flush=True)
    print(", ".join(f"{number} {outcome}" for outcome, number in counts.items()))
    sys.exit(bool(counts["FAILED"]))


if __name__ == "__main__":
    main()
