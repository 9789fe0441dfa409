"""Conservation, symmetry, and independence of how the mesh is cut up."""

import dataclasses

import numpy as np
import pytest
from support import TWO_D, every_method, finished, random_scene

import taichi_aaad as aaad
from taichi_aaad.analysis.diagnostics import drift

pytestmark = TWO_D


@every_method
@pytest.mark.parametrize("boundaries", ["periodic", "wall", ("wall", "periodic")])
@pytest.mark.parametrize("cells", [(37, 22), (1, 9), (9, 1), (2, 3), (4, 4), (1, 1)])
def test_conserves_to_round_off(cells, boundaries, method):
    sim = aaad.Simulation(random_scene(1, cells, boundaries), **method)
    before = aaad.totals(sim.state)
    sim.step(30)
    changes = drift(before, aaad.totals(sim.state))
    momenta = [f"momentum_{axis}" for axis, periodic in zip("xy", sim.scene.periodic, strict=True) if periodic]
    assert max(abs(changes[name]) for name in ("mass", "energy", *momenta)) < 5e-15


@every_method
@pytest.mark.parametrize("width", [16, 17])
def test_rayleigh_taylor_is_symmetric_to_the_bit(width, method):
    state = finished("rt", 1, cells=width, **method).conserved
    assert abs(state[..., 1]).max() > 1e-3
    assert np.array_equal(state, state[::-1] * [1, -1, 1, 1])


@every_method
@pytest.mark.parametrize("cells", [30, 33])
def test_implosion_is_symmetric_to_the_bit(cells, method):
    state = finished("implosion", 0.3, cells=cells, **method).conserved
    assert np.array_equal(state, state.transpose(1, 0, 2)[..., [0, 2, 1, 3]])


@every_method
def test_repairs_keep_the_symmetry(method):
    def initial(x, y):
        return 1, 6 * np.sign(x), 6 * np.sign(y), 0.1

    sim = finished(aaad.Scene("apart", ((-1, 1), (-1, 1)), (24, 24), 0.3, initial, boundaries="wall"), **method)
    state = sim.conserved
    assert sim.repairs > 0
    assert np.array_equal(state, state[::-1] * [1, -1, 1, 1])
    assert np.array_equal(state, state.transpose(1, 0, 2)[..., [0, 2, 1, 3]])


@every_method
@pytest.mark.parametrize("cells", [(5, 7), (70, 63), (9, 64), (3, 65), (6, 511), (5, 513), (4, 1100)])
def test_neither_threads_nor_strips_leave_a_trace(cells, method):
    """Rolling a periodic mesh moves every cell to another lane and strip."""
    first = aaad.Simulation(random_scene(2, cells, "periodic"), threads=1, **method)
    start = first.state
    first.step(4)
    for threads in (2, 5):
        other = aaad.Simulation(first.scene, threads=threads, **method)
        other.restore(dataclasses.replace(start, conserved=np.roll(start.conserved, (2, 37), axis=(0, 1))))
        other.step(4)
        assert (other.time, other.repairs) == (first.time, first.repairs)
        assert np.array_equal(other.conserved, np.roll(first.conserved, (2, 37), axis=(0, 1)))


@every_method
@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("width", [1, 4])
def test_a_tube_along_either_axis_matches_the_1d_run(width, axis, method):
    line, order = aaad.load_scene("shock-bubble-1d"), 1 - 2 * axis

    def initial(*points):
        rho, u, p = line.initial(points[axis])
        return rho, *(u, 0)[::order], p

    sides = (line.boundaries[0], "periodic")[::order]
    plane = aaad.Scene("laid", (line.domain[0], (0, 1))[::order], (200, width)[::order], 1, initial, boundaries=sides)
    laid, alone = finished(plane, 0.6, **method), finished(line, 0.6, **method)
    assert laid.steps == alone.steps
    for row in np.moveaxis(laid.conserved, 1 - axis, 0):
        assert np.array_equal(row[:, [0, 1 + axis, 3]], alone.conserved)


@every_method
def test_a_wall_is_a_mirror_even_two_cells_from_another(method):
    half = aaad.Simulation(random_scene(5, (2, 6), ("wall", "periodic")), **method)
    doubled = np.concatenate([half.conserved, half.conserved[::-1] * [1, -1, 1, 1]])
    whole = aaad.Simulation(
        dataclasses.replace(half.scene, domain=((0, 2), (0, 1.3)), cells=(4, 6), boundaries="periodic"), **method
    )
    whole.restore(dataclasses.replace(whole.state, conserved=doubled))
    half.step(10)
    whole.step(10)
    assert np.array_equal(whole.conserved[:2], half.conserved)
