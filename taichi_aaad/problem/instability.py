"""What a scene says about its unstable layer, so that its growth can be measured."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from ..base.checks import choice, number
from ..base.errors import InputError
from .grid import AXES, Domain


@dataclass(frozen=True)
class Instability:
    """A layer that lies across `axis`, "x", "y" or "z".

    If it parts two gases, `densities` are those below and above it, and `position` is where it starts.
    `rate` is linear theory's: the fastest mode grows as exp(rate·t).
    """

    axis: str
    _: KW_ONLY
    densities: tuple[float, float] | None = None
    position: float = 0.0
    rate: float | None = None

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "axis": choice("axis", str(self.axis), tuple(AXES)),
            "position": number("An Instability's position", self.position),
            "rate": None if self.rate is None else number("An Instability's rate", self.rate, above=0),
            "densities": None if self.densities is None else _check_densities(self.densities),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)


def _check_densities(given: Any) -> tuple[float, float] | None:
    """Equal ones, which a scene's parameter may give, leave no interface to follow."""
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError(f"An Instability's densities are a pair, below the layer and above it, not {given!r}.")
    below, above = (number("An Instability's density", value, above=0) for value in given)
    return None if below == above else (below, above)


def check_instability(given: Any, domain: Domain) -> None:
    if given is None:
        return
    if not isinstance(given, Instability):
        raise InputError(f"instability must be an aaad.Instability, such as Instability('y'), not {given!r}.")
    if len(domain) == 1 or given.axis not in AXES[: len(domain)]:
        raise InputError(f"A {len(domain)}-D scene has no layer across {given.axis}. Change or drop its instability.")
    low, high = domain[AXES.index(given.axis)]
    if given.densities and not low < given.position < high:
        raise InputError(f"The Instability's position, {given.position:g}, must lie between {low:g} and {high:g}.")
