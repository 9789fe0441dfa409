"""A rough interface between heavy and light gas grows into a forest of plumes."""

import numpy as np

import taichi_aaad as aaad

heavy = aaad.parameter("density_ratio", 3.0, above=0)
seed = aaad.parameter("seed", 1, at_least=0)
reynolds = aaad.parameter("reynolds", 0.0, at_least=0)  # √(g·H)·H / ν, where the height H is 1; 0 is inviscid

WIDTH, GRAVITY = 2, 0.5
modes = np.arange(8, 33)
random = np.random.default_rng(seed)
amplitudes, phases = random.normal(size=modes.size), random.uniform(0, 2 * np.pi, modes.size)


def initial(x, y):
    waves = (
        a * np.cos(2 * np.pi * k * x / WIDTH + phase) for a, k, phase in zip(amplitudes, modes, phases, strict=True)
    )
    height = y - 0.0012 * sum(waves)
    rho = 1 + (heavy - 1) * (1 + np.tanh(height / 0.004)) / 2
    return rho, 0, 0, 1 + GRAVITY * (heavy / 2 - np.where(y > 0, heavy, 1) * y)


scene = aaad.Scene(
    name="rayleigh-taylor-multimode",
    title="Rayleigh–Taylor mixing",
    domain=((0, WIDTH), (-0.5, 0.5)),
    cells=(400, 200),
    end_time=4.5,
    initial=initial,
    boundaries=("periodic", "wall"),
    gravity=(0, -GRAVITY),
    kinematic_viscosity=GRAVITY**0.5 / reynolds if reynolds else None,
    instability=aaad.Instability("y", densities=(1, heavy)),
    view=aaad.View(range=(0.6 * min(1, heavy), 1.17 * max(1, heavy)), live_cells=160),
)
