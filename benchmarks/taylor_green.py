"""The Taylor-Green vortex at Re = 1600 on the equivalent of 128³. Writes docs/images/taylor-green.png.

`python benchmarks/taylor_green.py FOLDER [SCHEME ...]` runs those schemes into FOLDER, and draws all runs there.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import taichi_aaad as aaad

TIMES = np.linspace(0, 10, 51)
# Quoted from the 512³ spectral result of the International Workshop on High-Order CFD Methods, case C3.5.
ENERGIES, PEAK = {5: 0.118436, 9: 0.086404}, (8.97, 0.01286)


def energies(scheme: str) -> list[float]:
    sim = aaad.Simulation(aaad.load_scene("taylor-green", octant=True), scheme, precision="f32", stepping="fast")
    found = []
    for time in TIMES:
        sim.run(time)
        found.append(sim.state.kinetic_energy.mean(dtype=float))
    return found


def main(folder: Path, schemes: list[str]) -> None:
    folder.mkdir(exist_ok=True)
    for scheme in schemes:
        np.savetxt(folder / f"{scheme}.txt", energies(scheme))
    figure = Figure((11, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    for path in sorted(folder.glob("*.txt"), key=lambda path: path.stem[::-1]):
        energy = np.loadtxt(path)
        loss, middles = -np.diff(energy) / np.diff(TIMES), (TIMES[1:] + TIMES[:-1]) / 2
        left.plot(TIMES, energy, label=path.stem)
        right.plot(middles, loss)
        errors = [f"{np.interp(t, TIMES, energy) / true - 1:+.2%} at t = {t}" for t, true in ENERGIES.items()]
        print(
            f"{path.stem}: energy {', '.join(errors)}; peak loss {loss.max():.5f} at t = {middles[loss.argmax()]:.1f}"
        )
    left.plot(list(ENERGIES), list(ENERGIES.values()), "ko", label="spectral, 512³")
    right.plot(*PEAK, "ko")
    left.set(xlabel="t", ylabel="mean kinetic energy")
    right.set(xlabel="t", ylabel="its rate of loss")
    left.legend(frameon=False)
    figure.savefig(Path(__file__).parents[1] / "docs" / "images" / "taylor-green.png", dpi=100)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
