"""A shock crosses a rippled interface, which grows Richtmyer-Meshkov mushrooms."""

import numpy as np

import taichi_aaad as aaad

heavy = aaad.parameter("density_ratio", 3.0, above=0)
mach = aaad.parameter("mach", 1.5, at_least=1)

shocked = aaad.behind_shock(mach)
# The picture travels with the shocked interface.
drift = aaad.Riemann(shocked, (heavy, 0, 1)).contact_speed


def initial(x, y):
    interface = 0.06 * np.cos(4 * np.pi * y)
    rho = 1 + (heavy - 1) * (1 + np.tanh((x - interface) / 0.004)) / 2
    behind = x < -0.2
    return np.where(behind, shocked[0], rho), shocked[1] * behind - drift, 0, np.where(behind, shocked[2], 1)


scene = aaad.Scene(
    name="richtmyer-meshkov",
    title="Richtmyer–Meshkov instability",
    domain=((-0.9, 0.85), (-0.5, 0.5)),
    cells=(392, 224),
    end_time=4,
    initial=initial,
    boundaries=("free", "periodic"),
    instability=aaad.Instability("x"),
    view=aaad.View(range=(0.5, 1.4 * shocked[0] * max(1, heavy)), live_cells=140),
)
