"""What a campaign's folder holds, without what depends on the clock or the machine."""

import pandas as pd

TIMED = ["seconds", "first_feasible_seconds", "started", "wall_seconds", "attempts", "hardware"]


def runs(folder):
    return pd.read_parquet(folder / "runs.parquet")


def assert_same_results(one, other):
    for name, order in [("runs.parquet", ["run"]), ("fronts.parquet", ["run", "point"]), ("solutions", [])]:
        tables = [pd.read_parquet(folder / name) for folder in (one, other)]
        tables = [table.drop(columns=TIMED, errors="ignore") for table in tables]
        tables = [table.sort_values(order or ["run", "point"], ignore_index=True) for table in tables]
        assert len(tables[0])
        pd.testing.assert_frame_equal(tables[0][tables[1].columns], tables[1])  # a sample lacks later columns
