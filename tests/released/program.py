"""A user's program that calls every function and reads every field that version 0.1.0 documented.

It runs in a folder that holds the files of `stored`, and is given the repository's `examples`.
"""

import datetime
import sys
from operator import attrgetter
from pathlib import Path

import atmo

QUICK = {"iterations": 1, "seed": 2, "workers": 1, "address": None}


def read(thing, fields):
    return attrgetter(*fields.split())(thing)


def solving(examples):
    instance, seen = atmo.load_instance(path="line.yaml"), []
    assert isinstance(instance, atmo.Instance)
    read(instance, "format name stability_cap")
    read(instance.locations[0], "id name km lat lon separation tracks")
    read(instance.sections[0], "id from_ to one_way headway exit_headway crossing headway_rules runs curves")
    read(instance.sections[0].runs[0], "stock direction time energy energy_slope headway_slope")
    read(
        instance.groups[0],
        "id category type count period priority stock step run_slack tolerance demand locked",
    )
    read(instance.groups[0].calls[0], "location arrival departure dwell tracks mode tolerance section stock")
    read(instance.groups[0].calls[0], "min_run max_run lock")
    assert instance.sections[0].crossing == 30

    changes = {"milp": False, "grudge_step": 0.3, "n_walkers": 2, "bargain_share": 0.2, "clash_price": 500}
    result = atmo.solve(
        instance, config="default", changes=changes, time=30, on_progress=seen.append, **QUICK
    )
    assert isinstance(result, atmo.Result)
    assert isinstance(seen[-1], atmo.Progress)
    read(seen[-1], "stage seconds iterations ants conflicts front_size")
    read(result, "instance start config seed workers objectives iterations ants seconds notes archive trace")
    read(result, "first_conflict_free_seconds ttt_alone ttt_bound diagnosis")
    assert (result.conflict_free, result.interrupted) == (True, False)
    assert changes.items() <= result.parameters.items()
    best = result.front[0]
    assert isinstance(best, atmo.Solution)
    read(best, "id stage time_lost labels")
    ttt, ec, st, ntr, cfl = best.values
    assert (ttt, ec, st, ntr, cfl, None) == read(best.values, "ttt ec st ntr cfl ptt")
    assert (ttt, cfl) == (1620, 0)
    assert atmo.Values(ttt, ec, st, ntr, cfl) == best.values

    atmo.save_results(result=result, folder="mine", overwrite=True)
    assert [one.values for one in atmo.load_results(folder="mine").front] == [
        one.values for one in result.front
    ]
    assert Path("mine/front.csv").read_text().startswith("id,ttt,ec,st,ntr,cfl,stage")
    atmo.save_timetable(timetable=best.timetable, path="mine.csv", overwrite=True)
    assert atmo.load_timetable(path="mine.csv", instance=instance) == best.timetable
    again = atmo.solve("line.yaml", changes=changes, objectives=["ttt"], start="mine.csv", **QUICK)
    assert again.start.timetable == best.timetable


def checking(examples):
    instance = atmo.load_instance("line.yaml")
    calls = {"up": zip("ABC", (0, 360, 810), strict=True), "down": zip("CBA", (0, 450, 810), strict=True)}
    rows = [
        atmo.Row(group, 1, place, 25200 + time, 25200 + time, "1", "pass" if place == "B" else "stop")
        for group, own in calls.items()
        for place, time in own
    ]
    assert read(rows[0], "group train location arrival departure track mode") == rows[0]
    rows[0] = rows[0]._replace(track="9")
    verdict = atmo.check_timetable(instance=instance, timetable=atmo.Timetable(tuple(rows)))
    assert isinstance(verdict, atmo.Verdict)
    assert (verdict.passes, verdict.values.cfl) == (False, 1)
    assert read(verdict.faults[0], "group train location text")[:3] == ("up", 1, "A")
    read(verdict.conflicts[0], "place first second time buffer")


def diagnosing(examples):
    text = Path("line.yaml").read_text().replace("[07:00, 07:20]", "07:00")
    Path("impossible.yaml").write_text(text)
    diagnosis = atmo.solve("impossible.yaml", **QUICK).diagnosis
    assert isinstance(diagnosis, atmo.Diagnosis)
    assert read(diagnosis, "proved trains place time")[0]
    read(diagnosis.widenings[0], "group locations earlier later")


