"""Lecoanet and others' Kelvin-Helmholtz test: with viscosity, its dye has a converged answer.

Their heat flux, −ρν∇(p/ρ), is a Prandtl number of 2.5.
"""

import numpy as np

import taichi_aaad as aaad

reynolds = aaad.parameter("reynolds", 1e4, above=0)
density_ratio = aaad.parameter("density_ratio", 1.0, above=0)


def inside(y):
    return (np.tanh((y - 0.5) / 0.05) - np.tanh((y - 1.5) / 0.05)) / 2


def initial(x, y):
    near = np.exp(-(((y - 0.5) / 0.2) ** 2)) + np.exp(-(((y - 1.5) / 0.2) ** 2))
    return 1 + (density_ratio - 1) * inside(y), 2 * inside(y) - 1, 0.01 * np.sin(2 * np.pi * x) * near, 10


scene = aaad.Scene(
    name="lecoanet",
    title="Lecoanet’s shear layers",
    domain=((0, 1), (0, 2)),
    cells=(128, 256),
    end_time=6,
    gamma=5 / 3,
    initial=initial,
    boundaries="periodic",
    tracers={"dye": lambda x, y: 1 - inside(y)},
    kinematic_viscosity=2 / reynolds,
    prandtl=2.5,
    instability=aaad.Instability("y"),
    view=aaad.View(field="dye", range=(0, 1), times=(2, 4, 6), live_cells=48),
)
