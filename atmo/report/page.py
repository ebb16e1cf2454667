"""The report as one HTML file that asks nothing of the network."""

import base64
import hashlib
import html
import json
from importlib.resources import files
from string import Template

from atmo.report.content import page_content
from atmo.timetabling.result import Result

# They share one scope, in this order.
_SCRIPTS = (
    "elements.js",
    "measures.js",
    "trains.js",
    "summary.js",
    "front_plot.js",
    "front_table.js",
    "graph_frame.js",
    "graph_trains.js",
    "graph.js",
    "main.js",
)


def render_report(result: Result) -> str:
    """The front as a plot and a table, and each of its timetables as a train graph."""
    content = page_content(result)
    script = "\n".join(map(_asset, _SCRIPTS))
    return Template(_asset("page.html")).substitute(
        name=html.escape(content["name"]),
        style=_asset("page.css"),
        # Without a "<", no name in the data can end its script element or open a comment.
        content=json.dumps(content, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return (files("atmo.report") / "assets" / name).read_text(encoding="utf-8")
