"""Driving a block through batches of steps: its boundaries, its neighbours, and steps that must be redone."""

import math
from dataclasses import dataclass

from ..base.errors import RunError
from ..kernels.block import Block
from ..kernels.control import MOST_STEPS, NO_CELL, Rule, Value, Word
from ..machine.team import Team, split_axis
from ..numerics.antidiffusion import face_strengths
from ..numerics.classification import CONTACT_TOLERANCE
from ..numerics.face import Method
from ..numerics.positivity import FAILING_NOISE, VACUUM
from ..problem.boundaries import Boundary, Fixed, Prescribed, any_prescribed
from ..problem.grid import Array, Grid
from ..problem.scene import AUTO, Scene
from .ceiling import NO_CEILING, hottest_gas
from .initial import ghost_states
from .settings import Settings

_STAGE_TIMES = (0.0, 1.0, 0.5)  # in steps
_LIMITER_CFL = 0.48  # over the number of dimensions: just inside the limiter's guarantee
_HALVINGS = 8


@dataclass
class Clock:
    time: float = 0.0
    steps: int = 0
    repairs: int = 0


class Stepper:
    """Call its methods inside `Runtime.launching`."""

    def __init__(self, scene: Scene, grid: Grid, team: Team, block: Block, settings: Settings, start: Array) -> None:
        block.write(start)
        self.scene, self.grid, self.team, self.block = scene, grid, team, block
        self.box, self.clock, self.last_dt = team.box(grid), Clock(), 0.0
        self._moving: list[tuple[Prescribed, int, int]] = []
        for axis, sides in enumerate(scene.boundaries):
            block.values[Value.PER_SPACING + axis] = 1 / grid.spacing[axis]
            block.values[Value.GRAVITY + axis] = scene.gravity[axis]
            for side, boundary in enumerate(sides):
                self._set_boundary(boundary, axis, side)
        self._any_moving = any_prescribed(scene.boundaries)
        self._vacuum = VACUUM * team.least(float(start[..., 0].min()))
        self._hottest = hottest_gas(scene, start, team)
        self.configure(settings)

    def restore(self, conserved: Array, clock: Clock) -> None:
        self.block.write(conserved)
        self.clock = clock
        if clock.time == 0:  # new initial data, perhaps hotter than the scene's
            self._hottest = hottest_gas(self.scene, conserved, self.team)
            self.configure(self.settings)

    def configure(self, settings: Settings) -> None:
        self.settings, scheme, values = settings, settings.scheme, self.block.values
        automatic = settings.antidiffusion == AUTO
        adaptive, single = scheme.antidiffusive and not automatic, self.block.precision == "f32"
        self.method = Method(self.grid.dimensions, scheme.order, adaptive, automatic, single)
        self.block.words[Word.SAFEGUARDS] = settings.safeguards
        values[Value.GAMMA], values[Value.CFL] = self.scene.gamma, settings.cfl
        values[Value.CONTACT_TOLERANCE] = CONTACT_TOLERANCE if settings.safeguards else 0
        values[Value.VACUUM] = self._vacuum if settings.safeguards else 0
        values[Value.HOTTEST : Value.HOTTEST + 2] = self._hottest if settings.safeguards else NO_CEILING
        for axis, spacing in enumerate(self.grid.spacing):
            first = Value.STRENGTHS + 3 * axis
            values[first : first + 3] = face_strengths(
                0 if automatic else settings.antidiffusion, spacing, scheme.order
            )

    def advance(self, most_steps: int, until: float) -> None:
        """One step or more, none past `until`. The result does not depend on how steps are batched."""
        if self.team.size > 1 or self._any_moving:
            most_steps = 1
        elif until < math.inf:
            # A batch that nears `until` stops early and wastes a stage, so stay clear of it.
            clear = 0.7 * (until - self.clock.time) / self.last_dt if self.last_dt else 1
            most_steps = max(1, int(min(most_steps, clear)))
        if (bad_cell := self._attempt(min(most_steps, MOST_STEPS), until, self.settings.dt)) is not None:
            self._redo(until, bad_cell)

    def _set_boundary(self, boundary: Boundary, axis: int, side: int) -> None:
        if self.box[axis][-side] != self.grid.box[axis][-side]:
            return  # another rank lies there
        if isinstance(boundary, Fixed):
            self._give(boundary, axis, side, 0.0)
        elif isinstance(boundary, Prescribed):
            self._give(boundary, axis, side, 0.0)  # now, so that a mistake in it shows before the run
            self._moving.append((boundary, axis, side))
            self.block.set_rule(axis, side, Rule[boundary.elsewhere.upper()])
        else:
            self.block.set_rule(axis, side, Rule[boundary.upper()])

    def _give(self, boundary: Fixed | Prescribed, axis: int, side: int, time: float) -> None:
        self.block.give_ghosts(axis, side, ghost_states(boundary, self.scene, self.grid, self.box, axis, side, time))

    def _attempt(self, steps: int, until: float, dt: float | None, limiting: bool = False) -> tuple[int, ...] | None:
        """Keeps the steps that succeed. Returns the first cell that went bad, if one did."""
        block, clock, words, values = self.block, self.clock, self.block.words, self.block.values
        words[Word.LIMITING] = limiting
        values[Value.NOISE] = (
            FAILING_NOISE * values[Value.ROUND_OFF] if self.settings.safeguards and not limiting else 0
        )
        values[Value.FIXED_DT] = values[Value.DT] = dt or 0.0
        values[Value.TIME_LEFT] = min(until - clock.time, 1e38)
        arrays = words[Word.CURRENT : Word.NEXT + 1].copy()
        if self.team.size > 1 or self._any_moving:
            self._step_with_host()
        else:
            block.begin_batch()
            block.run_steps(self.method, steps)
        block.download()

        failure = None
        if words[Word.BAD_CELL] != NO_CELL:
            cell = block.cell_at(int(words[Word.BAD_CELL]))
            failure = (int(words[Word.STAGES_DONE]), tuple(span[i] for span, i in zip(self.box, cell, strict=True)))
        reports = self.team.gather((failure, int(words[Word.REPAIRS])))
        failures = [failure for failure, _ in reports if failure is not None]
        if failures and self.team.size > 1:
            words[Word.CURRENT : Word.NEXT + 1] = arrays  # a rank that saw no trouble takes its step back
            return min(failures)[1]
        taken = values[Value.TAKEN : Value.TAKEN + words[Word.STEPS]].tolist()
        for step in taken:
            clock.time += step
        clock.steps += len(taken)
        clock.repairs += sum(repairs for _, repairs in reports)
        if taken and words[Word.LANDED]:
            clock.time = until
        elif taken:
            self.last_dt = taken[-1]
            if self.last_dt < 1e-15 * clock.time or self.last_dt == 0:
                raise RunError(
                    f"The time step fell to {self.last_dt:.3g} at t = {clock.time:.9g}: somewhere the sound "
                    f"speed has run away. Try {self._advice()}."
                )
        return failures[0][1] if failures else None

    def _step_with_host(self) -> None:
        """One step whose ghost cells or Δt need the host between stages."""
        block, dt = self.block, 0.0
        for stage in range(3):
            if self._any_moving:
                with self.team.together():
                    for boundary, axis, side in self._moving:
                        self._give(boundary, axis, side, self.clock.time + _STAGE_TIMES[stage] * dt)
            if self.team.size > 1:
                self._swap_edges(stage)
            if stage == 0:
                block.begin_batch()
            block.run_stage(self.method, stage)
            if stage == 0:
                if self.team.size > 1:
                    block.download()
                    block.values[Value.PACE] = self.team.largest(float(block.values[Value.PACE]))
                    block.upload()
                block.complete_first_stage(self.method)
                if self._any_moving:
                    block.download()
                    dt = float(block.values[Value.DT])

    def _swap_edges(self, stage: int) -> None:
        axis = split_axis(self.grid)
        ours = [self.block.read_edge(axis, side, stage) for side in (0, 1)]
        for side, theirs in enumerate(self.team.swap_edges(ours, self.scene.periodic[axis])):
            if theirs is not None:
                self.block.give_ghosts(axis, side, theirs)

    def _redo(self, until: float, bad_cell: tuple[int, ...]) -> None:
        """A failed step again with the positivity limiter, then with ever smaller Δt."""
        settings, dt = self.settings, float(self.block.values[Value.DT])
        if settings.safeguards:
            if settings.dt is None:
                dt = min(dt, _LIMITER_CFL / self.grid.dimensions / float(self.block.values[Value.PACE]))
            for _ in range(1 if settings.dt else _HALVINGS):
                if (still_bad := self._attempt(1, until, dt, limiting=True)) is None:
                    return
                bad_cell, dt = still_bad, dt / 2
        raise RunError(
            f"Density or pressure stopped being positive and finite in {self.grid.describe_cell(bad_cell)} "
            f"at t = {self.clock.time:.9g}, step {self.clock.steps + 1}. Try {self._advice()}."
        )

    def _advice(self) -> str:
        settings = self.settings
        options = {
            "turning the safeguards on": not settings.safeguards,
            "a smaller dt": settings.dt is not None,
            "a smaller --cfl": settings.dt is None,
            "a smaller --antidiffusion": bool(settings.antidiffusion),
            "--precision f64": self.method.single,
            "the scheme cu2": settings.scheme.name != "cu2",
        }
        return ", or ".join(advice for advice, applies in options.items() if applies)
