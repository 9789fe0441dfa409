"""One small mode grows on two smooth shear layers, at the rate of linear theory.

The layers and the rate are those of Berlok and Pfrommer's eigenvalue solver, psecas.
"""

import numpy as np

import taichi_aaad as aaad

seed = aaad.parameter("seed", 1e-4)
WAVENUMBER = 5.1540899  # of the fastest mode


def initial(x, y):
    u = np.tanh((y - 0.5) / 0.05) - np.tanh((y - 1.5) / 0.05) - 1
    near = np.exp(-(((y - 0.5) / 0.2) ** 2)) + np.exp(-(((y - 1.5) / 0.2) ** 2))
    return 1, u, seed * np.sin(WAVENUMBER * x) * near, 1


scene = aaad.Scene(
    name="kelvin-helmholtz-linear",
    title="Kelvin–Helmholtz growth",
    domain=((0, 2 * np.pi / WAVENUMBER), (0, 2)),
    cells=(128, 210),
    end_time=8,
    gamma=5 / 3,
    initial=initial,
    boundaries="periodic",
    instability=aaad.Instability("y", rate=1.7827),
    view=aaad.View(field="vorticity", live_cells=64),
)
