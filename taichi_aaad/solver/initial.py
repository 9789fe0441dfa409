"""From a scene's functions to conserved states: the initial data, and the ghosts that boundaries prescribe."""

import contextlib
import inspect
from collections.abc import Iterator

import numpy as np

from ..base.errors import InputError
from ..machine.team import Team, split_axis
from ..problem.grid import GHOSTS, Array, Box, Grid, slices
from ..problem.scene import Scene
from ..problem.state import State, to_conserved
from ..problem.user_code import EXACT, INITIAL, check_physical, sample
from .inflows import ghost_states as ghost_states


def initial_state(scene: Scene, grid: Grid, team: Team) -> Array:
    """This rank's share, the same to the bit however the mesh is split."""
    box = team.box(grid)
    in_pieces = team.size > 1 and all(team.gather(_is_pointwise(scene, grid, box)))
    with team.together():
        if scene.exact is not None:  # so that a mistake in it shows before the run
            sample(EXACT, scene.exact, scene.grid([2] * grid.dimensions).coordinates(), scene.end_time)
        points = grid.coordinates(box if in_pieces else None)
        primitives = sample(INITIAL, scene.initial, points)
        if not in_pieces:
            primitives, points = [v[slices(box)] for v in primitives], tuple(x[slices(box)] for x in points)
        check_physical(INITIAL, primitives, points, [span.start for span in box])
    with np.errstate(over="ignore"):
        return to_conserved(primitives, scene.gamma)


def _is_pointwise(scene: Scene, grid: Grid, box: Box) -> bool:
    """Whether a cell's value ignores the other cells asked for. Noise drawn by `x.shape` does not."""
    axis = split_axis(grid)
    edge = (*box[:axis], box[axis][:GHOSTS], *box[axis + 1 :])
    inner = (*box[:axis], box[axis][1:GHOSTS], *box[axis + 1 :])
    with _rewinding_generators(scene):
        try:
            wide, narrow = (sample(INITIAL, scene.initial, grid.coordinates(b)) for b in (edge, inner))
        except InputError:
            return False
    trimmed = (slice(None),) * axis + (slice(1, None),)
    return all(np.array_equal(a[trimmed], b, equal_nan=True) for a, b in zip(wide, narrow, strict=True))


@contextlib.contextmanager
def _rewinding_generators(scene: Scene) -> Iterator[None]:
    """So that a trial call does not use up the random numbers that the real one should get."""
    reachable = []
    if inspect.isfunction(scene.initial):
        reachable = [*scene.initial.__globals__.values(), *inspect.getclosurevars(scene.initial).nonlocals.values()]
    generators = [value.bit_generator for value in reachable if isinstance(value, np.random.Generator)]
    states, legacy = [generator.state for generator in generators], np.random.get_state()
    try:
        yield
    finally:
        np.random.set_state(legacy)
        for generator, state in zip(generators, states, strict=True):
            generator.state = state


def check_representable(state: State, precision: str) -> None:
    """A pressure far below the kinetic energy is lost when the two are added and rounded."""
    with np.errstate(all="ignore"):
        pressure = state.pressure
        good = (state.density > 0) & (pressure > 0) & np.isfinite(pressure)
    if not good.all():
        index = np.unravel_index(np.argmin(good), good.shape)
        cell = state.grid.describe_cell([span[i] for span, i in zip(state.box, index, strict=True)])
        cure = "Use f64, or rescale the problem." if precision == "f32" else "Check the state there."
        raise InputError(f"In {precision}, the density or pressure in {cell} is not positive and finite. {cure}")
