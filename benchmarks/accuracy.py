"""Error against wall time, for our schemes and PyClaw's, on one thread in f64. Writes docs/images/accuracy.png."""

import dataclasses
import gc
from pathlib import Path
from time import perf_counter

import numpy as np
from clawpack_solvers import SOLVERS, Clawpack
from matplotlib.figure import Figure

import taichi_aaad as aaad

MESHES = {"lax": (100, 200, 400, 800), "contact": (100, 200, 400, 800), "vortex": (40, 80, 160)}
OURS = {name: {"scheme": name} for name in ("cu2", "aaad2", "aweno5", "aaad5")}
OURS |= {f"{name} auto": {"scheme": name, "antidiffusion": "auto"} for name in ("aaad2", "aaad5")}
OURS |= {f"{name} auto, fast": {**OURS[f"{name} auto"], "stepping": "fast"} for name in ("aaad2", "aaad5")}


def measure(name: str, scene: aaad.Scene, cells: int) -> tuple[float, float]:
    """The best of two wall times, and the L¹ error of density."""
    best = float("inf")
    for _ in range(2):
        if name in SOLVERS:
            solver = None
            gc.collect()  # SharpClaw's Fortran allows one solver at a time
            solver = Clawpack(name, scene, cells)
        else:
            solver = aaad.Simulation(scene, cells=cells, threads=1, **OURS[name])
            solver.step()  # to compile
            solver.reset()
        started = perf_counter()
        solver.run(scene.end_time)
        best = min(best, perf_counter() - started)
    return best, aaad.density_error(scene, solver.state)


def main() -> None:
    figure = Figure((13, 4.2), layout="constrained")
    for axes, (name, meshes) in zip(figure.subplots(1, len(MESHES)), MESHES.items(), strict=True):
        scene = aaad.load_scene(name)
        if name == "vortex":  # long enough to time
            scene = dataclasses.replace(scene, end_time=1.0)
        for solver in (*OURS, *SOLVERS):
            seconds, errors = np.transpose([measure(solver, scene, cells) for cells in meshes])
            axes.loglog(seconds, errors, "s--" if solver in SOLVERS else "o-", label=solver, ms=4)
            print(f"{name:8}{solver:17} on {meshes[-1]} cells: error {errors[-1]:.2e} in {seconds[-1]:.3f} s")
        axes.set(title=f"{name}, {meshes[0]} to {meshes[-1]} cells", xlabel="seconds", ylabel="L¹ error of density")
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(Path(__file__).parents[1] / "docs" / "images" / "accuracy.png", dpi=100)


if __name__ == "__main__":
    main()
