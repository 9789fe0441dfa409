"""One small mode grows on a smooth layer of heavy gas over light, at the rate of linear theory.

The rate is an eigenvalue of the linearised Euler equations for this atmosphere.
"""

import numpy as np

import taichi_aaad as aaad

seed = aaad.parameter("seed", 1e-4)
GRAVITY, THICKNESS = 0.5, 0.03


def initial(x, y):
    weight = 2 * y + THICKNESS * np.log(np.cosh(y / THICKNESS))
    v = seed * np.cos(2 * np.pi * abs(x - 0.5)) * np.exp(-((y / 0.15) ** 2))
    return 2 + np.tanh(y / THICKNESS), 0, v, 4 - GRAVITY * weight


scene = aaad.Scene(
    name="rayleigh-taylor-linear",
    title="Rayleigh–Taylor growth",
    domain=((0, 1), (-0.75, 0.75)),
    cells=(128, 192),
    end_time=10,
    initial=initial,
    boundaries=("periodic", "wall"),
    gravity=(0, -GRAVITY),
    instability=aaad.Instability("y", densities=(1, 3), rate=1.1785),
    view=aaad.View(range=(0.7, 3.3), live_cells=64),
)
