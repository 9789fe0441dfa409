import math

import numpy as np
import pytest

import taichi_aaad as aaad
from taichi_aaad.machine.cuts import find_cuts
from taichi_aaad.machine.team import Team
from taichi_aaad.problem.grid import Grid, slices


@pytest.mark.parametrize(
    ("cells", "ranks", "expected"),
    [
        ((512, 128), 8, (8, 1)),
        ((64, 64, 128), 4, (1, 1, 4)),
        ((256,) * 3, 512, (8, 8, 8)),
        ((8, 8), 4, (2, 2)),
        ((8, 8), 3, None),
    ],
)
def test_slabs_give_way_to_blocks(cells, ranks, expected):
    assert find_cuts(cells, ranks) == expected


@pytest.mark.parametrize("seed", range(20))
def test_the_boxes_tile_the_mesh_or_are_refused(seed):
    random = np.random.default_rng(seed)
    cells = tuple(random.integers(3, 40, random.integers(1, 4)).tolist())
    grid, team, owners = Grid(((0, 1),) * len(cells), cells), Team(), np.zeros(cells, int)
    team.size = int(random.integers(1, 25))
    try:
        for rank in range(team.size):
            team.rank = rank
            owners[slices(team.box(grid))] += 1
    except aaad.InputError as error:
        assert f"at most {math.prod(max(n // 4, 1) for n in cells)} ranks" in str(error)
    else:
        assert (owners == 1).all()
