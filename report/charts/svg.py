"""A plot as inline SVG: a few kilobytes, made in a millisecond. report.css styles its classes."""

from collections.abc import Iterator

import numpy as np
from markupsafe import Markup, escape

from rho7.epi.arrays import Floats
from rho7.report.charts.axes import Axis
from rho7.report.charts.model import Chart, Layer, Plot

WIDTH, HEIGHT = 420, 270
_LEFT, _RIGHT, _TITLE, _TICKS = 44, 14, 26, 22
_LETTER = 6.3
"""The mean width of a character."""

_FAR = 100
"""In heights of the frame: as far beyond it as a point is drawn."""
_DIRECTIONS = ((0, -1), (1, 0), (-1, 0), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))
"""From a point to its note: rightwards and downwards."""

_MARKERS = {
    "dots": "m-2.4 0a2.4 2.4 0 1 0 4.8 0a2.4 2.4 0 1 0-4.8 0",
    "specks": "m-1-1h2v2h-2z",
    "rings": "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
    "diamonds": "m-6 0l6-6 6 6-6 6z",
    "squares": "m-2.5-2.5h5v5h-5z",
}


def draw_svg(chart: Chart) -> Markup:
    last = chart.plots[-1]
    height = (HEIGHT - _TICKS - 18 * bool(last.x.title)) / len(chart.plots)
    parts: list[str] = []
    for position, plot in enumerate(chart.plots):
        gap = 0 if plot is last else 8
        frame = _Frame(plot, position * height + _TITLE, (position + 1) * height - gap)
        parts += frame.draw(with_ticks=plot is last)
    label = escape(f"{chart.title}. {chart.caption}")
    return Markup(
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{label}">{"".join(parts)}</svg>'
    )


def draw_key(layer: Layer) -> Markup:
    """The layer's sample for a legend."""
    outline = f"M10 7{_MARKERS[layer.kind]}" if layer.kind in _MARKERS else "M1 7h18"
    if layer.kind in ("bars", "band", "zone"):
        outline = "M2 2h16v10H2z"
    return Markup(f'<svg viewBox="0 0 20 14" aria-hidden="true">{_path(layer, outline)}</svg>')


