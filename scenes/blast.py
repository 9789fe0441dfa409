"""Example 6: Woodward and Colella's two blast waves collide between walls."""

import numpy as np

import taichi_aaad as aaad

scene = aaad.Scene(
    name="blast",
    title="Colliding blast waves",
    domain=((0, 1),),
    cells=(400,),
    paper_cells={2: 400, 5: 200},
    end_time=0.038,
    initial=lambda x: (1, 0, np.select([x < 0.1, x > 0.9], [1000, 100], 0.01)),
    boundaries="wall",
    antidiffusion={2: 0.55, 5: 0.5},
    view=aaad.View(zoom=(0.55, 0.85)),
)
