"""Two one-thread ranks against one, and the cost of their halos: `mpiexec -n 2 python benchmarks/mpi_scaling.py`."""

from time import perf_counter, sleep

from mpi4py import MPI

import taichi_aaad as aaad

CELLS, ROUNDS = 1024, 8


def timed(work, repeats: int) -> float:
    started = perf_counter()
    for _ in range(repeats):
        work()
    return (perf_counter() - started) / repeats


def wait_idly() -> None:
    """A plain barrier spins, which would slow the rank being timed."""
    barrier = MPI.COMM_WORLD.Ibarrier()
    while not barrier.Test():
        sleep(0.002)


def main() -> None:
    shared = aaad.Simulation("kh", cells=CELLS, threads=1)
    team, stepper = shared.team, shared._stepper
    alone = aaad.Simulation("kh", cells=CELLS, threads=1, distributed=False) if team.leads else None
    one, many, halo, reduction = [], [], [], []
    for _ in range(ROUNDS):
        one.append(timed(alone.step, 2) if alone else 0)
        wait_idly()
        many.append(team.largest(timed(shared.step, 2)))
        with shared._runtime.launching(shared.precision):
            halo.append(team.largest(3 * timed(lambda: stepper.sides.swap_edges(0, 0), 20)))
        reduction.append(timed(lambda: (team.largest(0.0), team.gather((None, 0))), 50))
    if team.leads:
        print(f"one rank {1e3 * min(one):.0f} ms a step, {team.size} ranks {1e3 * min(many):.0f} ms")
        print(f"efficiency {min(one) / min(many) / team.size:.0%}")
        print(f"a step's halos {1e3 * min(halo):.2f} ms, its reductions {1e3 * min(reduction):.3f} ms")


if __name__ == "__main__":
    main()
