"""A 1-D field as curves, over the exact solution where there is one."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..problem.grid import Array, Grid
from .colours import MARK_NAMES
from .layout import Layout, Rect, rect
from .look import Look, Range
from .paint import as_packed
from .picture import Moment, Picture, Subject


class CurvePicture(Picture):
    def __init__(self, subject: Subject, look: Look, layout: Layout, limits: Range, *, exact: bool, zoom: bool) -> None:
        self._has_exact, self._zoom = exact, subject.view.zoom if zoom and not look.bare else None
        super().__init__(subject, look, layout, limits)
        self._blank = self.canvas.copy_from_bbox(self.figure.bbox)

    def _decorate(self) -> None:
        panel, unit = self.layout.panels[0], self.unit
        if not self.look.bare:
            panel = rect(
                panel.left + 11 * unit, panel.top + 4 * unit, panel.width - 13 * unit, panel.height - 12 * unit
            )
        self._close_up = None
        if self._zoom is not None:
            wide = round(0.64 * panel.width)
            close = rect(panel.left + wide + 9 * unit, panel.top, panel.width - wide - 9 * unit, panel.height)
            self._close_up, panel = self._plot(close, self._zoom, dots=True), panel._replace(width=wide)
        self._main = self._plot(panel, self.subject.grid.domain[0], dots=False)
        axes, lines = self._main
        self.plot_area = panel
        if self._zoom is not None:
            axes.axvspan(*self._zoom, color=self.theme.rule, alpha=0.6, lw=0)
        if not self.look.bare:
            axes.set_ylabel(self.look.label, color=self.theme.ink, size=self.points(2.6 * unit))
            labels = [*[self.subject.exact_label] * self._has_exact, *self.subject.labels]
            handles = [Line2D([], [], color=line.get_color(), lw=line.get_linewidth()) for line in lines]
            axes.legend(
                handles,
                labels,
                loc="lower right",
                bbox_to_anchor=(1, 1),
                borderaxespad=0,
                ncols=len(labels),
                frameon=False,
                labelcolor=self.theme.ink,
                fontsize=self.points(min(2.4 * unit, 1.5 * panel.width / sum(len(label) + 8 for label in labels))),
            )

    def _plot(self, box: Rect, span: Range, dots: bool) -> tuple[Axes, list[Line2D]]:
        axes, theme, unit = self.axes(box), self.theme, self.unit
        axes.set(xlim=span, ylim=self.limits, facecolor=theme.paper, axisbelow=True)
        axes.set_xlabel("x", color=theme.ink, size=self.points(2.6 * unit))
        axes.grid(color=theme.rule, lw=self.points(unit / 10))
        axes.tick_params(colors=theme.faint, labelsize=self.points(2.1 * unit), length=0, pad=self.points(unit))
        axes.locator_params(axis="x", nbins=4 if dots else 10)
        axes.spines[:].set_color(theme.rule)
        if self.look.field == "classifier":
            axes.set_yticks(range(len(MARK_NAMES)), MARK_NAMES, rotation=90, va="center")
        if self.look.bare:
            axes.set_axis_off()
        lines = axes.plot([], [], color=theme.faint, lw=self.points(unit / 5)) if self._has_exact else []
        count = len(self.subject.labels)
        for k in range(count):  # the last, usually the sharpest, gets the strongest colour
            colour = theme.accents[(count - 1 - k) % len(theme.accents)]
            lines += axes.plot(
                [], [], "o-" if dots else "-", color=colour, lw=self.points(unit / 3), ms=self.points(0.8 * unit)
            )
        return axes, lines

    def _set(self, lines: list[Line2D], moment: Moment) -> None:
        curves = [(Grid(self.subject.grid.domain, v.shape).centres(0), v) for v in moment.values]
        for line, (x, values) in zip(lines[::-1], [*curves[::-1], moment.exact or ([], [])], strict=False):
            line.set_data(x, values)

    def _draw(self, moment: Moment) -> Array:
        axes, lines = self._main
        self._set(lines, moment)
        self.canvas.restore_region(self._blank)
        for line in lines:
            axes.draw_artist(line)
        return as_packed(self.canvas.buffer_rgba())

    def _fix(self, moment: Moment) -> None:
        self._set(self._main[1], moment)
        if self._close_up is not None and self._zoom is not None:
            axes, lines = self._close_up
            self._set(lines, moment)
            x, values = np.concatenate([line.get_xydata() for line in lines]).T
            seen = values[(self._zoom[0] <= x) & (x <= self._zoom[1])]
            if seen.size and (margin := 0.08 * np.ptp(seen)) > 1e-9 * abs(seen).max():
                axes.set_ylim(seen.min() - margin, seen.max() + margin)
