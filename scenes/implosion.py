"""Example 12: an implosion in a box shoots a jet along the diagonal."""

import numpy as np

import taichi_aaad as aaad


def initial(x, y):
    # On an even mesh the edge runs through cell centres. The margin keeps round-off from fraying it.
    inside = x + y < 0.15 - 1e-12
    return np.where(inside, 0.125, 1), 0, 0, np.where(inside, 0.14, 1)


scene = aaad.Scene(
    name="implosion",
    title="Implosion",
    domain=((0, 0.3), (0, 0.3)),
    cells=(200, 200),
    paper_cells=450,
    end_time=2.5,
    initial=initial,
    boundaries="wall",
    antidiffusion={2: 0.05, 5: 0.01},
    view=aaad.View(range=(0.35, 1.2), live_cells=128),
)
