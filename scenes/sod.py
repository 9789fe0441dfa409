"""Sod's shock tube: a rarefaction, a contact and a shock."""

import taichi_aaad as aaad

tube = aaad.Riemann(left=(1, 0, 1), right=(0.125, 0, 0.1), position=0.5)

scene = aaad.Scene(
    name="sod",
    title="Sod shock tube",
    domain=((0, 1),),
    cells=(400,),
    end_time=0.2,
    initial=tube.initial,
    exact=tube,
    boundaries="free",
    view=aaad.View(zoom=(0.64, 0.74)),
)
