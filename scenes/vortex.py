"""Example 7: an isentropic vortex drifts along the diagonal, for measuring the order of accuracy."""

import numpy as np

import taichi_aaad as aaad

GAMMA = 1.4


def exact(x, y, t):
    x, y = (x - t + 10) % 20 - 10, (y - t + 10) % 20 - 10
    swirl = 5 / (2 * np.pi) * np.exp((1 - x**2 - y**2) / 2)
    rho = (1 - (GAMMA - 1) * swirl**2 / (2 * GAMMA)) ** (1 / (GAMMA - 1))
    return rho, 1 - swirl * y, 1 + swirl * x, rho**GAMMA


scene = aaad.Scene(
    name="vortex",
    title="Isentropic vortex",
    domain=((-10, 10), (-10, 10)),
    cells=(200, 200),
    paper_cells=800,
    end_time=0.1,
    gamma=GAMMA,
    initial=lambda x, y: exact(x, y, 0),
    exact=exact,
    smooth=True,
    boundaries="periodic",
    antidiffusion=0.1,
)
