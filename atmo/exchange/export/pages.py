"""A4 pages of text, lines and bands, as a PDF. Lengths are points, from the top left corner."""

import io
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, Literal

from atmo.report.charts import chart_style
from atmo.runtime.activity import tracked

WIDTH, HEIGHT, MARGIN = 595, 842, 36
TOP, BOTTOM = 84, 796  # of the space between a page's heading and its foot
INK, PALE, BAND = "#000000", "#555555", "#e9edf1"


class Page:
    def __init__(self, heading: str, subheading: str, foot: str) -> None:
        self._marks: list[Callable[[Any], None]] = []
        self.text(MARGIN, 52, heading, 17, bold=True, width=WIDTH - 2 * MARGIN)
        self.text(MARGIN, 68, subheading, 9, colour=PALE, width=WIDTH - 2 * MARGIN)
        self.text(MARGIN, BOTTOM + 18, foot, 7, colour=PALE, width=WIDTH - 2 * MARGIN - 40)

    def text(
        self,
        x: float,
        baseline: float,
        text: str,
        size: float,
        *,
        width: float = WIDTH,
        align: Literal["left", "center", "right"] = "left",
        bold: bool = False,
        colour: str = INK,
    ) -> None:
        """Text that is wider than `width` is set smaller, and if that is not enough, cut short."""
        text = " ".join(text.split())
        size = max(0.7 * size, min(size, width / max(0.1, text_width(text, 1, bold))))
        if text_width(text, size, bold) > width + 0.1:
            while text and text_width(f"{text}…", size, bold) > width:
                text = text[:-1]
            text += "…"
        left = x - {"left": 0, "center": 0.5, "right": 1}[align] * text_width(text, size, bold)
        if text:
            self._marks.append(partial(_draw_text, left, HEIGHT - baseline, text, _font(size, bold), colour))

    def box(self, x: float, y: float, width: float, height: float, colour: str = INK) -> None:
        """A filled rectangle. A thin one is a line."""
        self._marks.append(partial(_draw_box, x, HEIGHT - y - height, width, height, colour))

    def draw(self, renderer: Any) -> None:
        for mark in self._marks:
            mark(renderer)


def printed(lay_out: Callable[[], Sequence[Page]], fonts: list[str]) -> bytes:
    """The pages that `lay_out` makes in these fonts, numbered."""
    import matplotlib
    from matplotlib.artist import Artist
    from matplotlib.backends.backend_pdf import PdfPages
    from matplotlib.figure import Figure

    content = io.BytesIO()
    with chart_style(), matplotlib.rc_context({"font.family": fonts}):
        _font.cache_clear()
        _letter_width.cache_clear()
        pages = lay_out()
        with PdfPages(content, metadata={"CreationDate": None}) as file:
            for number, page in enumerate(tracked(pages, "Drawing", "pages"), 1):
                page.text(
                    WIDTH - MARGIN, BOTTOM + 18, f"{number} / {len(pages)}", 7, align="right", colour=PALE
                )
                # One artist draws the whole page: one for each cell would take ten times as long.
                figure, artist = Figure((WIDTH / 72, HEIGHT / 72)), Artist()
                artist.draw = page.draw  # type: ignore[method-assign]
                figure.add_artist(artist)
                file.savefig(figure)
    return content.getvalue()


def text_width(text: str, size: float, bold: bool = False) -> float:
    return size * sum(_letter_width(letter, bold) for letter in text)


@lru_cache(maxsize=4096)
def _letter_width(letter: str, bold: bool) -> float:
    from matplotlib.textpath import text_to_path

    between, without = (
        text_to_path.get_text_width_height_descent(text, _font(100, bold), False)[0]
        for text in (f"|{letter}|", "||")
    )
    return float(between - without) / 100


@lru_cache(maxsize=256)
def _font(size: float, bold: bool) -> Any:
    from matplotlib.font_manager import FontProperties

    return FontProperties(size=size, weight="bold" if bold else "normal")


def _draw_text(x: float, y: float, text: str, font: Any, colour: str, renderer: Any) -> None:
    context = renderer.new_gc()
    context.set_foreground(colour)
    renderer.draw_text(context, x, y, text, font, 0)
    context.restore()


def _draw_box(x: float, y: float, width: float, height: float, colour: str, renderer: Any) -> None:
    from matplotlib.colors import to_rgba
    from matplotlib.path import Path
    from matplotlib.transforms import Affine2D

    context = renderer.new_gc()
    context.set_linewidth(0)
    renderer.draw_path(
        context, Path.unit_rectangle(), Affine2D().scale(width, height).translate(x, y), to_rgba(colour)
    )
    context.restore()
