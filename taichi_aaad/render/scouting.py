"""A quick run on a coarse mesh, to see what values a movie will hold."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..base.errors import Error
from ..problem.state import State
from ..solver.simulation import Simulation

SAMPLES = 12  # moments that a colour range is judged by
_SCOUT_CELLS = {1: 800, 2: 80 * 80}


def refinement_of(sim: Simulation) -> float:
    """How much finer its mesh is than its scout's."""
    return max((sim.grid.size / _SCOUT_CELLS[sim.grid.dimensions]) ** (1 / sim.grid.dimensions), 1)


def scouted(sim: Simulation, start: float, end: float, tick: Callable[[], object]) -> Iterator[State]:
    try:
        scout = Simulation(
            sim.scene,
            sim.scheme,
            sim.backend,
            sim.precision,
            cells=[math.ceil(n / refinement_of(sim)) for n in sim.grid.cells],
            antidiffusion=sim.settings.antidiffusion,
            threads=sim.threads,
            distributed=False,
        )
        for time in np.linspace(start, end, SAMPLES * (3 - sim.grid.dimensions) ** 2):
            scout.run(time, lambda _: tick())
            yield scout.state
    except Error:
        return  # what it saw will do; if the real run fails too, that says why
