"""The gas that Fixed and Prescribed boundaries hold beyond a side."""

from collections.abc import Sequence

import numpy as np

from ..kernels.control import CORNER
from ..problem.boundaries import Fixed, Prescribed
from ..problem.grid import GHOSTS, Array, Box, Grid
from ..problem.scene import Scene
from ..problem.state import to_conserved
from ..problem.user_code import blaming_user, check_physical, sample

_PRESCRIBED = "A Prescribed boundary"
_KEPT = 3  # a step asks for three times, and the next begins at one of them


class Inflow:
    """One side of one rank's box. With `corners`, its lines are those of `kernels.ghosts`."""

    def __init__(
        self, boundary: Fixed | Prescribed, scene: Scene, grid: Grid, box: Box, axis: int, side: int, corners: bool
    ) -> None:
        self.boundary, self.axis, self.side, self._gamma = boundary, axis, side, scene.gamma
        self._spacing, cells = grid.spacing[axis], grid.cells[axis]
        centres = [grid.centres(other, span) for other, span in enumerate(box)]
        centres[axis] = grid.centres(axis, range(cells, cells + GHOSTS) if side else range(-1, -1 - GHOSTS, -1))
        for other in range(axis * corners):
            indices = np.arange(box[other].start - CORNER, box[other].stop + CORNER)
            centres[other] = grid.centres(other).take(indices, mode="wrap" if scene.periodic[other] else "clip")
        self._points = np.meshgrid(*centres, indexing="ij")
        self._kept: dict[float, tuple[Array, float]] = {}

    def states(self, time: float) -> Array:
        """[layer outward, line, component]; zero where the boundary leaves the cell to its `elsewhere`."""
        return self._at(time)[0]

    def pace(self, time: float) -> float:
        """The gas's fastest wave across the side, over the spacing."""
        return self._at(time)[1]

    def _at(self, time: float) -> tuple[Array, float]:
        if time not in self._kept:
            if len(self._kept) == _KEPT:
                del self._kept[next(iter(self._kept))]
            self._kept[time] = self._evaluate(time)
        return self._kept[time]

    def _evaluate(self, time: float) -> tuple[Array, float]:
        boundary, shape, mask = self.boundary, self._points[0].shape, None
        if isinstance(boundary, Fixed):
            primitives = [np.full(shape, value) for value in boundary.values]
        else:
            points: Sequence[Array] = [x.copy() for x in self._points]  # the user's function may change them
            primitives = sample(_PRESCRIBED, boundary.state, points, time)
            if boundary.where is not None:
                with blaming_user(_PRESCRIBED):
                    mask = np.broadcast_to(np.asarray(boundary.where(*self._points, time), bool), shape)
                primitives, points = [values[mask] for values in primitives], [x[mask] for x in self._points]
            check_physical(f"{_PRESCRIBED}, at t = {time:g},", primitives, points)
        states = given = to_conserved(primitives, self._gamma)
        if mask is not None:
            states = np.zeros((*shape, given.shape[-1]))
            states[mask] = given
        speeds = abs(primitives[1 + self.axis]) + np.sqrt(self._gamma * primitives[-1] / primitives[0])
        layered = np.moveaxis(states, self.axis, 0).reshape(GHOSTS, -1, states.shape[-1])
        return layered, float(speeds.max(initial=0)) / self._spacing


def ghost_states(
    boundary: Fixed | Prescribed, scene: Scene, grid: Grid, box: Box, axis: int, side: int, time: float
) -> Array:
    return Inflow(boundary, scene, grid, box, axis, side, corners=False).states(time)
