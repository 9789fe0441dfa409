"""Example 8: a circular explosion, whose contact breaks into fingers."""

import numpy as np

import taichi_aaad as aaad


def initial(x, y):
    inside = x**2 + y**2 < 0.16
    return np.where(inside, 1, 0.125), 0, 0, np.where(inside, 1, 0.1)


scene = aaad.Scene(
    name="explosion",
    title="Explosion",
    domain=((-1.5, 1.5), (-1.5, 1.5)),
    cells=(360, 360),
    paper_cells=800,
    end_time=3.2,
    initial=initial,
    boundaries="free",
    antidiffusion={2: 0.03, 5: 0.02},
    view=aaad.View(range=(0.05, 0.25), live_cells=192),
)
