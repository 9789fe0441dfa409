"""Checks of single values that users type, shared by scenes, settings and options."""

import math
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from numbers import Integral, Real

from .errors import InputError

_MOST_LISTED = 12


def folded(name: str) -> str:
    return name.strip().casefold().replace("_", "-").replace(" ", "-")


def choice(what: str, given: object, names: Iterable[str]) -> str:
    """The name in `names` that `given` spells, whatever its case and its dashes or underscores."""
    names = list(names)
    if isinstance(given, str) and given in names:
        return given
    by_spelling = {folded(name): name for name in reversed(names)}
    spelling = folded(str(given))
    if spelling in by_spelling:
        return by_spelling[spelling]
    message = f"Unknown {what} {given!r}."
    if nearest := get_close_matches(spelling, by_spelling, n=1, cutoff=0.5):
        message += f" Did you mean {by_spelling[nearest[0]]!r}?"
    if names and (len(names) <= _MOST_LISTED or not nearest):
        more = ", ..." if len(names) > 3 * _MOST_LISTED else "."
        message += f" Choose from: {', '.join(names[: 3 * _MOST_LISTED])}{more}"
    raise InputError(message)


def keyword(given: str, names: Sequence[str]) -> None:
    """Refuses a keyword argument that is not among `names`."""
    if given not in names:
        raise InputError(f"Unknown option {given!r}. Did you mean {choice('option', given, names)!r}?")


def number(what: str, given: object, *, above: float | None = None, at_least: float | None = None) -> float:
    """`given` as a finite float within the stated bound."""
    if isinstance(given, bool) or not isinstance(given, Real) or not math.isfinite(given):
        raise InputError(f"{what} must be a finite number, not {given!r}.")
    value = float(given)
    if above is not None and value <= above:
        raise InputError(f"{what} must be greater than {above:g}, not {value:g}.")
    if at_least is not None and value < at_least:
        raise InputError(f"{what} must be at least {at_least:g}, not {value:g}.")
    return value


def count(what: str, given: object, *, at_least: int | None = 1) -> int:
    """`given` as a whole number."""
    value = number(what, given, at_least=at_least)
    if not value.is_integer():
        raise InputError(f"{what} must be a whole number, not {value:g}.")
    return int(given) if isinstance(given, Integral) else int(value)


def read_number(what: str, text: str) -> float:
    """A number as typed; whole numbers stay exact."""
    for kind in (int, float):
        try:
            return kind(text.replace("−", "-"))
        except ValueError:
            pass
    raise InputError(f"{what} must be a number, written as 2 or 0.25, not {text!r}.")


def printable(text: str) -> str:
    """Without the control characters that XML, HDF5 and fonts have no place for."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
