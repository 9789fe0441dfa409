"""PyClaw's two solvers on our scenes, as yardsticks. Needs the `bench` extra, which needs gfortran."""

import contextlib
import logging
import tempfile
from typing import Any

import numpy as np

import taichi_aaad as aaad
from taichi_aaad.problem.state import to_conserved

with tempfile.TemporaryDirectory() as _scratch, contextlib.chdir(_scratch):  # importing it writes pyclaw.log
    from clawpack import pyclaw, riemann
logging.disable(logging.INFO)

SOLVERS = ("SharpClaw", "classic")


class Clawpack:
    """SharpClaw is WENO5 with SSP33 at CFL 0.4; classic is the MC limiter with transverse terms at CFL 0.9."""

    def __init__(self, kind: str, scene: aaad.Scene, cells: int) -> None:
        self.grid, self.gamma = scene.grid(cells), scene.gamma
        dimensions = scene.dimensions
        equations = riemann.euler_with_efix_1D if dimensions == 1 else riemann.euler_4wave_2D
        family = "SharpClawSolver" if kind == "SharpClaw" else "ClawSolver"
        self._solver: Any = getattr(pyclaw, f"{family}{dimensions}D")(equations)
        if kind == "SharpClaw":
            self._solver.time_integrator, self._solver.cfl_desired, self._solver.cfl_max = "SSP33", 0.4, 0.5
        else:
            self._solver.limiters = pyclaw.limiters.tvd.MC
            if dimensions == 2:
                self._solver.dimensional_split, self._solver.transverse_waves = False, 2
        self._solver.all_bcs = pyclaw.BC.periodic if scene.periodic[0] else pyclaw.BC.extrap
        self._solver.max_steps = 10**7

        low, high = zip(*scene.domain, strict=True)
        self._solution = pyclaw.Solution(dimensions + 2, pyclaw.Domain(low, high, self.grid.cells))
        self._solution.problem_data.update(gamma=scene.gamma, gamma1=scene.gamma - 1, efix=True)
        primitives = np.broadcast_arrays(*scene.initial(*self.grid.coordinates()))
        self._solution.q[...] = np.moveaxis(to_conserved(primitives, scene.gamma), -1, 0)
        fastest = (
            max(abs(u).max() for u in primitives[1:-1]) + np.sqrt(scene.gamma * primitives[-1] / primitives[0]).max()
        )
        self._solver.dt = self._solver.dt_initial = 0.3 * min(self.grid.spacing) / fastest
        self._solver.setup(self._solution)

    def step(self, count: int) -> None:
        self._solver.dt_variable = False  # so that none is rejected
        for _ in range(count):
            self._solver.evolve_to_time(self._solution)

    def run(self, until: float) -> None:
        self._solver.evolve_to_time(self._solution, until)

    @property
    def state(self) -> aaad.State:
        return aaad.State(self.grid, self.gamma, np.moveaxis(self._solution.q, 0, -1), self._solution.t)
