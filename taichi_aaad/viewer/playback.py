"""Advancing simulations in step with the wall clock, and stirring them."""

import dataclasses
import math
from collections.abc import Sequence
from time import perf_counter

import numpy as np

from ..problem.grid import Array
from ..problem.state import to_conserved
from ..solver.simulation import Simulation

_SHORTEST_SHOW = 10.0  # seconds: a scene that could run faster is slowed to last this long
_SPOON = 0.04  # the radius that a drag stirs, as a share of the domain's mean side
_FASTEST_STIR = 0.8  # Mach


class Playback:
    """The first simulation sets the time, and the others land on it."""

    def __init__(self, sims: Sequence[Simulation], end: float) -> None:
        self.sims, self.end, self.paused = sims, end, False
        self._allowed = self.time  # how far the wall clock lets the flow go
        self._seconds_per_step = math.inf
        self._dt = math.inf

    @property
    def time(self) -> float:
        return self.sims[0].time

    @property
    def at_end(self) -> bool:
        return self.time == self.end

    def advance(self, elapsed: float, budget: float) -> None:
        """As many steps as fit in `budget` seconds, and at least one if any is due."""
        self._allowed = min(self._allowed, self.time + self._dt) + self.end * elapsed / _SHORTEST_SHOW
        if self._allowed > self.time:
            self.step(max(1, int(min(budget / self._seconds_per_step, (self._allowed - self.time) / self._dt))))

    def step(self, count: int) -> None:
        first, started, time, steps = self.sims[0], perf_counter(), self.time, self.sims[0].steps
        first.step(count, until=self.end if time < self.end else None)
        for sim in self.sims[1:]:
            sim.run(first.time)
        taken = first.steps - steps
        self._seconds_per_step, self._dt = (perf_counter() - started) / taken, (first.time - time) / taken
        self.paused |= self.at_end

    def reset(self) -> None:
        for sim in self.sims:
            sim.reset()
        self._allowed, self._dt = 0.0, math.inf

    def stir(self, place: Sequence[float], stroke: Sequence[float]) -> None:
        """Drags the gas about `place` along `stroke`. Its density and pressure stay as they are."""
        grid = self.sims[0].grid
        radius = max(_SPOON * math.prod(grid.lengths) ** (1 / grid.dimensions), 2 * max(grid.spacing))
        length = math.hypot(*stroke)
        distance = sum((x - centre) ** 2 for x, centre in zip(grid.coordinates(), place, strict=True))
        grip = np.exp(-distance / radius**2) * min(length / radius, 1)
        for sim in self.sims:
            state = sim.state
            density, pressure = state.density, state.pressure
            spoon = _FASTEST_STIR * np.sqrt(state.gamma * pressure / density) / length
            velocity: list[Array] = [
                u + grip * (spoon * along - u)
                for u, along in zip(np.moveaxis(state.velocity, -1, 0), stroke, strict=True)
            ]
            stirred = to_conserved([density, *velocity, pressure], state.gamma)
            touched = (grip > 1e-3)[..., np.newaxis]
            sim.restore(dataclasses.replace(state, conserved=np.where(touched, stirred, state.conserved)))
