"""A wind tunnel for any solid."""

from typing import Any

import numpy as np

from ..base.checks import number
from ..base.errors import InputError
from .boundaries import Fixed
from .grid import check_domain
from .scene import Scene
from .solids import distances


def wind_tunnel(
    solid: Any,
    mach: float,
    *,
    domain: Any = ((-1, 3), (-1, 1)),
    cells: Any = (400, 200),
    name: str = "wind-tunnel",
    end_time: float | None = None,
    **more: Any,
) -> Scene:
    """Gas of density γ, pressure 1 and so sound speed 1 blows along x, from t = 0, for three lengths of the tunnel.

    `solid` and the other keywords are a Scene's. The sides are open, unless `boundaries` is given.
    """
    mach, extent = number("mach", mach, above=0), check_domain(domain)
    wind: Any = (number("gamma", more.get("gamma", 1.4), above=1), mach, *[0.0] * (len(extent) - 1), 1.0)
    more.setdefault("boundaries", ((Fixed(*wind) if mach > 1 else "open", "open"), *["open"] * (len(extent) - 1)))
    length = extent[0][1] - extent[0][0]
    scene = Scene(name, domain, cells, 3 * length / mach if end_time is None else end_time, wind, solid=solid, **more)
    grid = scene.grid()
    gas = distances(False if solid is None else scene.solid, grid, scene.boundaries, grid.box) >= 0
    if gas.all():
        raise InputError(f"The tunnel is empty: the solid covers no cell of its {grid.label} mesh. Make it larger.")
    if not _lets_through(gas):
        raise InputError("The solid blocks the tunnel from side to side. Leave a way past it.")
    return scene


def _lets_through(gas: Any) -> bool:
    """Floods whole runs of gas from the inlet, along each axis in turn."""
    reached = np.zeros(gas.shape, bool)
    reached[0], before = gas[0], -1
    while reached.sum() > before and not reached[-1].any():
        before = reached.sum()
        for axis in range(gas.ndim):
            lines, wet = np.moveaxis(gas, axis, -1), np.moveaxis(reached, axis, -1)
            starts = ~lines
            starts[..., 0] = True
            runs = np.cumsum(starts).reshape(lines.shape)
            wet |= lines & np.isin(runs, runs[wet])
    return bool(reached[-1].any())
