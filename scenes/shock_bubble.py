"""A shock folds a bubble of light gas into a pair of vortices."""

import numpy as np

import taichi_aaad as aaad

bubble = aaad.parameter("density_ratio", 0.138, above=0)  # helium in air
mach = aaad.parameter("mach", 1.5, at_least=1)

shocked = aaad.behind_shock(mach)
DRIFT = shocked[1]  # the picture travels with the shocked gas


def initial(x, y):
    rho = bubble + (1 - bubble) * (1 + np.tanh((np.hypot(x, y) - 0.25) / 0.004)) / 2
    behind = x < -0.35
    return np.where(behind, shocked[0], rho), shocked[1] * behind - DRIFT, 0, np.where(behind, shocked[2], 1)


scene = aaad.Scene(
    name="shock-bubble",
    title="Shock meets a bubble",
    domain=((-0.9, 1.1), (-0.5, 0.5)),
    cells=(448, 224),
    end_time=2,
    initial=initial,
    boundaries=("free", "wall"),
    view=aaad.View(live_cells=224),
)
