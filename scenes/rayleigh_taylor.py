"""Example 14: heavy gas falls into light gas in one Rayleigh-Taylor plume.

Gravity points along +y, as in the paper, so pictures draw y downward.
"""

import numpy as np

import taichi_aaad as aaad

heavy = aaad.parameter("density_ratio", 2.0, above=0)
GAMMA = 5 / 3
RATE = np.sqrt((heavy - 1) / (heavy + 1) * 8 * np.pi) if heavy > 1 else None  # √(A·g·k), as if incompressible


def initial(x, y):
    rho = np.where(y < 0.5, heavy, 1)
    p = np.where(y < 0.5, 1 + heavy * y, 0.5 + heavy / 2 + y)
    # −cos 8πx, measured from the centre line so that both halves get the same bits.
    return rho, 0, 0.025 * np.sqrt(GAMMA * p / rho) * np.cos(8 * np.pi * abs(x - 0.125)), p


scene = aaad.Scene(
    name="rayleigh-taylor",
    title="Rayleigh–Taylor instability",
    domain=((0, 0.25), (0, 1)),
    cells=(96, 384),
    paper_cells=256,
    end_time=2.95,
    gamma=GAMMA,
    initial=initial,
    boundaries=("wall", (aaad.Fixed(heavy, 0, 0, 1), aaad.Fixed(1, 0, 0, 1.5 + heavy / 2))),
    gravity=(0, 1),
    instability=aaad.Instability("y", densities=(heavy, 1), position=0.5, rate=RATE),
    antidiffusion={2: 0.05, 5: 0.02},
    view=aaad.View(range=(0.85 * min(1, heavy), 1.12 * max(1, heavy)), times=(1.95, 2.95), flip_y=True, live_cells=48),
)
