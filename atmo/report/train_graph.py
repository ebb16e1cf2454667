"""A corridor's train graph as a Matplotlib figure, with the marks of the page's."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from atmo.report.corridors import Corridor, location_name
from atmo.report.journeys import Journey, Passage, passages_on
from atmo.report.line_names import Point, place_names
from atmo.report.looks import LINE_COLOURS, category_colours, closed_places, importance, track_bands
from atmo.timetabling.checker.verdict import Conflict
from atmo.timetabling.model.clock_times import DAY, format_time
from atmo.timetabling.model.instance import Instance

_INK, _QUIET, _ALARM = "#1f2933", "#5c6773", "#d01124"
_PENS: dict[str, dict[str, Any]] = {"fixed": {"linewidth": 2}, "optional": {"linestyle": (0, (4, 2))}}
_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_NAME = 28
# In points.
_WIDTH, _ROW, _LOWEST, _HIGHEST, _NAME_SIZE, _LABEL_SIZE = 940, 11, 400, 1600, 6.5, 8


def train_graph(
    instance: Instance,
    corridor: Corridor,
    journeys: list[Journey],
    conflicts: Sequence[Conflict] = (),
    span: tuple[int | None, int | None] = (None, None),
    title: str = "",
) -> Any:
    """Draw time across and distance down, within `chart_style`. An open end of `span` cuts nothing."""
    from matplotlib.figure import Figure

    height = min(max(_ROW * len(corridor.locations), _LOWEST), _HIGHEST) + 110
    figure = Figure((_WIDTH / 72, height / 72), layout="constrained")
    passages = passages_on(corridor, journeys)
    graph = _Graph(figure.add_subplot(), instance, corridor)
    graph.draw_bands()
    graph.draw_times(*_span(passages, span))
    graph.draw_closures(closed_places(instance))
    graph.draw_trains(passages)
    graph.draw_conflicts(conflicts, passages)
    graph.draw_locations(height - 110)
    heading = title if set(corridor.name.split(" – ")) <= set(re.split(r"\s*[–-]\s*", title)) else None
    graph.axes.set_title(
        _plain(heading or ": ".join(filter(None, (title, corridor.name))), 120),
        loc="left",
        fontsize=12,
        fontweight="bold",
        color=_INK,
    )
    graph.draw_legend()
    if layout := figure.get_layout_engine():
        layout.execute(figure)  # the names lie along the lines, so their slopes must be final
    figure.set_layout_engine("none")
    graph.draw_names(passages)
    return figure


class _Graph:
    def __init__(self, axes: Any, instance: Instance, corridor: Corridor) -> None:
        self.axes, self.corridor = axes, corridor
        self.places = {place.id: place for place in instance.locations}
        self.sections = {section.id: {section.from_, section.to} for section in instance.sections}
        self.y = dict(zip(corridor.locations, corridor.positions, strict=True))
        self.colours, self.importance = category_colours(instance), importance(instance)
        self.legend: dict[str, Any] = {}
        self.bands: dict[str, Any] = {}

    def draw_bands(self) -> None:
        positions = self.corridor.positions
        margin = (positions[-1] - positions[0]) / 60 or 1
        self.axes.set_ylim(positions[-1] + margin, positions[0] - margin)
        self.axes.spines[:].set_visible(False)
        self.axes.tick_params(which="both", length=0, labelsize=_LABEL_SIZE, labelcolor=_QUIET)
        for band in track_bands(self.corridor):
            ends = positions[band.first], positions[band.last]
            self.bands[band.name] = self.axes.axhspan(*ends, color=band.colour, linewidth=0, zorder=0)

    def draw_times(self, start: float, end: float) -> None:
        rough = (end - start) / 20
        step = next((60 * size for size in _MINUTES if 60 * size >= rough), DAY * math.ceil(rough / DAY))
        parts = next((n for n in (6, 5, 4, 3, 2) if step / n / 60 in _MINUTES), 1)
        ticks = _multiples(step, start, end)
        self.axes.set_xticks(ticks, [format_time(tick)[:-3] for tick in ticks])
        self.axes.set_xticks(_multiples(step // parts, start, end), minor=True)
        self.axes.set_xlim(start, end)
        self.axes.tick_params(axis="x", labeltop=True)
        self.axes.grid(False, axis="y")
        for which, alpha in (("major", 0.18), ("minor", 0.06)):
            self.axes.grid(True, which, "x", color=_INK, alpha=alpha, linewidth=0.6)
        for midnight in _multiples(DAY, max(start, 1), end) if step < DAY else ():
            self.axes.axvline(midnight, color=_INK, linewidth=0.7, linestyle=(0, (8, 3)))

    def draw_locations(self, height: float) -> None:
        """Name the locations. Where room is short, the ends come first, then the main stations."""
        ids, positions = self.corridor.locations, self.corridor.positions
        loops = {place for place in ids if len(self.places[place].tracks) > 1}
        for place in ids:
            style = "solid" if place in loops else "dotted"
            self.axes.axhline(self.y[place], color=_INK, alpha=0.3, linewidth=0.6, linestyle=style, zorder=1)
        room = (positions[-1] - positions[0]) * (_LABEL_SIZE + 1) / height
        named: list[str] = []
        for place in dict.fromkeys(
            [ids[0], ids[-1], *sorted(ids, key=lambda place: -self.importance[place])]
        ):
            if all(abs(self.y[place] - self.y[other]) >= room for other in named):
                named.append(place)
        ticks = [self.y[place] for place in named]
        self.axes.set_yticks(ticks, [self._name(place) for place in named])
        for place, label in zip(named, self.axes.get_yticklabels(), strict=True):
            label.set_color(_INK if place in loops else _QUIET)
        if self.corridor.by_km:
            side = self.axes.secondary_yaxis("right")
            side.set_yticks(ticks, [f"{tick:.1f}" + " km" * (not rank) for rank, tick in enumerate(ticks)])
            side.tick_params(length=0, labelsize=_LABEL_SIZE, labelcolor=_QUIET)
            side.spines[:].set_visible(False)

    def draw_closures(self, closures: Sequence[dict[str, Any]]) -> None:
        ranks, positions = self.corridor.locations, self.corridor.positions
        for closure in closures:
            one, other = closure["locations"]
            if {one, other} <= self.y.keys() and abs(ranks.index(one) - ranks.index(other)) <= 1:
                half = (positions[-1] - positions[0]) / 150 * (one == other)
                self.legend["closed"] = self.axes.fill_between(
                    (closure["start"], closure["end"]),
                    self.y[one] - half,
                    self.y[other] + half,
                    color=_INK,
                    alpha=0.25,
                    linewidth=0,
                )

    def draw_trains(self, passages: Sequence[Passage]) -> None:
        from matplotlib.lines import Line2D

        width = 0.7 if len(passages) > 150 else 1.1
        kinds: dict[str, Any] = {}
        for passage in passages:
            group, (name, colour) = passage.journey.group, self._colour(passage)
            pen: dict[str, Any] = {"linewidth": width} | _PENS.get(group.type if group else "", {})
            times, positions = zip(*self._corners(passage), strict=True)
            self.axes.add_line(Line2D(times, positions, color=colour, label=passage.journey.name, **pen))
            self.legend.setdefault(name, Line2D([], [], color=colour, linewidth=2.2))
            if group and group.type in _PENS:
                kinds.setdefault(group.type, Line2D([], [], color=_INK, **pen))
        self.legend |= kinds

    def draw_conflicts(self, conflicts: Sequence[Conflict], passages: Sequence[Passage]) -> None:
        """Draw a ring for each conflict, where the second train enters or, in a link, departs."""
        entries = {}
        for passage in passages:
            for row, after in zip(passage.rows, [*passage.rows[1:], None], strict=True):
                entries[row[:2], row.arrival, frozenset([row.location]), "track"] = row.location
                entries[row[:2], row.departure, frozenset([row.location]), "link"] = row.location
                if after:
                    ends = frozenset([row.location, after.location])
                    entries[row[:2], row.departure, ends, "section"] = row.location
        points = []
        for one in conflicts:
            kind = "link" if one.is_link else "section" if one.track is None else "track"
            ends = frozenset(self.sections[one.resource] if kind == "section" else [one.resource])
            if (place := entries.get((one.second, one.time, ends, kind))) is not None:
                points.append((one.time, self.y[place]))
        if points:
            pen = {
                "marker": "o",
                "markersize": 11,
                "fillstyle": "none",
                "markeredgewidth": 1.5,
                "linestyle": "",
            }
            self.legend["conflict"] = self.axes.plot(
                *zip(*points, strict=True), color=_ALARM, label="conflicts", **pen
            )[0]

    def draw_legend(self) -> None:
        from matplotlib.patches import Patch

        bands = {
            name: Patch(facecolor=band.get_facecolor(), edgecolor=_QUIET, linewidth=0.4)
            for name, band in self.bands.items()
        }
        spacing = {} if self.corridor.by_km else {"locations spaced by run time": Patch(visible=False)}
        entries = self.legend | bands | spacing
        options = {"loc": "outside lower center", "ncols": 8, "fontsize": _LABEL_SIZE, "labelcolor": _INK}
        if entries:
            # A label that begins with "_" would be dropped from the legend.
            self.axes.figure.legend(entries.values(), [f" {_plain(name, 36)}" for name in entries], **options)

    def draw_names(self, passages: Sequence[Passage]) -> None:
        to_points = self.axes.transData + self.axes.figure.dpi_scale_trans.inverted()
        left, right = (72 * to_points.transform((time, 0))[0] for time in self.axes.get_xlim())
        lines = [
            [(72 * x, 72 * y) for x, y in to_points.transform(list(self._corners(one)))] for one in passages
        ]
        texts = [_plain(passage.journey.name) for passage in passages]
        spots = place_names(lines, [0.58 * _NAME_SIZE * len(text) for text in texts], left, right)
        for passage, text, spot in zip(passages, texts, spots, strict=True):
            if spot:
                style = {"ha": "center", "va": "bottom", "rotation_mode": "anchor", "fontsize": _NAME_SIZE}
                at = to_points.inverted().transform((spot.x / 72, spot.y / 72))
                self.axes.text(*at, text, rotation=spot.degrees, color=self._colour(passage)[1], **style)

    def _corners(self, passage: Passage) -> Iterator[Point]:
        for row in passage.rows:
            yield row.arrival, self.y[row.location]
            yield row.departure, self.y[row.location]

    def _colour(self, passage: Passage) -> tuple[str, str]:
        """A train's colour and its name in the legend: by category, or by direction if there is only one."""
        if self.colours:
            return passage.journey.category, self.colours[passage.journey.category]
        return f"towards {self._name(self.corridor.locations[-passage.down])}", LINE_COLOURS[not passage.down]

    def _name(self, place: str) -> str:
        return _plain(location_name(self.places[place]))


def _span(passages: Sequence[Passage], wanted: tuple[int | None, int | None]) -> tuple[float, float]:
    times = [time for one in passages for row in one.rows for time in (row.arrival, row.departure)] or [0]
    margin = max(150, (max(times) - min(times)) / 100)
    start, end = wanted
    first = max(0, min(times) - margin) if start is None else start
    if end is not None:
        return first if first < end else end - 3600, end
    return first, max(max(times) + margin, first + 300)


def _multiples(step: int, start: float, end: float) -> range:
    return range(math.ceil(start / step) * step, math.floor(end) + 1, step)


def _plain(text: str, longest: int = _LONGEST_NAME) -> str:
    legal = _NOT_IN_XML.sub(" ", text)
    return legal if len(legal) <= longest else f"{legal[: longest - 1]}…"
