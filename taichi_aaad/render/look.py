"""How a picture should look, checked before anything is run."""

import re
from dataclasses import dataclass
from typing import Any

from ..analysis.fields import LABELS, check_field
from ..base import checks
from ..base.errors import InputError
from ..problem.scene import View
from ..solver.settings import OPTIONS
from .colours import THEMES, Theme, check_colour_map

Size = tuple[int, int]
Range = tuple[float, float]

_NAMED_SIZES = {
    "720p": (1280, 720),
    "1080p": (1920, 1080),
    "hd": (1920, 1080),
    "1440p": (2560, 1440),
    "4k": (3840, 2160),
    "2160p": (3840, 2160),
    "8k": (7680, 4320),
}
_LOOK_OPTIONS = ("field", "cmap", "range", "title", "theme", "bare", "size")
_SMALLEST, _LARGEST = 64, 8192


@dataclass(frozen=True)
class Look:
    field: str
    cmap: str | None  # None: the field's own
    range: Range | None  # None: found from the flow
    title: str | None
    theme: Theme
    bare: bool
    size: Size | None
    quantity: str | None = None  # what the values are, if not `field`

    @property
    def label(self) -> str:
        return self.quantity or LABELS[self.field]


def check_look(
    view: View,
    dimensions: int,
    *,
    field: str | None = None,
    cmap: str | None = None,
    range: Any = None,
    title: str | None = None,
    theme: str = "dark",
    bare: bool = False,
    size: Any = None,
) -> Look:
    own_field = check_field(view.field, dimensions)
    field = own_field if field is None else check_field(field, dimensions)
    if field == own_field:
        cmap, range = cmap or view.cmap, view.range if range is None else range
    return Look(
        field=field,
        cmap=None if cmap is None else check_colour_map(cmap),
        range=None if range is None else check_range(range),
        title=None if title is None else str(title),
        theme=THEMES[checks.choice("theme", theme, THEMES)],
        bare=bool(bare),
        size=None if size is None else check_size(size),
    )


def split_options(options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Those for `check_look`, and those for the simulation."""
    for name in options:
        checks.keyword(name, [*_LOOK_OPTIONS, *OPTIONS, "until", "compare", "seconds", "fps"])
    given = {name: value for name, value in options.items() if value is not None}
    look = {name: given.pop(name) for name in _LOOK_OPTIONS if name in given}
    return look, given


def check_range(given: Any) -> Range:
    if isinstance(given, str):
        given = [
            checks.read_number("Each end of the range", word) for word in re.split(r"\s*[,:]\s*|\s+", given.strip())
        ]
    try:
        low, high = given
    except (TypeError, ValueError):
        raise InputError(f"The range needs two numbers, as 0.8,2.2, not {given!r}.") from None
    low = checks.number("The range's low end", low)
    return low, checks.number("The range's high end", high, above=low)


def check_size(given: Any) -> Size:
    sides = given
    if isinstance(given, str):
        words = re.split(r"\s*[x×,*]\s*", given.strip().lower())
        sides = _NAMED_SIZES.get(words[0]) if len(words) == 1 else [checks.read_number("A size", w) for w in words]
    try:
        width, height = sides
    except (TypeError, ValueError):
        raise InputError(f"Cannot read the size {given!r}. Write it as 1920x1080, 720p or 4k.") from None
    size = (
        checks.count("The width", width, at_least=_SMALLEST),
        checks.count("The height", height, at_least=_SMALLEST),
    )
    if max(size) > _LARGEST:
        raise InputError(f"A size of {width}x{height} is too large. Keep each side within {_LARGEST} pixels.")
    return size
