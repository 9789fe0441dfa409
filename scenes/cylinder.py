"""A bow shock stands before a cylinder in a supersonic wind."""

import numpy as np

import taichi_aaad as aaad

mach = aaad.parameter("mach", 3.0, above=0)

scene = aaad.wind_tunnel(
    lambda x, y: np.hypot(x, y) - 0.25,
    mach,
    name="cylinder",
    title="Flow past a cylinder",
    cells=(384, 192),
    view=aaad.View(field="schlieren", live_cells=192),
)
