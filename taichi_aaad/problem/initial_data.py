"""A scene's initial data on any mesh, whether they are formulas or arrays on the scene's own."""

import functools
import re
from typing import Any

import numpy as np

from ..base.errors import InputError
from .grid import Array, Box, Grid
from .resampling import keeping_pressure, resample
from .scene import Scene
from .state import State, to_conserved
from .user_code import INITIAL, call, check_physical, fitted, sample_fraction

_ABOUT_SHAPES = re.compile("shape|broadcast|did not match")


def initial_primitives(scene: Scene, grid: Grid, box: Box | None = None) -> list[Array]:
    """(ρ, u…, p), the same on every call. Give a `box` only for a function of position alone."""
    key = grid, box, scene.cells, scene.gamma
    return scene.draws.get(scene.functions, key, lambda: _evaluate(scene, grid, box))


def initial_fractions(scene: Scene, grid: Grid, box: Box | None = None) -> list[Array]:
    """The same for each tracer's mass fraction."""
    makers = {name: functools.partial(_fraction, scene, name, grid, box) for name in scene.tracers}
    return [scene.draws.get(scene.functions, (name, grid, box, scene.cells), make)[0] for name, make in makers.items()]


def _fraction(scene: Scene, name: str, grid: Grid, box: Box | None) -> tuple[list[Array], bool]:
    try:
        return [sample_fraction(f"The tracer {name}", scene.tracers[name], grid.coordinates(box))], False
    except InputError as error:
        if box or grid.cells == scene.cells or not _ABOUT_SHAPES.search(str(error.__cause__ or error)):
            raise
    return [_resampled(_fraction(scene, name, scene.grid(), None)[0][0], scene, grid)], False


def _evaluate(scene: Scene, grid: Grid, box: Box | None) -> tuple[list[Array], bool]:
    points, values = grid.coordinates(box), None
    try:
        values, one_by_one = call(INITIAL, scene.initial, points)
        return fitted(INITIAL, values, points[0].shape), one_by_one
    except InputError as error:
        if box or grid.cells == scene.cells or not _ABOUT_SHAPES.search(str(error.__cause__ or error)):
            raise
    if isinstance(values, list | tuple) and any(np.size(v) > 1 and _fits(v, grid.cells) for v in values):
        # Arrays beside formulas, which lose nothing.
        return fitted(INITIAL, [_resampled(value, scene, grid) for value in values], grid.cells), False
    own = initial_primitives(scene, scene.grid())
    check_physical(INITIAL, own, scene.grid().coordinates(), [0] * grid.dimensions)
    limit = keeping_pressure(grid.dimensions)
    state = State(grid, scene.gamma, resample(to_conserved(own, scene.gamma), scene.cells, grid.cells, grid.box, limit))
    return [state.density, *np.moveaxis(state.velocity, -1, 0), state.pressure], False


def _fits(value: Any, cells: tuple[int, ...]) -> bool:
    shape = np.shape(value)
    return len(shape) == len(cells) and all(n in (1, wanted) for n, wanted in zip(shape, cells, strict=True))


def _resampled(value: Any, scene: Scene, grid: Grid) -> Any:
    if _fits(value, grid.cells) or not _fits(value, scene.cells) or np.asarray(value).dtype.kind not in "biuf":
        return value
    return resample(np.broadcast_to(value, scene.cells)[..., None], scene.cells, grid.cells, grid.box)[..., 0]
