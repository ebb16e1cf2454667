"""Small sources of each kind, to change for a test."""

import json
import shutil

from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.model.clock_times import format_time
from tests.commands import ROOT

FEED = ROOT / "examples" / "valley-gtfs"

RAILML = """<?xml version="1.0" encoding="UTF-8"?>
<railml version="2.2" xmlns="http://www.railml.org/schemas/2013">
  <infrastructure id="i"><operationControlPoints>
    <ocp id="a" code="A" name="Zürich"/><ocp id="b" code="B"/><ocp id="c" code="C"/><ocp id="d" code="D"/>
  </operationControlPoints></infrastructure>
  <timetable id="t">
    <timetablePeriods><timetablePeriod id="year" startDate="2027-03-01"/></timetablePeriods>
    <operatingPeriods>
      <operatingPeriod id="all" timetablePeriodRef="year" bitMask="1111111"/>
      <operatingPeriod id="tuesday" timetablePeriodRef="year" bitMask="0100000"/>
    </operatingPeriods>
    <categories><category id="ic" code="IC"/></categories>
    <trainParts>
      <trainPart id="p1" categoryRef="ic"><operatingPeriodRef ref="all"/><ocpsTT>
        <ocpTT ocpRef="a" ocpType="stop"><times scope="scheduled" departure="23:50:00.4"/></ocpTT>
        <ocpTT ocpRef="b" ocpType="pass"><times scope="scheduled"/></ocpTT>
        <ocpTT ocpRef="c" ocpType="stop"><times scope="scheduled" arrival="00:10:00"/></ocpTT>
      </ocpsTT></trainPart>
      <trainPart id="p2" categoryRef="ic"><operatingPeriodRef ref="all"/><ocpsTT>
        <ocpTT ocpRef="c" ocpType="stop"><times scope="scheduled" departure="00:15:00"/></ocpTT>
        <ocpTT ocpRef="b" ocpType="stop"><times scope="scheduled" departure="00:26:00" departureDay="1"/>
          <stopDescription><stopTimes minimalTime="PT1M"/></stopDescription></ocpTT>
        <ocpTT ocpRef="d" ocpType="stop"><times scope="scheduled" arrival="00:30:00" arrivalDay="1"/></ocpTT>
      </ocpsTT></trainPart>
      <trainPart id="p3" trainNumber="8"><operatingPeriodRef ref="tuesday"/><ocpsTT>
        <ocpTT ocpRef="d" ocpType="stop"><times scope="scheduled" departure="08:00:00"/></ocpTT>
        <ocpTT ocpRef="b" ocpType="stop"><times scope="scheduled"/></ocpTT>
      </ocpsTT></trainPart>
    </trainParts>
    <trains>
      <train id="night" type="commercial" name="Night">
        <trainPartSequence sequence="1"><trainPartRef ref="p1"/></trainPartSequence></train>
      <train id="seven" type="operational" trainNumber="7">
        <trainPartSequence sequence="2"><trainPartRef ref="p2"/></trainPartSequence>
        <trainPartSequence sequence="1"><trainPartRef ref="p1"/></trainPartSequence></train>
    </trains>
  </timetable>
</railml>
"""


def feed(folder, **tables):
    """The example feed, with tables replaced, changed by a function or, with None, removed."""
    path = shutil.copytree(FEED, folder / "feed")
    for name, change in tables.items():
        file = path / f"{name}.txt"
        if change is None:
            file.unlink()
        else:
            file.write_text(change(file.read_text()) if callable(change) else change, encoding="utf-8")
    return path


