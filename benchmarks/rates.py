"""Cell-steps a second on Kelvin-Helmholtz, beside PyClaw. Run it on an idle machine.

Everything is timed in turn, round after round, and each keeps its best: a busy spell then slows all alike.
"""

from time import perf_counter
from typing import Any

import psutil
from clawpack_solvers import SOLVERS, Clawpack

import taichi_aaad as aaad

ROUNDS = 25


def kelvin_helmholtz(scheme: str, cells: int = 512, threads: int = 1, **options: Any) -> aaad.Simulation:
    return aaad.Simulation("kh", scheme, cells=cells, threads=threads, **options)


def main() -> None:
    # name: (solver, steps a round)
    entries: dict[str, tuple[Any, int]] = {kind: (Clawpack(kind, aaad.load_scene("kh"), 512), 1) for kind in SOLVERS}
    for scheme in ("cu2", "aaad2", "aweno5", "aaad5"):
        entries[scheme] = kelvin_helmholtz(scheme), 1
    for scheme in ("aaad2", "aaad5"):
        entries[f"{scheme} auto"] = kelvin_helmholtz(scheme, antidiffusion="auto"), 1
        entries[f"{scheme} f32"] = kelvin_helmholtz(scheme, precision="f32"), 2
        entries[f"{scheme} 2 threads"] = kelvin_helmholtz(scheme, threads=2), 2
    before = psutil.Process().memory_info().rss
    entries["aaad2 2048²"] = kelvin_helmholtz("aaad2", 2048), 1
    memory = (psutil.Process().memory_info().rss - before) / 2048**2
    for scheme in ("aaad2", "aaad5"):
        entries[f"{scheme} 1-D"] = aaad.Simulation("contact", scheme, cells=400), 500

    best = dict.fromkeys(entries, float("inf"))
    for turn in range(ROUNDS + 1):  # the first compiles
        for name, (solver, steps) in entries.items():
            if "2048" in name and turn % 3:
                continue
            started = perf_counter()
            solver.step(steps)
            best[name] = min(best[name], (perf_counter() - started) / steps)
    rate = {name: solver.grid.size / best[name] for name, (solver, _) in entries.items()}

    print(f"{'':18}{'M cell-steps/s':>15}{'× SharpClaw':>13}")
    for name in (name for name in entries if "1-D" not in name):
        print(f"{name:18}{rate[name] / 1e6:15.2f}{rate[name] / rate['SharpClaw']:13.2f}")
    for scheme, base in (("aaad2", "cu2"), ("aaad5", "aweno5")):
        print(
            f"{scheme}: {best[scheme] / best[base] - 1:+.0%} time over {base}, "
            f"auto {best[f'{scheme} auto'] / best[scheme] - 1:+.0%} over that, "
            f"f32 × {rate[f'{scheme} f32'] / rate[scheme]:.2f}, "
            f"2 threads × {rate[f'{scheme} 2 threads'] / rate[scheme]:.2f}, "
            f"a 400-cell 1-D step {1e6 * best[f'{scheme} 1-D']:.0f} µs"
        )
    print(f"2048² runs at {rate['aaad2 2048²'] / rate['aaad2']:.0%} of the rate of 512², in {memory:.0f} bytes a cell")


if __name__ == "__main__":
    main()
