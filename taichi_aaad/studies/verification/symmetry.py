"""The implosion's symmetry, judged by what the device's arithmetic can keep."""

import numpy as np

from ...problem.state import State
from ...solver.simulation import Simulation
from ..crosscheck import TOLERANCES
from .report import Section
from .runs import Runs

_EARLY_STEPS = 100  # too few for the flow to amplify round-off


def judge_symmetry(section: Section, runs: Runs, last: dict[str, State]) -> None:
    """`last` is each scheme's final state. Only the CPU is sure to round every operation as written."""
    if runs.options.get("backend", "cpu") == "cpu":
        symmetric = all(np.allclose(state.density, state.density.T, rtol=1e-6) for state in last.values())
        section.claim("Every scheme keeps the flow symmetric about the diagonal", "to 1e-6 asked", symmetric)
        return
    early = 0.0
    for scheme, state in last.items():
        sim = Simulation(section.name, scheme, cells=state.grid.cells, distributed=False, **runs.options)
        sim.step(_EARLY_STEPS)
        early, tolerance = max(early, _asymmetry(sim.state)), TOLERANCES[sim.precision]
    section.claim(
        f"Every scheme keeps the flow symmetric about the diagonal to round-off for {_EARLY_STEPS} steps",
        f"mean difference {early:.1e}, {tolerance:g} asked",
        early <= tolerance,
    )
    section.note(
        "A GPU may fuse or approximate arithmetic, and this flow amplifies the last bit, so symmetry at the end is "
        f"judged only on the CPU. Here the mean difference ends at {max(map(_asymmetry, last.values())):.1e}."
    )


def _asymmetry(state: State) -> float:
    return float(abs(state.density - state.density.T).mean() / state.density.mean())