def generating(examples):
    made = atmo.generate(line="bb", seed=1, window=30, removed=5, size=1)
    assert isinstance(made, atmo.Generated)
    assert atmo.check_timetable(made.instance, made.timetable).passes
    assert atmo.parse_instance(data=made.data, source="made") == made.instance
    atmo.save_instance(data=made.data, path="made.json", overwrite=True)
    assert isinstance(next(atmo.generate_suite(seed=1, size=1)), atmo.Generated)


def exchanging(examples):
    Path("tracks.csv").write_text("station,to,tracks,headway\nHarbour,Summit,,300\nLake,,2,\n")
    options = {"date": None, "routes": (), "span": (6 * 3600, 8 * 3600), "window": 10, "tracks": "tracks.csv"}
    imported = atmo.import_instance(
        kind="gtfs", source=examples / "valley-gtfs", extra=("Harbour", "Summit"), every=60, **options
    )
    assert isinstance(imported, atmo.Imported)
    _, instance, timetable, _ = read(imported, "data instance timetable assumptions")
    atmo.save_imported(imported=imported, path="valley.yaml", overwrite=True)
    assert atmo.load_timetable("valley-published.csv", atmo.load_instance("valley.yaml")).rows
    atmo.save_tables(instance=instance, path="valley-tables", overwrite=True)
    assert atmo.import_instance("tables", "valley-tables").instance == instance
    day = datetime.date(2030, 1, 7)
    feed = atmo.Feed(date=day, until=day, timezone="Europe/Oslo", agency="Valley", url="https://example.org")
    assert feed == atmo.Feed(day, day, "Europe/Oslo", "Valley", "https://example.org")
    atmo.export_timetable(
        instance=instance, timetable=timetable, path="valley.zip", feed=feed, overwrite=True
    )
    atmo.export_timetable(instance, timetable, "valley.xlsx", corridor=1, span=(6 * 3600, None))
    atmo.export_timetable(instance, timetable, "valley.svg", between=["Harbour", "Lake"], title="Morning")
    assert "Morning" in Path("valley.svg").read_text()


def dispatching(examples):
    options = {"algorithm": "default", "objective": "cost", "changes": {"walkers": 2}, "time": 30}
    result = atmo.dispatch(problem="problem.json", links="links.yaml", closed=[], **options, **QUICK)
    assert isinstance(result, atmo.DispatchResult)
    assert result.status in ("optimal", "feasible")
    assert result.value == result.values["cost"] == 13
    read(result, "bound solution_text infeasible seconds trace notes")
    atmo.save_dispatch(result=result, folder="dispatched", overwrite=True)


def experimenting(examples):
    where = {"workers": 1, "address": None, "mlflow": False}
    ran = atmo.run_campaign(campaign="dispatching.yaml", out="anew", time=None, retry_failed=True, **where)
    assert isinstance(ran, atmo.CampaignResult)
    assert read(ran, "done failed left new tracking_error") == (2, 0, 0, 2, None)
    comparison = atmo.compare(folder="anew", baseline="default", mlflow=False)
    assert isinstance(comparison, atmo.Comparison)
    assert read(comparison, "summary pairs configs tracking_error")[3] is None
    findings = atmo.tune(scenario="tune-default.yaml", out="tune-default", **where)
    assert isinstance(findings, atmo.Findings)
    read(findings, "importance ablation runs failed")
    assert findings.verdict is None or read(findings.verdict, "outcome text")
    for candidate in (findings.winner, *findings.candidates):
        read(candidate, "number values runs cost")


def failing(examples):
    assert issubclass(atmo.InputError, ValueError)
    assert issubclass(atmo.InputWarning, UserWarning)
    assert issubclass(atmo.WorkerError, Exception)
    try:
        atmo.load_instance("missing.yaml")
    except atmo.InputError:
        return
    raise AssertionError("a missing file was not refused")


PARTS = (solving, checking, diagnosing, generating, exchanging, dispatching, experimenting, failing)

if __name__ == "__main__":
    for part in PARTS:
        part(Path(sys.argv[1]))