def feed_of(folder, **trips):
    """A feed without positions, of trips such as `"A 7:00, B 7:10-7:12, C"`."""
    calls = [
        (trip, number, *call.strip().partition(" ")[::2])
        for trip, text in trips.items()
        for number, call in enumerate(text.split(","))
    ]
    rows = (
        f"{trip},{at.split('-')[0]},{at.split('-')[-1]},{stop},{number}\n" for trip, number, stop, at in calls
    )
    return feed(
        folder,
        frequencies=None,
        stops="stop_id,stop_name\n" + "".join(f"{stop},{stop}\n" for stop in {call[2] for call in calls}),
        trips="route_id,service_id,trip_id\n" + "".join(f"local,daily,{trip}\n" for trip in trips),
        stop_times="trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" + "".join(rows),
    )


def netzgrafik():
    """One line from A at :50 through B, without a stop, to C."""

    def section(number, ends, ports, leaves, arrives):
        times = {
            "sourceDeparture": leaves,
            "targetArrival": arrives,
            "targetDeparture": 60 - arrives,
            "sourceArrival": 60 - leaves,
            "travelTime": (arrives - leaves) % 60,
        }
        keys = ("sourceNodeId", "targetNodeId", "sourcePortId", "targetPortId")
        fields = {"id": number, "trainrunId": 1} | dict(zip(keys, (*ends, *ports), strict=True))
        return fields | {key: {"time": time} for key, time in times.items()}

    nodes = [
        {"id": at, "betriebspunktName": name, "perronkanten": 2} for at, name in enumerate(["A ", "B", "C"])
    ]
    nodes[1]["transitions"] = [{"port1Id": 11, "port2Id": 12, "isNonStopTransit": True}]
    return {
        "nodes": nodes,
        "trainrunSections": [section(2, (1, 2), (12, 13), 5, 20), section(1, (0, 1), (10, 11), 50, 5)],
        "trainruns": [{"id": 1, "name": "5", "categoryId": 0, "frequencyId": 0, "trainrunTimeCategoryId": 0}],
        "metadata": {
            "trainrunCategories": [{"id": 0, "shortName": "IC", "sectionHeadway": 3}],
            "trainrunFrequencies": [{"id": 0, "frequency": 60, "offset": 0}],
            "trainrunTimeCategories": [{"id": 0, "dayTimeInterval": [], "weekday": []}],
        },
    }


def saved(folder, content, name="source"):
    path = folder / name
    path.write_text(content if isinstance(content, str) else json.dumps(content, indent=1), encoding="utf-8")
    return path


def journey(imported, group, train=1):
    """Such as `A 07:00, (B 07:05), C 07:10-07:12`, with passes in brackets."""

    def told(row):
        times = "-".join(
            format_time(at).removesuffix(":00") for at in dict.fromkeys((row.arrival, row.departure))
        )
        return f"{row.location} {times}" if row.mode == "stop" else f"({row.location} {times})"

    return ", ".join(told(row) for row in imported.timetable.rows if row[:2] == (group, train))


def counts(imported):
    return {group.id: group.count for group in imported.instance.groups}


def tracks(imported):
    """By station, or by a line's two stations joined in alphabetical order."""
    return {"".join(sorted((one.station, one.to))): one.tracks for one in imported.assumptions if one.tracks}


def notes(imported):
    return "\n".join(assumption.note for assumption in imported.assumptions)


def passes(imported):
    return check_timetable(imported.instance, imported.timetable).passes


def checks(imported):
    return "\n".join(one.note for one in imported.assumptions if one.note.startswith("Check: "))


def conflicts(imported):
    """Where the published timetable has conflicts. It never breaks a rule."""
    verdict = check_timetable(imported.instance, imported.timetable)
    assert not verdict.faults
    return {conflict.resource for conflict in verdict.conflicts}


def group(imported, name):
    return next(one for one in imported.instance.groups if one.id == name)


def links(imported):
    return {(link.kind, link.from_, link.to) for link in imported.instance.links}


def hourly(name, text, hours=range(6, 12)):
    """Trips for `feed_of`, from one whose hours are written as `h`, and the next one as `H`."""
    return {f"{name}{hour}": text.replace("h:", f"{hour}:").replace("H:", f"{hour + 1}:") for hour in hours}
