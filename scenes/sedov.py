"""Sedov's blast wave from a line charge. With the default energy the shock's radius is √t."""

import numpy as np

import taichi_aaad as aaad

energy = aaad.parameter("energy", 0.984, above=0)
GAMMA = 1.4
CORE = 0.03  # the charge is a Gaussian of this radius, so that it is the same on every mesh that resolves it


def initial(x, y):
    heat = energy / (np.pi * CORE**2) * np.exp(-(x**2 + y**2) / CORE**2)
    return 1, 0, 0, 1e-5 + (GAMMA - 1) * heat


scene = aaad.Scene(
    name="sedov",
    title="Sedov blast wave",
    domain=((-1.1, 1.1), (-1.1, 1.1)),
    cells=(256, 256),
    end_time=1,
    gamma=GAMMA,
    initial=initial,
    boundaries="free",
    view=aaad.View(range=(0, 5), live_cells=128),
)
