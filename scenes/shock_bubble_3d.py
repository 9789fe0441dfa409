"""A shock folds a ball of heavy gas into a vortex ring."""

import numpy as np

import taichi_aaad as aaad

bubble = aaad.parameter("density_ratio", 3.0, above=0)  # helium in air is 0.138
mach = aaad.parameter("mach", 1.5, at_least=1)

shocked = aaad.behind_shock(mach)
# The picture travels with the bubble, roughly.
DRIFT = (shocked[1] + aaad.Riemann(shocked, (bubble, 0, 1)).contact_speed) / 2


def inside(x, y, z):
    return (1 - np.tanh((np.sqrt(x**2 + (y**2 + z**2)) - 0.25) / 0.008)) / 2


def initial(x, y, z):
    behind = x < -0.35
    rho = np.where(behind, shocked[0], 1 + (bubble - 1) * inside(x, y, z))
    return rho, shocked[1] * behind - DRIFT, 0, 0, np.where(behind, shocked[2], 1)


scene = aaad.Scene(
    name="shock-bubble-3d",
    title="Shock meets a bubble",
    domain=((-0.75, 0.75), (-0.5, 0.5), (-0.5, 0.5)),
    cells=(96, 64, 64),
    end_time=2.5,
    initial=initial,
    boundaries=("free", "wall", "wall"),
    tracers={"bubble": inside},
    view=aaad.View(field="bubble", range=(0, 1), level=0.3, camera=(-55, 18), live_cells=54),
)
