"""Lax's shock tube with its usual left state."""

import taichi_aaad as aaad

tube = aaad.Riemann(left=(0.445, 0.698, 3.528), right=(0.5, 0, 0.571))

scene = aaad.Scene(
    name="lax-classic",
    title="Lax shock tube, classic",
    domain=((-5, 5),),
    cells=(200,),
    end_time=1.3,
    initial=tube.initial,
    exact=tube,
    boundaries="free",
    view=aaad.View(zoom=(1.5, 2.5)),
)
