"""The scales of a scene's gas, and what follows from them."""

import math

import numpy as np

from ..kernels.units import Units
from ..machine.team import Team
from ..problem.boundaries import Fixed
from ..problem.grid import Array, Grid
from ..problem.scene import Scene
from ..problem.state import to_conserved


def choose_units(scene: Scene, grid: Grid, start: Array, team: Team) -> Units:
    """From this rank's share of the conserved state at the start, and the gas of Fixed boundaries."""
    held = [side.values for sides in scene.boundaries for side in sides if isinstance(side, Fixed)]
    gases = [start, *(to_conserved([np.array([value]) for value in values], scene.gamma) for values in held)]
    with np.errstate(all="ignore"):
        energy = max(float((gas[..., scene.dimensions + 1].astype(np.float64) / gas[..., 0]).max()) for gas in gases)
    return Units.suiting(
        lightest=team.least(min(float(gas[..., 0].min()) for gas in gases)),
        heaviest=team.largest(max(float(gas[..., 0].max()) for gas in gases)),
        speed=math.sqrt(max(team.largest(energy), 0)),
        length=grid.lengths[0],
    )
