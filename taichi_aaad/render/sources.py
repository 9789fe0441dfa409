"""Telling what a user has asked to see."""

from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..problem.state import State
from ..solver.simulation import Simulation
from ..storage.snapshots import is_stored
from .building import simulations_of
from .footage import Footage, LiveFootage, StoredFootage


def open_footage(source: Any, until: float | None, compare: Any, options: dict[str, Any]) -> Footage:
    """`source` is a scene, a simulation or a list of them, a state, a snapshot's path or a run's folder."""
    sims = [source] if isinstance(source, Simulation) else source if isinstance(source, list | tuple) else None
    if (sims is not None or is_stored(source)) and (given := [*options, *["compare"] * bool(compare)]):
        what = f"the run stored in {source}" if isinstance(source, str | Path) else "what has already been set up"
        raise InputError(f"{', '.join(given)} cannot change {what}. Leave that out, or give a scene instead.")
    if is_stored(source):
        return StoredFootage(source if isinstance(source, State) else Path(source).expanduser(), until)
    if sims is not None and not (sims and all(isinstance(sim, Simulation) for sim in sims)):
        raise InputError("A list to be shown side by side must hold simulations.")
    return LiveFootage(sims or simulations_of(source, compare, options), until)
