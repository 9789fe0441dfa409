"""Schardin's experiment: a shock passes a prism, and leaves a vortex at each of its rear corners."""

import numpy as np

import taichi_aaad as aaad

mach = aaad.parameter("mach", 1.3, at_least=1)
density, speed, pressure = aaad.behind_shock(mach)

LENGTH = 3**0.5 / 2  # from the tip to the base, which is 1 wide


def initial(x, y):
    behind = x < -0.1
    return np.where(behind, density, 1), speed * behind, 0, np.where(behind, pressure, 1)


scene = aaad.Scene(
    name="schardin",
    title="Schardin's prism",
    domain=((-1, 4), (-2, 2)),
    cells=(400, 320),
    end_time=2.6 / mach,
    initial=initial,
    boundaries=("open", "wall"),
    solid=lambda x, y: np.maximum(LENGTH * abs(y) - x / 2, x - LENGTH),
    view=aaad.View(field="schlieren", live_cells=160),
)
