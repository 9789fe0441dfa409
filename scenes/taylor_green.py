"""The Taylor-Green vortex: eight eddies stretch each other until they break down into turbulence."""

import numpy as np

import taichi_aaad as aaad

reynolds = aaad.parameter("reynolds", 1600.0, above=0)
mach = aaad.parameter("mach", 0.1, above=0)
octant = aaad.parameter("octant", False)  # an eighth of the box between walls, which are its mirror planes
GAMMA = 1.4


def initial(x, y, z):
    p = 1 / (GAMMA * mach**2) + (np.cos(2 * x) + np.cos(2 * y)) * (np.cos(2 * z) + 2) / 16
    u, v = np.sin(x) * np.cos(y) * np.cos(z), -np.cos(x) * np.sin(y) * np.cos(z)
    return GAMMA * mach**2 * p, u, v, 0, p


scene = aaad.Scene(
    name="taylor-green",
    title="Taylor–Green vortex",
    domain=((0 if octant else -np.pi, np.pi),) * 3,
    cells=(64, 64, 64),
    end_time=10,
    gamma=GAMMA,
    initial=initial,
    boundaries="wall" if octant else "periodic",
    viscosity=1 / reynolds,
    view=aaad.View(field="q-criterion", camera=(-60, 22), live_cells=32),
)
