"""How fast this machine steps."""

from time import perf_counter

from ..solver.simulation import Simulation


def seconds_per_step(sim: Simulation, seconds: float = 1.0, rounds: int = 3) -> float:
    """The best of some rounds, each of about `seconds` and from the same start, after one to compile."""
    start = sim.local_state
    sim.step(1)
    count, best = 2, float("inf")
    for trial in range(rounds + 1):
        sim.restore(start)
        started = perf_counter()
        sim.step(count)
        each = sim.team.largest(perf_counter() - started) / count
        best = min(best, each) if trial else best
        count = min(max(int(seconds / each), 2), 2000)
    sim.restore(start)
    return best
