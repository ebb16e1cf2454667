"""A run's front as a small SVG picture. Matplotlib would cost more than all else that is sent for a run."""

import itertools
from collections.abc import Iterator, Sequence
from html import escape

from atmo.contract import Objective, Point

_WIDTH, _HEIGHT = 440, 320  # of a panel
_ACROSS, _UP = (90, 410), (265, 40)  # where the least and the greatest value lie in it
_COLUMNS = 2
_FEASIBLE, _INFEASIBLE = 'fill="#0072b2"', 'fill="none" stroke="#d55e00"'


def front_picture(front: Sequence[Point], objectives: Sequence[Objective]) -> bytes:
    """A panel for each pair of objectives. A single objective is drawn against the conflicts."""
    axes = [
        (", ".join(filter(None, [one.name, one.unit])), [point.values[at] for point in front])
        for at, one in enumerate(objectives)
    ]
    axes += [("conflicts", [float(point.violations) for point in front])] * (2 - len(axes))
    pairs = list(itertools.combinations(axes, 2))
    width, height = _WIDTH * min(len(pairs), _COLUMNS), _HEIGHT * -(-len(pairs) // _COLUMNS)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif"'
        ' font-size="12" text-anchor="middle"><rect width="100%" height="100%" fill="white"/>'
    ]
    if any(point.violations for point in front):
        parts.append(f'<text x="{width / 2}" y="16" fill="#d55e00">Hollow points have conflicts.</text>')
    for number, (across, up) in enumerate(pairs):
        row, column = divmod(number, _COLUMNS)
        parts += [
            f'<g transform="translate({column * _WIDTH} {row * _HEIGHT})">',
            *_panel(front, across, up),
            "</g>",
        ]
    return "\n".join([*parts, "</svg>"]).encode()


def _panel(
    front: Sequence[Point], across: tuple[str, list[float]], up: tuple[str, list[float]]
) -> Iterator[str]:
    left, right, bottom, top = _ACROSS[0] - 10, _ACROSS[1] + 10, _UP[0] + 10, _UP[1] - 10
    for label, x in _ticks(across[1], _ACROSS):
        yield f'<path d="M{x} {top}V{bottom}" stroke="#e6e9ed"/>'
        yield f'<text x="{x}" y="{bottom + 16}">{label}</text>'
    for label, y in _ticks(up[1], _UP):
        yield f'<path d="M{left} {y}H{right}" stroke="#e6e9ed"/>'
        yield f'<text x="{left - 5}" y="{y + 4}" text-anchor="end">{label}</text>'
    yield f'<path d="M{left} {top}V{bottom}H{right}" fill="none" stroke="black"/>'
    yield f'<text x="{sum(_ACROSS) / 2}" y="{bottom + 36}">{escape(across[0])}</text>'
    yield f'<text transform="translate(14 {sum(_UP) / 2}) rotate(-90)">{escape(up[0])}</text>'
    for point, x, y in zip(front, _placed(across[1], _ACROSS), _placed(up[1], _UP), strict=True):
        yield f'<circle cx="{x}" cy="{y}" r="4" {_INFEASIBLE if point.violations else _FEASIBLE}/>'


def _ticks(values: list[float], ends: tuple[int, int]) -> Iterator[tuple[str, float]]:
    marks = sorted({min(values), (min(values) + max(values)) / 2, max(values)})
    labels = (f"{mark:,.0f}" if abs(mark) >= 10_000 else f"{mark:,.5g}" for mark in marks)
    return zip(labels, _placed(marks, ends), strict=True)


def _placed(values: list[float], ends: tuple[int, int]) -> list[float]:
    least, spread = min(values), max(values) - min(values)
    shares = ((value - least) / spread if spread else 0.5 for value in values)
    return [round(ends[0] + share * (ends[1] - ends[0]), 1) for share in shares]
