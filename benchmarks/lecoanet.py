"""How coarse a mesh each scheme can use for the same error in the dye of Lecoanet's problem."""

import numpy as np

import taichi_aaad as aaad

REYNOLDS, TIME, FINE = 1e4, 3, 256
MESHES = {"cu2": (32, 48, 64, 96, 128, 192), "aaad2": (32, 48, 64, 96, 128, 192)}
MESHES |= dict.fromkeys(("aweno5", "aaad5"), (32, 48, 64, 96, 128))
TARGETS = (0.04, 0.015)


def dye(scheme: str, cells: int) -> np.ndarray:
    scene = aaad.load_scene("lecoanet", reynolds=REYNOLDS)
    sim = aaad.Simulation(scene, scheme, precision="f32", cells=cells, stepping="fast")
    sim.run(TIME)
    return sim.tracers["dye"].astype(np.float64)


def at_centres(fine: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """A periodic field's Fourier series, at the centres of a coarser mesh."""
    for cells in shape:
        count = len(fine)
        offsets = (np.arange(cells) + 0.5) / cells - 0.5 / count
        waves = np.exp(2j * np.pi * np.outer(np.fft.fftfreq(count, 1 / count), offsets))
        fine = (np.fft.fft(fine, axis=0).T @ waves).real / count
    return fine


def main() -> None:
    reference = dye("aweno5", FINE)
    for scheme, meshes in MESHES.items():
        runs = (dye(scheme, cells) for cells in meshes)
        errors = [abs(run - at_centres(reference, run.shape)).mean() for run in runs]
        needed = np.exp(np.interp(-np.log(TARGETS), -np.log(errors), np.log(meshes), left=np.nan, right=np.nan))
        print(
            f"{scheme}: mean error {', '.join(f'{e:.4f} on {n}' for n, e in zip(meshes, errors, strict=True))}; "
            f"cells across for {', '.join(f'{t}: {n:.0f}' for t, n in zip(TARGETS, needed, strict=True))}",
            flush=True,
        )


if __name__ == "__main__":
    main()
