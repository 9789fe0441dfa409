"""Woodward and Colella's Mach 3 wind tunnel with a step."""

import numpy as np

import taichi_aaad as aaad

scene = aaad.Scene(
    name="forward-step",
    title="Mach 3 over a step",
    domain=((0, 3), (0, 1)),
    cells=(480, 160),
    end_time=4,
    initial=(1.4, 3, 0, 1),
    boundaries=((aaad.Fixed(1.4, 3, 0, 1), "free"), "wall"),
    solid=lambda x, y: np.maximum(0.6 - x, y - 0.2),
    view=aaad.View(range=(0.3, 6.6), live_cells=180),
)