class _Frame:
    """A plot's rectangle on the page."""

    def __init__(self, plot: Plot, top: float, bottom: float) -> None:
        self.plot, self.top, self.bottom = plot, top, bottom

    def x(self, places: Floats) -> Floats:
        return _LEFT + np.clip(places, 0, 1) * (WIDTH - _LEFT - _RIGHT)

    def y(self, places: Floats, beyond: float = 0) -> Floats:
        return self.bottom - np.clip(places, -beyond, 1 + beyond) * (self.bottom - self.top)

    def draw(self, *, with_ticks: bool) -> Iterator[str]:
        plot = self.plot
        yield _text(2, self.top - 13, plot.y.title, "start")
        yield from (self._layer(layer) for layer in plot.layers if layer.kind == "zone")
        for at, label in self._ticks(plot.y, most=(self.bottom - self.top) / 22):
            yield self._rule("grid", at) + _text(_LEFT - 6, float(self.y(at)) + 4, label, "end")
        yield self._rule("axis", np.zeros(()))
        if plot.guide is not None:
            yield self._rule("axis", plot.y.place(plot.guide))
        for at, label in self._ticks(plot.x, most=8) if with_ticks else ():
            x = float(self.x(at))
            yield f'<path class="axis" d="M{x:.1f} {self.bottom:.1f}v4"/>'
            yield _text(min(x, WIDTH - len(label) * _LETTER / 2), self.bottom + 17, label, "middle")
        yield _text((_LEFT + WIDTH) / 2, self.bottom + 35, plot.x.title, "middle")
        rest = (layer for layer in plot.layers if layer.kind != "zone")
        yield from map(self._layer, sorted(rest, key=lambda layer: layer.kind != "band"))
        yield from self._notes()

    @staticmethod
    def _ticks(axis: Axis, most: float) -> list[tuple[Floats, str]]:
        step = 1 + (len(axis.ticks) - 1 > most)
        return [(np.array(at), label) for at, label in axis.marks[::step]]

    def _rule(self, kind: str, at: Floats) -> str:
        return f'<path class="{kind}" d="M{_LEFT} {float(self.y(at)):.1f}H{WIDTH - _RIGHT}"/>'

    def _layer(self, layer: Layer) -> str:
        plot = self.plot
        x, y = self.x(plot.x.place(layer.x)), self.y(plot.y.place(layer.y))
        known = np.isfinite(x + y)
        if layer.kind in _MARKERS:
            outline = "".join(f"M{point}{_MARKERS[layer.kind]}" for point in _points(x[known], y[known]))
        elif layer.kind == "bars":
            pitch = layer.width / (plot.x.high - plot.x.low) * (WIDTH - _LEFT - _RIGHT)
            width = pitch * (0.8 if pitch > 3 else 1)
            known &= y < self.bottom
            corners = _points(x[known] - width / 2, y[known])
            outline = "".join(f"M{corner}h{width:.2f}V{self.bottom:.0f}h-{width:.2f}z" for corner in corners)
        else:
            return self._shape(layer, x)
        return _path(layer, outline)

    def _shape(self, layer: Layer, x: Floats) -> str:
        """A line or an area. The frame cuts it off: pressed against the edge, it would show false values."""
        y = self.y(self.plot.y.place(layer.y), beyond=_FAR)
        runs = _runs(np.isfinite(x + y))
        if layer.kind in ("band", "zone"):
            # A base of 0 has no place on a log scale, where it means the bottom.
            base = np.broadcast_to(self.y(np.nan_to_num(self.plot.y.place(layer.base)), _FAR), y.shape)
            edges = (_points(x[run], y[run]) + _points(x[run], base[run])[::-1] for run in runs)
            outline = "".join(f"M{' '.join(edge)}z" for edge in edges)
        else:
            outline = "".join(f"M{' '.join(_points(x[run], y[run]))}h0" for run in runs)
        top, height = round(self.top) - 1, round(self.bottom - self.top) + 2
        window = f'y="{top}" width="{WIDTH}" height="{height}" viewBox="0 {top} {WIDTH} {height}"'
        return f"<svg {window}>{_path(layer, outline)}</svg>"

    def _notes(self) -> Iterator[str]:
        """Each note takes the first place by its point that hides nothing. One of many may find none."""
        plot = self.plot
        taken: list[list[float]] = []
        for layer in plot.layers if plot.notes else ():
            if layer.kind in _MARKERS:
                x, y = self.x(plot.x.place(layer.x)), self.y(plot.y.place(layer.y))
                taken += np.column_stack([x - 2, x + 2, y - 2, y + 2]).tolist()
        for note in plot.notes:
            point = float(self.x(plot.x.place(note.x))), float(self.y(plot.y.place(note.y)))
            places = list(self._places(note.text, *point))
            free = (place for place in places if not any(_overlap(place[0], box) for box in taken))
            if chosen := next(free, places[0] if places and len(plot.notes) == 1 else None):
                taken.append(chosen[0])
                yield chosen[1]

    def _places(self, text: str, x: float, y: float) -> Iterator[tuple[list[float], str]]:
        """The boxes inside the frame that a note could fill, each with the note drawn there."""
        width = len(text) * _LETTER
        for side, drop in _DIRECTIONS:
            edge, middle = x + 10 * side, y + drop * (9 if side else 14)
            left = edge - width * (1 - side) / 2
            if _LEFT <= left <= WIDTH - width and self.top <= middle < self.bottom - 5:
                leader = f'<path class="leader" d="M{x:.1f} {y:.1f}l{8 * side} {drop * (6 if side else 8)}"/>'
                label = _text(edge, middle + 4, text, f"note {('middle', 'start', 'end')[side]}")
                yield [left, left + width, middle - 6, middle + 6], leader + label


def _overlap(box: list[float], other: list[float]) -> bool:
    """Each is its left, right, top and bottom."""
    return box[0] < other[1] and other[0] < box[1] and box[2] < other[3] and other[2] < box[3]


def _path(layer: Layer, outline: str) -> str:
    return f'<path class="{layer.kind}" color="{layer.colour}" d="{outline}"/>' if outline else ""


def _text(x: float, y: float, text: str, classes: str) -> str:
    return f'<text class="{classes}" x="{x:.0f}" y="{y:.0f}">{escape(text)}</text>' if text else ""


def _points(x: Floats, y: Floats) -> list[str]:
    return [f"{across:.1f} {down:.1f}" for across, down in zip(x.tolist(), y.tolist(), strict=True)]


def _runs(known: np.ndarray) -> Iterator[slice]:
    edges = np.flatnonzero(np.diff(known, prepend=False, append=False)).tolist()
    return (slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True))
