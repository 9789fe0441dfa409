"""What lies beyond each side of a rank's block: a rule, an inflow, or another rank's cells."""

import math

from ..kernels.block import Block
from ..kernels.control import Rule
from ..machine.team import Team
from ..problem.boundaries import Boundary, Fixed, Prescribed, any_prescribed
from ..problem.grid import Array, Grid
from ..problem.scene import Scene
from .inflows import Inflow

# A step that is long beside the scene is searched for inflows at this many times a scene, and at most so many a step.
_LOOKS_IN_A_SCENE, _MOST_LOOKS = 1024, 256
_SLACK = 1.25  # an inflow may pass the CFL number by this much, as the waves within do during a step


class Sides:
    """Every method is collective."""

    def __init__(self, scene: Scene, grid: Grid, team: Team, block: Block) -> None:
        self.scene, self.grid, self.team, self.block, self.box = scene, grid, team, block, team.box(grid)
        self._cuts = team.cuts(grid)
        self.change_in_time = any_prescribed(scene.boundaries)
        self._inflows: dict[Inflow, Array] = {}  # that change in time, and what the block holds of each
        for axis, sides in enumerate(scene.boundaries):
            for side, boundary in enumerate(sides):
                self._set(boundary, axis, side)

    @property
    def need_host(self) -> bool:
        return self.change_in_time or self.team.size > 1

    def fill_ghosts(self, stage: int, time: float) -> None:
        if self.change_in_time:
            with self.team.together():
                for inflow in self._inflows:
                    if (states := inflow.states(time)) is not self._inflows[inflow]:
                        self._inflows[inflow] = states
                        self.block.give_ghosts(inflow.axis, inflow.side, states, inflow.tracers)
        for axis in range(self.grid.dimensions):
            if self._is_shared(axis):
                self.swap_edges(stage, axis)
            self.block.fill_ghosts(stage, axis)

    def swap_edges(self, stage: int, axis: int) -> None:
        ours = [self.block.read_edge(axis, side, stage) for side in (0, 1)]
        for side, theirs in enumerate(self.team.swap_edges(ours, self.scene.periodic[axis], self._cuts, axis)):
            if theirs is not None:
                self.block.give_ghosts(axis, side, theirs)

    def longest_step(self, time: float, dt: float, cfl: float) -> float:
        """`dt`, or less if fast gas begins to come in during it. Steps then close in on that moment."""
        looks = min(max(math.floor(dt * _LOOKS_IN_A_SCENE / self.scene.end_time), 2), _MOST_LOOKS)
        for look in range(1, looks + 1):
            with self.team.together():
                pace = max((inflow.pace(time + look / looks * dt) for inflow in self._inflows), default=0.0)
            if (pace := self.team.largest(pace)) * dt > _SLACK * cfl:
                return self.longest_step(time, max(max(look - 1, 0.5) / looks * dt, cfl / pace), cfl)
        return dt

    def _is_shared(self, axis: int) -> bool:
        return self._cuts[axis] > 1

    def _set(self, boundary: Boundary, axis: int, side: int) -> None:
        outermost = self.box[axis][-side] == self.grid.box[axis][-side]
        if self._is_shared(axis) and (not outermost or self.scene.periodic[axis]):
            # Its own edge stands in until the neighbour's comes.
            self.block.give_ghosts(axis, side, self.block.read_edge(axis, side, 0))
        elif isinstance(boundary, Fixed | Prescribed):
            inflow = Inflow(boundary, self.scene, self.grid, self.box, axis, side, corners=True)
            self.block.give_ghosts(axis, side, inflow.states(0.0), inflow.tracers)  # a mistake shows now, not mid-run
            if isinstance(boundary, Prescribed):
                self._inflows[inflow] = inflow.states(0.0)
                self.block.set_rule(axis, side, _rule(boundary.elsewhere))
        else:
            self.block.set_rule(axis, side, _rule(boundary))


def _rule(word: str) -> Rule:
    return Rule[word.upper().replace("-", "_")]
