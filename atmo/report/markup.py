"""Parts of a page that needs no script. Every text given here is escaped."""

import base64
import math
from collections.abc import Iterable, Sequence
from html import escape

Cell = str | float | None
STYLE = """
body { max-width: 78rem; }
h2 { margin-bottom: 0.4rem; }
img { max-width: 100%; }
.scrolling { max-height: 32rem; }
tbody tr { cursor: auto; }
"""


def figure_text(cell: Cell) -> str:
    """A number as text: whole numbers in full, others to three significant digits or to the unit."""
    if isinstance(cell, str):
        return cell
    if cell is None or not math.isfinite(cell):
        return "–"
    return f"{cell:,.0f}" if cell == round(cell) or abs(cell) >= 100 else f"{cell:.3g}"


def heading(title: str, subtitle: str) -> str:
    return f'<h1>{escape(title)}</h1><p class="quiet">{escape(subtitle)}</p>'


def section(title: str, *parts: str, alarm: bool = False) -> str:
    """A section of the page. `parts` are markup from this module, so they are not escaped again."""
    opening = '<section class="alarm">' if alarm else "<section>"
    return f"{opening}<h2>{escape(title)}</h2>{''.join(parts)}</section>"


def paragraph(text: str, *, quiet: bool = False) -> str:
    return ('<p class="quiet">' if quiet else "<p>") + f"{escape(text)}</p>"


def table(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    listed = list(rows)
    numeric = [not any(isinstance(row[at], str) for row in listed) for at in range(len(header))]

    def line(tag: str, cells: Sequence[Cell]) -> str:
        openings = (f'<{tag} class="number">' if number else f"<{tag}>" for number in numeric)
        pairs = zip(openings, map(figure_text, cells), strict=True)
        return "<tr>" + "".join(f"{opening}{escape(text)}</{tag}>" for opening, text in pairs) + "</tr>"

    head, body = line("th", header), "".join(line("td", row) for row in listed)
    return f'<div class="scrolling"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'


def picture(svg: bytes, description: str) -> str:
    return (
        f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">'
    )
