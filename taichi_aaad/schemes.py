"""The four schemes of the paper."""

from dataclasses import dataclass

from .checks import choice


@dataclass(frozen=True)
class Scheme:
    name: str
    order: int
    antidiffusive: bool


SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("cu2", 2, antidiffusive=False),
        Scheme("aaad2", 2, antidiffusive=True),
        Scheme("aweno5", 5, antidiffusive=False),
        Scheme("aaad5", 5, antidiffusive=True),
    )
}


def find_scheme(name: str) -> Scheme:
    return SCHEMES[choice("scheme", name, SCHEMES)]
