"""How much of the time lost the bound on `ttt` explains, beside CP-SAT's bound and that of release 0.1.0.

    python -m benchmarks.bounds --out results/bounds

Each instance gets one run of `default` for `ttt` on one worker, whose budget is counted in CPU time. A run
that is in the folder already is not repeated.
"""

import argparse
import json
import time
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import atmo
from atmo.formats.files import write_text
from benchmarks.instances import instance_path

# CP-SAT's bound, and the least ttt and the highest bound of release 0.1.0. All had 60 s on two cores.
MARKS = {
    "bb1-w15": (1534594, 1536059, 1526073),
    "bb1-w30": (1453367, 1462040, 1425575),
    "bb1-w60": (1306101, 1389209, 1302824),
    "bb1-w90": (1271053, 1357143, 1269322),
    "trb1-w15": (1473641, 1476287, 1456955),
    "trb1-w30": (1336042, 1396993, 1328951),
    "trb1-w60": (1204527, 1278772, 1188512),
    "trb1-w90": (737602, 1221292, 1122951),
    "jaeren": (313427, 313427, 313427),
    "gjovik": (85712, 85712, 85712),
    "kongsvinger": (94809, 95207, 95009),
    "dovre": (None, 880282, 879235),
    "oslo": (None, 887588, 885701),
}
HEADINGS = (
    "Instance",
    "Alone",
    "`ttt`",
    "Bound",
    "CP-SAT's bound",
    "Gap",
    "0.1.0's gap",
    "Explained",
    "Run, s",
)


def measure(name: str, seconds: float, seed: int) -> dict[str, float]:
    with mock.patch("atmo.runtime.budget.time", SimpleNamespace(monotonic=time.process_time)):
        result = atmo.solve(instance_path(name), objectives="ttt", time=seconds, seed=seed, workers=1)
    ttt = result.front[0].values.ttt
    return {"alone": result.ttt_alone, "ttt": ttt, "bound": result.ttt_bound, "seconds": result.seconds}


def cells(name: str, run: dict[str, float]) -> list[str]:
    cpsat, old_ttt, old_bound = MARKS[name]
    gap, lost = run["ttt"] - run["bound"], run["ttt"] - run["alone"]
    figures = run["alone"], run["ttt"], run["bound"], cpsat, gap, old_ttt - old_bound
    return [
        f"`{name}`",
        *("none" if figure is None else f"{figure:.0f}" for figure in figures),
        f"{1 - gap / lost:.0%}" if gap else "optimal",
        f"{run['seconds']:.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--only", nargs="+", choices=MARKS, default=list(MARKS))
    parser.add_argument("--time", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    print("|", " | ".join(HEADINGS), "|\n" + "| --- " * len(HEADINGS) + "|")
    for name in options.only:
        path = options.out / f"{name}-{options.time:g}s-{options.seed}.json"
        if not path.exists():
            write_text(path, json.dumps(measure(name, options.time, options.seed)))
        print("|", " | ".join(cells(name, json.loads(path.read_text()))), "|", flush=True)


if __name__ == "__main__":
    main()
