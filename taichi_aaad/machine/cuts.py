"""How a mesh is cut among ranks."""

import functools
import math
from collections.abc import Iterator

from ..problem.grid import GHOSTS

_THICK = 32  # cells: thinner slabs spend too much on their edges


@functools.lru_cache(maxsize=64)
def find_cuts(cells: tuple[int, ...], ranks: int) -> tuple[int, ...] | None:
    """Ranks along each axis: slabs across the longest while they are thick, and else the blocks of least edge.

    None if some rank would have too few cells to fill its neighbour's ghosts.
    """
    longest = cells.index(max(cells))
    if ranks == 1 or cells[longest] >= _THICK * ranks:
        return tuple(ranks if axis == longest else 1 for axis in range(len(cells)))
    fitting = [
        cuts
        for cuts in _products(ranks, len(cells))
        if all(count == 1 or n >= GHOSTS * count for n, count in zip(cells, cuts, strict=True))
    ]

    def edge(cuts: tuple[int, ...]) -> int:
        return sum(count * math.prod(cells) // n for n, count in zip(cells, cuts, strict=True) if count > 1)

    return min(fitting, key=edge, default=None)


def most_ranks(cells: tuple[int, ...]) -> int:
    return math.prod(max(n // GHOSTS, 1) for n in cells)


def _products(total: int, factors: int) -> Iterator[tuple[int, ...]]:
    """Those with most on the first axes first: the CPU's vectors run along the last."""
    if factors == 1:
        yield (total,)
        return
    for first in range(total, 0, -1):
        if total % first == 0:
            yield from ((first, *rest) for rest in _products(total // first, factors - 1))
