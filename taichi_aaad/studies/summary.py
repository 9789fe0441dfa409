"""What there is to say of a finished run."""

from time import perf_counter
from typing import Any

from ..analysis.diagnostics import density_error, drift, totals
from ..problem.grid import AXES
from ..solver.simulation import Simulation


class Summary:
    """Make it before the run, and call `watch` as the run goes."""

    def __init__(self, sim: Simulation) -> None:
        self.sim, self._totals = sim, totals(sim.local_state, sim.team)
        self._first: tuple[float, int] | None = None
        self._last = (0.0, 0)

    def watch(self) -> None:
        self._last = perf_counter(), self.sim.steps
        self._first = self._first or self._last  # the first batch compiles, so the clock starts after it

    @property
    def conserved(self) -> list[str]:
        """The totals that this scene should keep."""
        scene = self.sim.scene
        if not all(side in ("periodic", "wall", "no-slip") for sides in scene.boundaries for side in sides):
            return []
        sticks = any("no-slip" in sides for sides in scene.boundaries)
        momenta = [
            f"momentum_{AXES[k]}"
            for k, periodic in enumerate(scene.periodic)
            if periodic and not scene.gravity[k] and not sticks
        ]
        return ["mass", *momenta, *["energy"] * (not any(scene.gravity))]

    def results(self) -> dict[str, Any]:
        sim, state, rate = self.sim, self.sim.local_state, None
        # A resumed run learns only then that it began from a stored state.
        before = self._totals if sim.begun is None else totals(sim.begun, sim.team)
        if self._first is not None and self._last[1] > self._first[1]:
            rate = sim.grid.size * (self._last[1] - self._first[1]) / (self._last[0] - self._first[0])
        return {
            "scene": sim.scene.name,
            "cells": sim.grid.cells,
            "scheme": sim.scheme,
            "antidiffusion": sim.settings.antidiffusion,
            "stepping": sim.settings.stepping,
            "backend": sim.backend,
            "precision": sim.precision,
            "device": sim.device.name,
            "ranks": sim.team.size,
            "time": sim.time,
            "steps": sim.steps,
            "cell_steps_per_second": rate,
            "drift": drift(before, totals(state, sim.team)),
            "repairs": sim.repairs,
            "density_error": density_error(sim.scene, state, sim.team) if sim.scene.exact else None,
        }
