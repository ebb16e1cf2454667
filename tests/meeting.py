"""Results for two trains that meet on single track, made without the solver."""

from tests.report.results import network, result_of, timetable_of

LINE = network({"up": "AB", "down": "BA"})


def result(*gaps, **changes):
    """A timetable for each gap between the two trains' starts. Below 600 s they clash."""
    timetables = [timetable_of(LINE, {"up": 0, "down": gap}) for gap in gaps]
    return result_of(LINE, timetables, **changes)
