"""A 2-D field in colour, one panel for each simulation."""

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..problem.grid import Array
from .colours import MARK_NAMES, colour_map, lookup_table
from .layout import Layout, Rect, rect
from .look import Look, Range
from .paint import as_rgba, paint
from .picture import Moment, Picture, Subject


class FieldPicture(Picture):
    def __init__(self, subject: Subject, look: Look, layout: Layout, limits: Range) -> None:
        self._table = lookup_table(colour_map(look.field, look.cmap, look.theme))
        super().__init__(subject, look, layout, limits)

    def _decorate(self) -> None:
        if self.layout.words is not None and len(self.layout.panels) > 1:
            for panel, label in zip(self.layout.panels, self.subject.labels, strict=True):
                pixels = min(3 * self.unit, 1.6 * panel.width / max(len(label), 1))
                self.text(panel.left, panel.top - 1.4 * self.unit, label, pixels)

    def _key(self, box: Rect) -> None:
        unit, (low, high) = self.unit, self.limits
        self.text(box.left, box.top + 2.4 * unit, self.look.label, 2.3 * unit)
        bar = rect(box.left, box.top + 3.7 * unit, box.width, 1.7 * unit)
        self._show(bar, self._table[np.newaxis], "auto")
        if self.look.field == "classifier":
            ticks = {float(k): name for k, name in enumerate(MARK_NAMES)}
        else:
            values = [v for v in MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high) if low <= v <= high]
            texts = [f"{round(v / (high - low), 12) * (high - low) + 0:.6g}".replace("-", "−") for v in values]
            ticks = dict(list(zip(values, texts, strict=True))[:: 1 + (sum(map(len, texts)) > 22)])
        for value, text in ticks.items():
            x = bar.left + bar.width * (value - low) / (high - low)
            self.text(x, bar.bottom + 2.9 * unit, text, 2 * unit, self.theme.faint, ha="center")
            if self.look.field != "classifier":
                mark = np.array([[x, x], [bar.bottom, bar.bottom + 0.6 * unit]]) / np.array(self.size)[:, np.newaxis]
                self.figure.add_artist(Line2D(mark[0], 1 - mark[1], color=self.theme.faint, lw=self.points(unit / 8)))

    def _panel(self, panel: Rect, values: Array) -> Array:
        copies, blocky = self.layout.copies, self.look.field == "classifier"
        size = panel.width // copies, panel.height

        def painted(values: Array) -> Array:
            return paint(values, size, self.limits, self._table, flip_y=self.subject.view.flip_y, blocky=blocky)

        first = second = painted(values)
        if copies == 1:
            return first
        if self.subject.sides_along_x[0] == "wall":  # beyond a wall lies the mirror image
            second = painted(-values[::-1]) if self.look.field in ("vorticity", "velocity") else first[:, ::-1]
        return np.hstack([second if copy % 2 else first for copy in range(copies)])

    def _draw(self, moment: Moment) -> Array:
        frame = self._backdrop
        for panel, values in zip(self.layout.panels, moment.values, strict=True):
            target = frame[panel.pixels]
            target[...] = self._panel(panel, values)[: target.shape[0], : target.shape[1]]
        return frame

    def _fix(self, moment: Moment) -> None:
        for panel, values in zip(self.layout.panels, moment.values, strict=True):
            self._show(panel, self._panel(panel, values), "none")

    def _show(self, box: Rect, pixels: Array, interpolation: str) -> None:
        axes = self.axes(box)
        axes.imshow(as_rgba(np.ascontiguousarray(pixels)), aspect="auto", interpolation=interpolation)
        axes.set_axis_off()
