"""The greatest entropy that a scene's gas can honestly reach. Past it, `numerics.conduction` acts."""

from collections.abc import Iterator

import numpy as np

from ..machine.team import Team
from ..problem.boundaries import Fixed, any_prescribed
from ..problem.grid import Array
from ..problem.scene import Scene

NO_CEILING = (0.0, 1.0)
_MARGIN = 1.5  # on p/ρ^γ, for the shocks after the first
_PIECE = 2**16  # cells at a time, so that a large mesh needs no more memory


def hottest_gas(scene: Scene, start: Array, team: Team) -> tuple[float, float]:
    """A density and a pressure on that isentrope, from this rank's share of the conserved state at t = 0.

    Each cell is put through a shock as strong as the greatest pressure and a head-on collision can drive.
    """
    if any_prescribed(scene.boundaries):
        return NO_CEILING  # it may let any gas in
    gamma, extremes = scene.gamma, [(p.max(), speed2.max()) for _, speed2, p in _gases(scene, start)]
    greatest, fastest2 = (team.largest(float(value)) for value in np.max(extremes, axis=0))
    mu, least = (gamma - 1) / (gamma + 1), np.inf
    for density, _, pressure in _gases(scene, start):
        shocked = greatest + 2 * (gamma + 1) * density * fastest2
        compression = (shocked + mu * pressure) / (mu * shocked + pressure)
        least = min(least, float((density * compression * (greatest / shocked) ** (1 / gamma)).min()))
    return team.least(least) / _MARGIN ** (1 / gamma), greatest


def _gases(scene: Scene, start: Array) -> Iterator[tuple[Array, Array, Array]]:
    """ρ, |u|² and p of the cells, and of the gas that fixed boundaries hold."""
    cells = start.reshape(-1, start.shape[-1])
    for first in range(0, len(cells), _PIECE):
        piece = cells[first : first + _PIECE].astype(np.float64)
        density = piece[:, 0]
        speed2 = ((piece[:, 1:-1] / piece[:, :1]) ** 2).sum(axis=1)
        yield density, speed2, np.maximum((scene.gamma - 1) * (piece[:, -1] - 0.5 * density * speed2), 0)
    for sides in scene.boundaries:
        for side in sides:
            if isinstance(side, Fixed):
                values = np.array([side.values])
                yield values[:, 0], (values[:, 1:-1] ** 2).sum(axis=1), values[:, -1]
