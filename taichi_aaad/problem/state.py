"""The gas at one moment, on the host."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .grid import Array, Box, Grid


@dataclass(frozen=True, eq=False)
class State:
    """Conserved variables (ρ, ρu, ρv, E), indexed [ix, iy, component], without ghost cells."""

    grid: Grid
    gamma: float
    conserved: Array
    time: float = 0.0
    steps: int = 0
    repairs: int = 0
    periodic: tuple[bool, ...] = (False, False)
    part: Box | None = None  # the cells held, if they are only one rank's share of the grid

    @property
    def box(self) -> Box:
        return self.part or self.grid.box

    @property
    def density(self) -> Array:
        return self.conserved[..., 0]

    @property
    def velocity(self) -> Array:
        return self.conserved[..., 1:-1] / self.conserved[..., :1]

    @property
    def kinetic_energy(self) -> Array:
        # The solver's order of operations, so that a pressure it found positive is positive here too.
        momentum = self.conserved[..., 1:-1]
        return 0.5 * (momentum * (momentum * (1 / self.conserved[..., :1]))).sum(axis=-1)

    @property
    def pressure(self) -> Array:
        return (self.gamma - 1) * (self.conserved[..., -1] - self.kinetic_energy)


def to_conserved(primitives: Sequence[Array], gamma: float) -> Array:
    """(ρ, ρu, ρv, E) on a last axis, from arrays of one shape (ρ, u, v, p)."""
    density, *velocity, pressure = primitives
    conserved = np.empty((*density.shape, len(primitives)))
    conserved[..., 0] = density
    for axis, speed in enumerate(velocity):
        conserved[..., 1 + axis] = density * speed
    conserved[..., -1] = pressure / (gamma - 1) + 0.5 * density * sum(speed * speed for speed in velocity)
    return conserved
