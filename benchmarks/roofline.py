"""Operations and bytes in a 2-D cell-step, and the share of one core's limits that the CPU loop reaches, in f64.

Operations are counted in the optimised vector loops: each +, −, ×, ÷, √, comparison, minimum or maximum is one.
"""

import contextlib
import re
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
import taichi as ti

import taichi_aaad as aaad
from taichi_aaad.machine import runtime
from taichi_aaad.studies.bench import seconds_per_step

# Reads and writes of the four components: 2 in the first stage, 3 to complete it, and 3 in each of the others.
BYTES = 11 * 4 * 8
LANES, CHAINS, DEPTH = 256, 6, 16


def operations(code: str) -> float:
    """Per cell and stage, from the loops of `run_steps` in the order that cpu_loop and cpu_faces give them."""
    counts = []
    for loop in re.findall(r"^vector\.body\d*:.*?\n\n", code, re.MULTILINE | re.DOTALL):
        found = len(re.findall(r"= (?:fadd|fsub|fmul|fdiv|fcmp \w+) <|call <\d+ x double> @llvm\.sqrt", loop))
        if found:
            strides = re.findall(r"%index\.next[\w.]* = add [\w ]*%[\w.]+, (\d+)", loop)  # LLVM unrolls most
            vectors = int(strides[-1]) / int(re.findall(r"<(\d+) x double>", loop)[0]) if strides else 1
            counts.append((found / vectors, loop.count("store <") / vectors))
    (primitives, _), faces, per_cell = counts[0], counts[1:-3], counts[-3:]
    # WENO's loop runs once for each of the four waves, unless LLVM has made four of it.
    weno = [(found, stores) for found, stores in faces if stores == 2 and found > 60]
    per_face = sum(found for found, _ in faces) + (4 - len(weno)) * (weno[0][0] if weno else 0)
    return primitives + 2 * per_face + sum(found for found, _ in per_cell)


def arithmetic_limit() -> float:
    """Independent multiplications and additions in registers. Fused ones would break symmetry, so none are used."""
    values = ti.field(ti.f64, (CHAINS + 1) * LANES)
    values.fill(0.5)

    @ti.kernel
    def spin(rounds: int):
        for _ in range(1):
            factor = values[CHAINS * LANES]
            for _round in range(rounds):
                for lane in range(LANES):
                    chains = ti.Vector([values[k * LANES + lane] for k in ti.static(range(CHAINS))])
                    for _level in ti.static(range(DEPTH)):
                        chains = chains * factor + factor
                    for k in ti.static(range(CHAINS)):
                        values[k * LANES + lane] = chains[k]

    return 2 * CHAINS * DEPTH * LANES * 20_000 / best_time(lambda: spin(20_000))


def memory_limit() -> float:
    source, target = np.ones(2**25), np.ones(2**25)
    return 2 * source.nbytes / best_time(lambda: np.copyto(target, source))


def best_time(work) -> float:
    times = []
    for _ in range(6):
        started = perf_counter()
        work()
        times.append(perf_counter() - started)
    return min(times)


def main() -> None:
    runtime._OPTIONS.update(offline_cache=False, print_kernel_llvm_ir_optimized=True)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        results = {}
        for scheme in ("aaad2", "aaad5"):
            sim = aaad.Simulation("kh", scheme, cells=512, threads=1)
            rate, dumps = sim.grid.size / seconds_per_step(sim, 0.3, 6), list(Path().glob("*.ll"))
            results[scheme] = rate, 3 * operations(max((path.read_text() for path in dumps), key=len))
            for path in dumps:
                path.unlink()
        arithmetic, memory = arithmetic_limit(), memory_limit()
    print(f"one core: {arithmetic / 1e9:.1f} G operations a second, {memory / 1e9:.1f} GB a second")
    for scheme, (rate, count) in results.items():
        print(
            f"{scheme}: {count:.0f} operations and {BYTES} bytes a cell-step, {rate / 1e6:.2f} M cell-steps a second: "
            f"{rate * count / arithmetic:.0%} of the arithmetic limit, {rate * BYTES / memory:.0%} of memory's"
        )


if __name__ == "__main__":
    main()
