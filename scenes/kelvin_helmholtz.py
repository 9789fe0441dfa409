"""Example 13: two shear layers roll up into Kelvin-Helmholtz billows."""

import numpy as np

import taichi_aaad as aaad

density_ratio = aaad.parameter("density_ratio", 2.0, above=0)
shear = aaad.parameter("shear", 1.0)  # the difference in velocity across each layer
reynolds = aaad.parameter("reynolds", 0.0, at_least=0)  # shear × the side of the box / ν; 0 is inviscid
THICKNESS = 0.00625


def initial(x, y):
    inside = abs(y) < 0.25
    speed = shear / 2 * (1 - np.exp(-abs(abs(y) - 0.25) / THICKNESS))
    return (
        np.where(inside, density_ratio, 1),
        np.where(inside, speed, -speed),
        0.01 * np.sin(4 * np.pi * x),
        1.5,
    )


light, heavy = sorted((1, density_ratio))
scene = aaad.Scene(
    name="kelvin-helmholtz",
    title="Kelvin–Helmholtz instability",
    domain=((-0.5, 0.5), (-0.5, 0.5)),
    cells=(208, 208),
    paper_cells=1024,
    end_time=4,
    initial=initial,
    boundaries="periodic",
    kinematic_viscosity=abs(shear) / reynolds if reynolds else None,
    instability=aaad.Instability("y"),
    antidiffusion={2: 0.05, 5: 0.01},
    view=aaad.View(range=(0.75 * light, 1.15 * heavy), times=(1, 2.5, 4), live_cells=96),
)
