"""What the window shows: the picture, its colour range, and where a pixel lies in the flow."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from ..analysis.fields import field_names
from ..problem.grid import Array
from ..render.colours import FAVOURITES
from ..render.compose import find_limits, make_picture
from ..render.curve_picture import CurvePicture
from ..render.footage import LiveFootage
from ..render.layout import Rect
from ..render.look import Look, Range, Size
from .dashboard import Dashboard

_COLUMN, _WIDEST = 0.41, 2.1  # in heights of the window


class Screen:
    def __init__(self, footage: LiveFootage, look: Look, height: int) -> None:
        self.footage, self._first_look = footage, look
        self.size = look.size or _fitting_size(footage, height)
        self.look = dataclasses.replace(look, size=self.size)
        self.refresh()
        self.rebuild()

    def refresh(self) -> None:
        """Call it when the flow has changed."""
        self.moment = self.footage.moment([sim.state for sim in self.footage.sims], self.look.field)
        self._frame: Array | None = None

    def rebuild(self, limits: Range | None = None) -> None:
        self.limits = self.look.range or limits or find_limits(self.look.field, self.moment.curves())
        subject = dataclasses.replace(self.footage.subject, labels=[sim.scheme for sim in self.footage.sims])
        column = min(_COLUMN * self.size[1], 0.6 * self.size[0])
        self._picture = make_picture(subject, self.look, self.limits, exact=bool(self.moment.exact), column=column)
        assert self._picture.free is not None
        self.dashboard, self._frame = Dashboard(self._picture.free, self.look.theme), None

    def follow_range(self) -> None:
        """A range that nobody chose grows with the flow, in strides so that it seldom changes."""
        if self.look.range is None:
            (low, high), (least, most) = self.limits, find_limits(self.look.field, self.moment.curves())
            slack = (high - low) * (0.05 if self.moment.values[0].ndim == 1 else 0.15)
            if least < low - slack or most > high + slack:
                self.rebuild((min(low, least), max(high, most)))
            elif most - least < 0.1 * (high - low):
                self.rebuild()

    def next_field(self) -> None:
        field = following(self.look.field, field_names(self.footage.subject.grid.dimensions))
        first = self._first_look
        self.look = dataclasses.replace(first, size=self.size)
        if field != first.field:
            self.look = dataclasses.replace(self.look, field=field, cmap=None, range=None)
        self.refresh()
        self.rebuild()

    def next_colour_map(self) -> None:
        self.look = dataclasses.replace(self.look, cmap=following(self.look.cmap or FAVOURITES[0], FAVOURITES))
        self.rebuild(self.limits)

    def frame(self) -> Array:
        if self._frame is None:
            self._frame = self._picture.frame(self.moment)
        return self._frame

    def place_of(self, pixel: tuple[float, float]) -> list[float] | None:
        """The point of the domain under a pixel."""
        picture, subject = self._picture, self.footage.subject
        for panel in [picture.plot_area] if isinstance(picture, CurvePicture) else picture.layout.panels:
            if contains(panel, pixel):
                down = (pixel[1] - panel.top) / panel.height
                shares = (pixel[0] - panel.left) / panel.width, down if subject.view.flip_y else 1 - down
                return [low + s * (high - low) for (low, high), s in zip(subject.grid.domain, shares, strict=False)]
        return None


def contains(box: Rect, pixel: tuple[float, float]) -> bool:
    return box.left <= pixel[0] < box.right and box.top <= pixel[1] < box.bottom


def following(name: str, names: Sequence[Any]) -> str:
    return names[(names.index(name) + 1) % len(names)] if name in names else names[0]


def _fitting_size(footage: LiveFootage, height: int) -> Size:
    lengths = footage.subject.grid.lengths
    aspect = len(footage.sims) * lengths[0] / lengths[1] if len(lengths) == 2 else 1.3
    return 2 * round(height * min(_COLUMN + 0.11 + 0.93 * aspect, _WIDEST) / 2), height
