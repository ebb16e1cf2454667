"""Matplotlib figures, in one style and with users' names as plain text."""

import contextlib
import io
import itertools
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
_MARKERS = "os^Dv"
_STYLE = {
    "text.parse_math": False,  # or a name with two dollar signs would be read as a formula
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e9ed",
    "legend.frameon": False,
    "svg.hashsalt": "atmo",
    "pdf.fonttype": 42,
}
_NO_DATE: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextlib.contextmanager
def chart_style() -> Iterator[None]:
    """The style of all figures. Make and render them inside this context."""
    import matplotlib

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


def panels(count: int, size: tuple[float, float] = (3.6, 2.7), columns: int = 3) -> tuple[Any, list[Any]]:
    """A figure and its axes, each of that size in inches."""
    from matplotlib.figure import Figure

    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Figure((size[0] * columns, size[1] * rows + 0.3), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def looks(names: Sequence[str]) -> dict[str, dict[str, str]]:
    """A colour and a marker for each name."""
    pairs = zip(names, itertools.cycle(_COLOURS), itertools.cycle(_MARKERS), strict=False)
    return {name: {"color": colour, "marker": marker} for name, colour, marker in pairs}


def rendered(figure: Any, format: str) -> bytes:
    """The figure as svg, pdf or png."""
    content = io.BytesIO()
    figure.savefig(content, format=format, dpi=130, metadata=_NO_DATE.get(format))
    figure.set_layout_engine("none")  # it is laid out now, which takes most of the time
    return content.getvalue()
