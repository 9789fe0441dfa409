"""A shear layer rolls up into Kelvin-Helmholtz billows, which kink and break down in three dimensions."""

import numpy as np

import taichi_aaad as aaad

heavy = aaad.parameter("density_ratio", 2.0, above=0)
kink = aaad.parameter("kink", 0.4, at_least=0)  # how far the seed's crests wander across the flow, in radians
THICKNESS = 0.02


def initial(x, y, z):
    side = np.tanh(z / THICKNESS)
    seed = np.sin(2 * np.pi * x + kink * np.cos(4 * np.pi * y)) + 0.2 * np.sin(np.pi * x + 2 * np.pi * y)
    return 1 + (heavy - 1) * (1 - side) / 2, 0.5 * side, 0, 0.05 * seed * np.exp(-((z / 0.15) ** 2)), 1.5


scene = aaad.Scene(
    name="kh3d",
    title="Kelvin–Helmholtz billows",
    domain=((0, 2), (0, 1), (-0.5, 0.5)),
    cells=(128, 64, 64),
    end_time=4,
    initial=initial,
    boundaries=("periodic", "periodic", "wall"),
    instability=aaad.Instability("z", densities=(heavy, 1)),
    view=aaad.View(range=(0.75 * min(1, heavy), 1.15 * max(1, heavy)), camera=(-62, 28), live_cells=64),
)
