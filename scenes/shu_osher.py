"""Example 3: a Mach 3 shock runs through a wave of density."""

import numpy as np

import taichi_aaad as aaad


def initial(x):
    shocked = x < -4
    rho = np.where(shocked, 27 / 7, 1 + 0.2 * np.sin(5 * x))
    return rho, 4 * np.sqrt(35) / 9 * shocked, np.where(shocked, 31 / 3, 1)


scene = aaad.Scene(
    name="shu-osher",
    title="Shu–Osher problem",
    domain=((-5, 15),),
    cells=(1600,),
    paper_cells={2: 1600, 5: 400},
    end_time=5,
    initial=initial,
    boundaries="free",
    antidiffusion={2: 0.1, 5: 0.03},
    view=aaad.View(zoom=(11, 13)),
)
