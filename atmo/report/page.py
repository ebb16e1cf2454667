"""The report on timetables."""

from atmo.report.assembly import assemble_page, asset
from atmo.report.content import page_content
from atmo.report.variant import Variant
from atmo.timetabling.result import Result

_SCRIPTS = (
    "trains.js",
    "data_table.js",
    "summary.js",
    "front_plot.js",
    "front_table.js",
    "comparison.js",
    "graph_frame.js",
    "graph_trains.js",
    "graph_layers.js",
    "graph_notes.js",
    "graph.js",
    "occupation.js",
    "time_lost.js",
    "findings.js",
    "savings.js",
    "changes.js",
    "punctuality.js",
    "capacity.js",
    "stretch.js",
    "desk.js",
    "main.js",
)


def render_report(result: Result) -> str:
    """The front as a plot and a table, and each of its timetables as a train graph."""
    return render_variants(Variant.of(result))


def render_variants(first: Variant, second: Variant | None = None) -> str:
    """The report on any timetables, and with `second` on two variants side by side."""
    content = page_content([first, second] if second else [first])
    return assemble_page(
        title=content["name"],
        body=asset("report.html"),
        content=content,
        scripts=[asset(name) for name in _SCRIPTS],
        styles=[asset("report.css")],
    )
