"""Example 5: the Lax shock tube as the paper ran it.

The paper's left state is the classic one in conserved variables, read as (rho, u, p). See lax-classic.
"""

import taichi_aaad as aaad

tube = aaad.Riemann(left=(0.445, 0.31061, 8.928), right=(0.5, 0, 0.571))

scene = aaad.Scene(
    name="lax",
    title="Lax shock tube",
    domain=((-5, 5),),
    cells=(200,),
    paper_cells=200,
    end_time=1.3,
    initial=tube.initial,
    exact=tube,
    boundaries="free",
    antidiffusion={2: 0.1, 5: 0.5},
    view=aaad.View(zoom=(2.9, 3.5)),
)
