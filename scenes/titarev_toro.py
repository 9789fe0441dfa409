"""Example 2: a Mach 1.1 shock runs through fine ripples of density."""

import numpy as np

import taichi_aaad as aaad


def initial(x):
    shocked = x < -4.5
    return (
        np.where(shocked, 1.51695, 1 + 0.1 * np.sin(20 * x)),
        0.523346 * shocked,
        np.where(shocked, 1.805, 1),
    )


scene = aaad.Scene(
    name="titarev-toro",
    title="Titarev–Toro problem",
    domain=((-5, 5),),
    cells=(800,),
    paper_cells={2: 800, 5: 400},
    end_time=5,
    initial=initial,
    boundaries="free",
    antidiffusion={2: 0.04, 5: 0.003},
    view=aaad.View(zoom=(-2, -1)),
)
