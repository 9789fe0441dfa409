"""Examples 1 and 7: the order of accuracy, beside the paper's Tables 1 and 2."""

import math
from itertools import pairwise

import numpy as np

from ..catalog import load_scene
from ..diagnostics import density_error
from ..grid import Array
from ..schemes import SCHEMES
from ..state import State
from .report import Section
from .runs import Runs

# Cells per unit length: (error, rate) for AAAD2 and for AAAD5.
TABLE_1 = {
    80: ((1.11e-4, 2.05), (1.24e-8, 4.80)),
    160: ((2.32e-5, 2.14), (2.81e-10, 5.12)),
    320: ((6.33e-6, 2.03), (9.81e-12, 4.98)),
}
TABLE_2 = {
    10: ((3.62e-3, None), (3.73e-5, None)),
    20: ((8.18e-4, 2.15), (1.14e-6, 5.04)),
    40: ((1.69e-4, 2.27), (2.44e-8, 5.55)),
}
_LEAST_RATE = {2: 1.9, 5: 4.5}
_ROUND_OFF = 1e-11  # below this, Example 1's errors no longer measure the scheme


def _run(runs: Runs, name: str, scheme: str, per_unit: int) -> State:
    length = load_scene(name).grid().lengths[0]
    # At fifth order Δt shrinks faster than Δx, or the third-order time steps would hide it.
    step = {"dt": 0.1 * per_unit ** (-5 / 3)} if SCHEMES[scheme].order == 5 else {}
    return runs.final(name, scheme, round(length * per_unit), **step)


def _rates(errors: list[float]) -> list[float]:
    return [math.log2(coarse / fine) for coarse, fine in pairwise(errors)]


def _halved(density: Array, order: int) -> Array:
    """On the next coarser periodic mesh: as cell averages at second order, as point values at fifth."""
    pairs = [np.roll(density, k)[::2] + np.roll(density, -k - 1)[::2] for k in range(3)]
    return pairs[0] / 2 if order == 2 else (150 * pairs[0] - 25 * pairs[1] + 3 * pairs[2]) / 256


def _error_table(section: Section, errors: dict[str, list[float]], meshes: list[int]) -> None:
    columns = {
        scheme: [
            f"{e:.2e}" + (f" ({rate:.2f})" if rate else "") for e, rate in zip(found, [0, *_rates(found)], strict=True)
        ]
        for scheme, found in errors.items()
    }
    rows = [
        [f"1/{n}", *(column[k] if k < len(column) else "" for column in columns.values())] for k, n in enumerate(meshes)
    ]
    section.table("L¹ error of density against the exact solution (and its rate)", ["Δx", *errors], rows)


def smooth_wave(section: Section, runs: Runs, paper: bool) -> None:
    scene, meshes = load_scene("smooth-wave"), [20, 40, 80, 160, 320]
    states = {scheme: [_run(runs, scene.name, scheme, n) for n in meshes] for scheme in SCHEMES}
    errors = {scheme: [density_error(scene, state) for state in found] for scheme, found in states.items()}
    for scheme, found in errors.items():
        order = SCHEMES[scheme].order
        rates = _rates([error for error in found if error > _ROUND_OFF])
        evidence = f"rates {', '.join(f'{rate:.2f}' for rate in rates)}; at least {_LEAST_RATE[order]} asked"
        section.claim(f"{scheme} converges at order {order}", evidence, rates and min(rates) >= _LEAST_RATE[order])

    rows = [[f"1/{n}"] for n in TABLE_1]
    for column, scheme in enumerate(("aaad2", "aaad5")):
        gaps = [
            float(abs(_halved(fine.density, SCHEMES[scheme].order) - coarse.density).sum()) * coarse.grid.cell_volume
            for coarse, fine in pairwise(states[scheme])
        ]
        for row, printed, (wide, narrow) in zip(rows, TABLE_1.values(), pairwise(gaps), strict=True):
            row += [
                f"{narrow**2 / abs(narrow - wide):.2e} ({math.log2(wide / narrow):.2f})",
                "{:.2e} ({:.2f})".format(*printed[column]),
            ]
    section.table(
        "Table 1: Runge estimates of the error (and its rate)",
        ["Δx", "aaad2", "paper", "aaad5", "paper"],
        rows,
    )
    section.note(
        "The paper does not say how it compares one mesh with the next, so Table 1 is not expected digit for digit. "
        "We average cells at second order and interpolate at sixth order for the fifth-order scheme."
    )
    _error_table(section, errors, meshes)


def vortex(section: Section, runs: Runs, paper: bool) -> None:
    scene, errors = load_scene("vortex"), {}
    for name, scheme in SCHEMES.items():
        meshes = list(TABLE_2) if paper or scheme.antidiffusive else list(TABLE_2)[:2]
        errors[name] = [density_error(scene, _run(runs, scene.name, name, n)) for n in meshes]
    rows = [[f"1/{n}"] for n in TABLE_2]
    for column, name in enumerate(("aaad2", "aaad5")):
        printed = [entry[column] for entry in TABLE_2.values()]
        for row, error, rate, (their_error, their_rate) in zip(
            rows, errors[name], [None, *_rates(errors[name])], printed, strict=True
        ):
            row += [f"{e:.2e}" + (f" ({r:.2f})" if r else "") for e, r in ((error, rate), (their_error, their_rate))]
        worst = max(abs(ours / theirs - 1) for ours, (theirs, _) in zip(errors[name], printed, strict=True))
        section.claim(f"{name} gives the errors of Table 2", f"within {worst:.1%}; 3% asked", worst <= 0.03)
    section.table("Table 2: L¹ error of density (and its rate)", ["Δx", "aaad2", "paper", "aaad5", "paper"], rows)
    _error_table(section, errors, list(TABLE_2))
