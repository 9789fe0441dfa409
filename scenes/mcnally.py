"""McNally, Lyra and Passy's Kelvin-Helmholtz test, whose smooth layers have a converged answer.

The mode amplitude, `aaad.mode_amplitude(sim.state)`, reaches 0.148 at t = 1.5.
"""

import numpy as np

import taichi_aaad as aaad


def initial(x, y):
    depth = abs(y - 0.5) - 0.25
    tail = np.exp(-abs(depth) / 0.025) / 2
    heavy = np.where(depth < 0, 1 - tail, tail)
    return 1 + heavy, 0.5 - heavy, 0.01 * np.sin(4 * np.pi * x), 2.5


scene = aaad.Scene(
    name="mcnally",
    title="McNally’s shear layers",
    domain=((0, 1), (0, 1)),
    cells=(256, 256),
    end_time=1.5,
    gamma=5 / 3,
    initial=initial,
    boundaries="periodic",
    instability=aaad.Instability("y"),
    view=aaad.View(range=(0.9, 2.1), live_cells=128),
)
