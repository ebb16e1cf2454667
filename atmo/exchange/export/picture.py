"""A timetable's train graph as an SVG, PNG or PDF file."""

import io
from collections.abc import Sequence
from typing import Any

from atmo.exchange.export.fonts import fonts_for
from atmo.exchange.export.selection import Selection
from atmo.report.charts import chart_style
from atmo.report.train_graph import train_graph
from atmo.timetabling.checker.verdict import Conflict

_DOTS_PER_INCH = 200
_TEXT_AS_TEXT = {"svg.fonttype": "none", "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"]}


def train_graph_file(selection: Selection, conflicts: Sequence[Conflict], format: str, title: str) -> bytes:
    """A PDF has a page for each corridor. An SVG or a PNG shows the first."""
    import matplotlib

    content = io.BytesIO()
    figures = (
        train_graph(selection.instance, corridor, selection.journeys, conflicts, selection.span, title)
        for corridor in selection.corridors
    )
    # An SVG is drawn in the fonts of whoever opens it.
    fonts: dict[Any, Any] = (
        _TEXT_AS_TEXT if format == "svg" else {"font.family": fonts_for(selection.instance, title)}
    )
    with chart_style(), matplotlib.rc_context(fonts):
        if format == "pdf":
            from matplotlib.backends.backend_pdf import PdfPages

            with PdfPages(content, metadata={"CreationDate": None}) as pages:
                for figure in figures:
                    pages.savefig(figure)
        else:
            metadata = {"Date": None, "Creator": None} if format == "svg" else None
            next(figures).savefig(content, format=format, dpi=_DOTS_PER_INCH, metadata=metadata)
    return content.getvalue()
