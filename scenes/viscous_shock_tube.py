"""Daru and Tenaud's tube: a reflected shock lifts the boundary layer off the floor into a row of vortices.

At a Reynolds number of 200, the main vortex is 0.165 to 0.168 high at t = 1.
"""

import numpy as np

import taichi_aaad as aaad

reynolds = aaad.parameter("reynolds", 200.0, above=0)


def initial(x, y):
    rho = np.where(x < 0.5, 120, 1.2)
    return rho, 0, 0, rho / 1.4


scene = aaad.Scene(
    name="viscous-shock-tube",
    title="Viscous shock tube",
    domain=((0, 1), (0, 0.5)),
    cells=(500, 250),
    end_time=1,
    initial=initial,
    boundaries=("no-slip", ("no-slip", "wall")),
    viscosity=1 / reynolds,
    prandtl=0.73,
    view=aaad.View(range=(0, 125), live_cells=160),
)
