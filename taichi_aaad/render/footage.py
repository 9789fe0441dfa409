"""Where the states in a movie or a still come from: simulations as they run, or snapshots."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.diagnostics import exact_curve
from ..analysis.fields import field_values
from ..base import checks
from ..base.errors import InputError
from ..machine.team import ALONE, Team, world
from ..problem.boundaries import describe_boundary
from ..problem.grid import Array, Grid
from ..problem.scene import View
from ..problem.state import State, to_conserved
from ..solver.simulation import Simulation
from ..storage.snapshots import Snapshot, read_header, read_snapshot, series, snapshot_paths
from .compose import find_limits
from .gathering import gathered
from .look import Range
from .picture import Moment, Subject
from .scouting import SAMPLES, refinement_of, scouted

Tick = Callable[[float], object]  # is told the time reached

_EXACT_FIELDS = ("density", "pressure", "speed", "velocity", "mach")


class Footage:
    subject: Subject
    team: Team
    start: float
    stored_times: Sequence[float] = ()

    def states(self, time: float, tick: Tick) -> list[State]:
        """One for each panel. Times are asked for in order."""
        raise NotImplementedError

    def exact(self, state: State) -> Array | None:
        raise NotImplementedError

    def limits(self, field: str, tick: Tick) -> Range:
        """A colour range for the whole of it, so that a movie does not flicker."""
        raise NotImplementedError

    def moment(self, states: Sequence[State], field: str) -> Moment:
        """Under MPI, only the leader's holds values."""
        values = [gathered(field_values(state, field, self.team), state, self.team) for state in states]
        curve = self.exact(states[0]) if field in _EXACT_FIELDS else None
        exact = None
        if curve is not None:
            grid = Grid(states[0].grid.domain, curve[0].shape)
            with np.errstate(all="ignore"):  # a vacuum has no velocity, and leaves a gap
                exact = (
                    curve[0],
                    field_values(State(grid, states[0].gamma, to_conserved(list(curve[1:]), states[0].gamma)), field),
                )
        return Moment(states[0].time, [v for v in values if v is not None], exact)

    def _limits_of(self, moments: Iterator[Moment], field: str, refinement: float = 1.0) -> Range:
        samples = [values.astype(np.float32) for moment in moments for values in moment.values]
        return self.team.share(find_limits(field, samples, refinement) if samples else None)


class LiveFootage(Footage):
    def __init__(self, sims: Sequence[Simulation], until: float | None) -> None:
        first, scene = sims[0], sims[0].scene
        if any(sim.grid != first.grid for sim in sims):
            raise InputError("Simulations shown together must be on one mesh.")
        self.sims, self.team, self.start = sims, first.team, max(sim.time for sim in sims)
        end = checks.number("until", max(scene.end_time, self.start) if until is None else until, at_least=self.start)
        low, high = map(describe_boundary, scene.boundaries[0])
        self.subject = Subject(scene.title or scene.name, self.labels(), first.grid, scene.view, (low, high), end)

    def labels(self) -> list[str]:
        return [_label(sim.scheme, sim.settings.antidiffusion) for sim in self.sims]

    def states(self, time: float, tick: Tick) -> list[State]:
        for sim in self.sims:
            sim.run(time, lambda sim: tick(sim.time))
        return [sim.local_state for sim in self.sims]

    def exact(self, state: State) -> Array | None:
        return exact_curve(self.sims[0].scene, state.time)

    def limits(self, field: str, tick: Tick) -> Range:
        """Scouted by a quick run on a coarse mesh."""
        # Every rank scouts alike, which keeps their calls to `tick` in step.
        states = scouted(self.sims[-1], self.start, self.subject.end_time, lambda: tick(self.start))
        moments = [Moment(state.time, [field_values(state, field)]) for state in states]
        moments = moments or [self.moment(self.states(self.start, tick), field)]
        return self._limits_of(iter(moments), field, refinement_of(self.sims[-1]))


class StoredFootage(Footage):
    def __init__(self, source: Path | State, until: float | None) -> None:
        self._held: State | None = None
        if isinstance(source, State):
            self.team, self._paths, headers = ALONE, [], [source]
            self._held = source
        else:
            self.team = world()
            self._paths = series(snapshot_paths(source)) if source.is_dir() else [source]
            headers = [read_header(path) for path in self._paths]
        self.stored_times, first = [header.time for header in headers], headers[0]
        self.start, end = self.stored_times[0], self.stored_times[-1]
        if until is not None:
            if checks.number("until", until, at_least=self.start) > end * (1 + 1e-9):
                raise InputError(f"The stored run ends at t = {end:g}, before {until:g}. Extend it with --resume.")
            end = until
        if isinstance(first, Snapshot):
            label = _label(first.settings["scheme"], first.settings["antidiffusion"])
            self.subject = Subject(first.title, [label], first.grid, first.view, first.settings["boundaries"][0], end)
        else:
            self.subject = Subject(
                "", [""], first.grid, View(), ("periodic" if first.periodic[0] else "free",) * 2, end
            )

    def states(self, time: float, tick: Tick) -> list[State]:
        """The nearest snapshot: nothing is interpolated."""
        nearest = int(np.argmin(abs(np.array(self.stored_times) - time)))
        if self._held is None or self._held.time != self.stored_times[nearest]:
            with self.team.together():
                self._held = read_snapshot(self._paths[nearest], self.team.box)
        tick(time)
        return [self._held]

    def exact(self, state: State) -> Array | None:
        return state.exact if isinstance(state, Snapshot) else None

    def limits(self, field: str, tick: Tick) -> Range:
        times = np.linspace(self.start, self.subject.end_time, min(SAMPLES, len(self.stored_times)))
        return self._limits_of((self.moment(self.states(t, lambda _: tick(self.start)), field) for t in times), field)


def _label(scheme: str, antidiffusion: Any) -> str:
    if not antidiffusion:
        return scheme
    return f"{scheme}, C = {antidiffusion if isinstance(antidiffusion, str) else format(antidiffusion, '.3g')}"


def __getattr__(name: str) -> Any:
    """Released names that now live in a module that imports this one."""
    if name not in ("open_footage", "simulations_of"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import sources

    return getattr(sources, name)
