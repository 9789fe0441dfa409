"""Choosing the picture, its layout and its colour range."""

from collections.abc import Iterable

import numpy as np

from ..problem.grid import Array
from .curve_picture import CurvePicture
from .field_picture import FieldPicture
from .layout import Layout, bare_layout, column_layout, frame_unit, rect, slide_layout
from .look import Look, Range, Size
from .picture import Picture, Subject

FULL_HD = (1920, 1080)
_OUTLIERS = 0.2  # per cent of cells at each end that a 2-D colour range may leave out


def make_picture(
    subject: Subject,
    look: Look,
    limits: Range,
    *,
    exact: bool,
    default_size: Size = FULL_HD,
    zoom: bool = False,
    column: float | None = None,
) -> Picture:
    """`column` is the width of a column of words, if one is wanted whatever the shape."""
    size, lengths = look.size or default_size, subject.grid.lengths
    if subject.grid.dimensions == 1:
        return CurvePicture(subject, look, _curve_layout(size, look.bare, column), limits, exact=exact, zoom=zoom)
    aspect, count = lengths[0] / lengths[1], len(subject.labels)
    if column is not None:
        layout = column_layout(size, aspect, count, column, column / 42)
    elif look.bare:
        layout = bare_layout(look.size, default_size, aspect, count)
    else:
        layout = slide_layout(size, aspect, count, set(subject.sides_along_x) in ({"periodic"}, {"wall"}))
    return FieldPicture(subject, look, layout, limits)


def _curve_layout(size: Size, bare: bool, column: float | None) -> Layout:
    (width, height), unit = size, frame_unit(size)
    margin = 3 * unit
    if bare:
        return Layout(size, unit, [rect(0, 0, width, height)])
    if column is not None:
        panel = rect(column + 2 * margin, margin, width - column - 3 * margin, height - 2 * margin)
        return Layout(size, unit, [panel], words=rect(margin, margin, column, panel.height), column=True)
    words = rect(margin, margin, width - 2 * margin - 2 * unit, 10 * unit)
    return Layout(
        size, unit, [rect(margin, words.bottom, width - 2 * margin, height - words.bottom - margin)], words=words
    )


def find_limits(field: str, samples: Iterable[Array], refinement: float = 1.0) -> Range:
    """One range for all the samples. `refinement` is how much finer the mesh to be shown is than theirs."""
    if field == "classifier":
        return -0.5, 2.5
    lows, highs, curve = [], [], False
    for values in samples:
        curve = values.ndim == 1
        low, high = np.percentile(values, (0, 100) if curve else (_OUTLIERS, 100 - _OUTLIERS))
        lows.append(float(low))
        highs.append(float(high))
    # A brief extreme, such as the instant of a blast, would leave every other frame dark.
    share = 100 if curve else 85
    low, high = float(np.percentile(lows, 100 - share)), float(np.percentile(highs, share))
    if high - low < 0.2 * (max(highs) - min(lows)) and field not in ("pressure", "schlieren"):
        low, high = min(lows), max(highs)
    if field == "vorticity":
        high = max(-low, high) * refinement**0.6
        low = -high
    elif field == "schlieren":
        low, high = 0.0, high * refinement**0.8
    if high - low <= 1e-6 * abs(high):  # a uniform field
        margin = 0.05 * abs(high) or 1.0
    else:
        margin = (high - low) * (0.07 if curve else 0.04 * (refinement > 1))
    return low - margin if curve or low < 0 else max(low - margin, 0.0), high + margin
