import numpy as np
import pytest

from taichi_aaad.problem.grid import slices
from taichi_aaad.problem.resampling import keeping_pressure, resample, source_box
from taichi_aaad.problem.state import to_conserved


def whole(values, new, limit=None):
    return resample(values, values.shape[:-1], new, tuple(map(range, new)), limit)


@pytest.mark.parametrize("seed", range(30))
def test_harsh_gas_keeps_its_totals_and_bounds_however_the_mesh_is_split(seed):
    random, dimensions = np.random.default_rng(seed), 1 + seed % 3
    old, new = random.integers(1, 14, (2, dimensions)).tolist()
    density, pressure = 10 ** random.uniform(-4, 2, (2, *old))
    state = to_conserved([density, *random.normal(0, 20, (dimensions, *old)), pressure], 1.4)
    limit = keeping_pressure(dimensions)
    found, axes = whole(state, new, limit), tuple(range(dimensions))
    assert (abs(found.mean(axes) - state.mean(axes)) < 1e-14 * abs(state).mean(axes)).all()
    assert density.min() * (1 - 1e-9) <= found[..., 0].min() and found[..., 0].max() <= density.max() * (1 + 1e-12)
    assert (found[..., -1] > 0.5 * (found[..., 1:-1] ** 2).sum(-1) / found[..., 0]).all()
    box = tuple(range(first := random.integers(n), random.integers(first, n) + 1) for n in new)
    part = resample(state[slices(source_box(old, new, box))], old, new, box, limit)
    assert np.array_equal(part, found[slices(box)])


def test_it_is_second_order():
    def averages(n):
        return (np.diff(np.sin(5 * np.linspace(0, 1, n + 1))) * n)[:, None]

    errors = [abs(whole(averages(n), [5 * n // 2]) - averages(5 * n // 2)).mean() for n in (40, 80)]
    assert errors[0] / errors[1] > 3.7


@pytest.mark.parametrize("cells", [3, 7, 20, 33])
def test_symmetry_is_kept_to_the_bit(cells):
    half = np.random.default_rng(0).random((10, 10, 1))
    half = half + half[::-1]
    found = whole(half + half.transpose(1, 0, 2) + (half + half.transpose(1, 0, 2))[::-1, ::-1], (cells, cells))
    assert np.array_equal(found, found.transpose(1, 0, 2)) and np.array_equal(found, found[::-1, ::-1])


def test_a_contact_keeps_its_velocity_and_pressure():
    density = np.random.default_rng(0).uniform(1, 9, 17)
    found = whole(to_conserved([density, 3 + 0 * density, 2 + 0 * density], 1.4), [40], keeping_pressure(1))
    assert found[:, 1] / found[:, 0] == pytest.approx(3, rel=1e-14)
    assert 0.4 * (found[:, 2] - 4.5 * found[:, 0]) == pytest.approx(2, rel=1e-13)
