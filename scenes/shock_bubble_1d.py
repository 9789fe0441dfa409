"""Example 4: a shock drives a slab of heavy gas toward a wall."""

import numpy as np

import taichi_aaad as aaad


def initial(x):
    shocked = x > 0.75
    rho = np.select([abs(x) < 0.25, shocked], [13.1538, 1.3333], 1)
    return rho, -0.3535 * shocked, np.where(shocked, 1.5, 1)


scene = aaad.Scene(
    name="shock-bubble-1d",
    title="Shock meets a heavy slab",
    domain=((-1, 1),),
    cells=(200,),
    paper_cells=200,
    end_time=3,
    initial=initial,
    boundaries=(("wall", "free"),),
    antidiffusion={2: 0.15, 5: 0.05},
    view=aaad.View(zoom=(-0.65, -0.15)),
)
