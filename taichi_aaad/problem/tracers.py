"""The names of a scene's tracers, and the values that its inflows give them."""

import re
from collections.abc import Mapping
from typing import Any

from ..base.checks import folded, number
from ..base.errors import InputError

MOST_TRACERS = 8
# A tracer's name is also that of a field in pictures, and of an array in snapshots.
_TAKEN = re.compile(
    "density|pressure|speed|vorticity(-magnitude)?|schlieren|classifier|mach|temperature|entropy|ink|q-criterion|energy|exact"
    "|solid|tracer-mass|(velocity|momentum)(-[xyz])?|[xyz](-edges)?"
)


def check_tracers(given: Any, what: str, *, functions: bool = True) -> dict[str, Any]:
    """`given` maps names to numbers or, where allowed, to functions and arrays."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f'{what} must map names to mass fractions, as {{"dye": 1}}, not {given!r:.80}.')
    if len(given) > MOST_TRACERS:
        raise InputError(f"A scene can carry {MOST_TRACERS} tracers, not {len(given)}. Leave some out.")
    for name in given:
        if not isinstance(name, str) or not re.fullmatch(r"[^\W\d_][\w-]{0,63}", name):
            raise InputError(f"A tracer's name must be one word of letters, digits, - and _, not {name!r}.")
        if _TAKEN.fullmatch(folded(name)) or list(map(folded, given)).count(folded(name)) > 1:
            raise InputError(f"{name!r} already names a field. Call the tracer something else.")
    return {
        name: value if functions and (callable(value) or hasattr(value, "shape")) else _fraction(name, value)
        for name, value in given.items()
    }


def _fraction(name: str, value: Any) -> float:
    return number(f"The tracer {name}", float(value) if isinstance(value, bool) else value)
