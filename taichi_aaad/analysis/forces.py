"""The force of the gas on a solid. Under MPI, all ranks ask together and all get the answer."""

import math

import numpy as np

from ..machine.team import ALONE, Team
from ..problem.scene import Scene
from ..problem.state import State
from .fields import _lines

_NAMES = ("drag", "lift", "side_force")


def forces(scene: Scene, state: State, team: Team = ALONE) -> dict[str, float]:
    """Along x, y and z: the pressure of the cells beside the wall, and their friction. Empty without a solid."""
    if state.distance is None:
        return {}
    from ..numerics.walls import NEAREST  # reading a snapshot does not wait for Taichi

    total, gas, spacing = np.zeros(state.grid.dimensions), ~state.solid, state.grid.spacing
    pressure, velocity = state.pressure, state.velocity
    for axis, dx in enumerate(spacing):
        lines, area = _lines(state.distance, axis, 1, state, team), state.grid.cell_volume / dx
        for way, beside in (-1, lines[:-2]), (1, lines[2:]):
            beside = np.moveaxis(beside, 0, axis)
            wet = gas & (beside < 0)
            total[axis] += way * area * pressure[wet].sum(dtype=np.float64)
            viscosity = (scene.viscosity or 0.0) + (scene.kinematic_viscosity or 0.0) * state.density[wet]
            gap = dx * np.maximum(state.distance[wet] / (state.distance[wet] - beside[wet]), NEAREST)
            friction = area * (viscosity / gap) @ velocity[wet]
            total += np.where(np.arange(len(spacing)) == axis, 4 / 3, 1) * friction
    return {name: math.fsum(parts) for name, parts in zip(_NAMES, zip(*team.gather(total), strict=True), strict=False)}
