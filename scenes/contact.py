"""A square pulse of density carried once round a ring: two contacts and nothing else."""

import numpy as np

import taichi_aaad as aaad

density_ratio = aaad.parameter("density_ratio", 2.0, above=0)


def exact(x, t):
    return np.where(abs((x - t) % 1 - 0.5) < 0.25, density_ratio, 1), 1, 1


scene = aaad.Scene(
    name="contact",
    title="A moving contact",
    domain=((0, 1),),
    cells=(200,),
    end_time=1,
    initial=lambda x: exact(x, 0),
    exact=exact,
    boundaries="periodic",
    antidiffusion={2: 0.05, 5: 0.02},
    view=aaad.View(zoom=(0.68, 0.82)),
)
