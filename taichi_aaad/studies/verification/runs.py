"""Runs that are kept on disk, so that a second report reuses them."""

import contextlib
import functools
import hashlib
import json
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...base.outputs import replacing
from ...problem.catalog import built_in_path, load_scene
from ...problem.grid import Cells
from ...problem.state import State
from ...solver.schemes import find_scheme
from ...solver.simulation import Simulation

_SOLVER = ("numerics/*.py", "kernels/*.py", "solver/*.py", "problem/*.py")


class Runs:
    """`options` go to every Simulation."""

    def __init__(self, folder: Path, options: dict[str, Any], progress: Callable[[float, str], object]) -> None:
        self.folder, self.options, self.progress = folder, options, progress

    def states(self, name: str, scheme: str, cells: Cells, **settings: Any) -> list[State]:
        """At each of the scene's times worth a still, or else at its end."""
        scene = load_scene(name)
        grid, times = scene.grid(cells), scene.view.times or (scene.end_time,)
        if not find_scheme(scheme).antidiffusive:
            settings.pop("antidiffusion", None)
        device = [self.options.get(option) for option in ("backend", "precision")]
        identity = json.dumps(
            [settings, device, _solver_digest(), built_in_path(name).read_text("utf-8")], sort_keys=True
        )
        path = self.folder / f"{name}_{scheme}_{grid.label}_{hashlib.sha256(identity.encode()).hexdigest()[:12]}.npz"
        with contextlib.suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), np.load(path) as kept:
            frames = zip(kept["conserved"], times, kept["steps"].tolist(), kept["repairs"].tolist(), strict=True)
            return [State(grid, scene.gamma, *frame, scene.periodic) for frame in frames]

        sim, states = Simulation(scene, scheme, cells=cells, distributed=False, **self.options, **settings), []
        for time in times:
            sim.run(time, lambda sim: self.progress(sim.time / times[-1], f"{name}, {scheme}, {grid.label}"))
            states.append(sim.state)
        with replacing(path) as partial, partial.open("wb") as file:
            steps, repairs = [state.steps for state in states], [state.repairs for state in states]
            np.savez(file, conserved=[state.conserved for state in states], steps=steps, repairs=repairs)
        return states

    def final(self, name: str, scheme: str, cells: Cells, **settings: Any) -> State:
        return self.states(name, scheme, cells, **settings)[-1]


@functools.cache
def _solver_digest() -> str:
    """So that a changed solver is verified afresh."""
    package = Path(__file__).parents[2]
    sources = sorted(path for pattern in _SOLVER for path in package.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
