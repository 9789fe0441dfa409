"""Automatic anti-diffusion on seeded random Riemann problems that it was not fitted to, against the base scheme."""

import numpy as np

import taichi_aaad as aaad
from taichi_aaad.analysis.diagnostics import exact_density

SEED, PROBLEMS, CELLS = 2026, 300, 200
NEAR = 8  # cells either side of the contact in which to look for new extrema


def problems() -> list[aaad.Scene]:
    random, found = np.random.default_rng(SEED), []
    while len(found) < PROBLEMS:
        left, right = ((10 ** random.uniform(-1, 1), random.uniform(-1, 1), 10 ** random.uniform(-1, 1)) for _ in "lr")
        tube = aaad.Riemann(left, right, position=0.5)
        if tube.star_pressure > 0:
            rays = np.linspace(-50, 50, 20_001)
            moving = rays[1:][np.diff(tube(0.5 + rays, 1)[0]) != 0]
            found.append(aaad.Scene("random", ((0, 1),), (CELLS,), 0.45 / abs(moving).max(), tube.initial, exact=tube))
    return found


def new_extremum(sim: aaad.Simulation) -> float:
    """Over the contact's jump; NaN unless the contact is a tenth of the density's range and clear of other waves."""
    exact = exact_density(sim.scene, sim.state)
    middle = int((0.5 + sim.scene.exact.contact_speed * sim.time) * CELLS)
    low, high = sorted(exact[[middle - 2, middle + 2]])
    wide = exact[max(middle - 2 * NEAR, 0) : middle + 2 * NEAR + 1]
    if high - low < 0.1 * np.ptp(exact) or len(np.unique(wide.round(10))) > 3:
        return np.nan
    near = sim.density[middle - NEAR : middle + NEAR + 1]
    return max(near.max() - high, low - near.min(), 0) / (high - low)


def main() -> None:
    scenes = problems()
    for base, scheme in (("cu2", "aaad2"), ("aweno5", "aaad5")):
        errors, extrema = np.zeros((2, 2, PROBLEMS))
        for row, name in enumerate((base, scheme)):
            for k, scene in enumerate(scenes):
                sim = aaad.Simulation(scene, name)
                sim.run()
                errors[row, k], extrema[row, k] = aaad.density_error(scene, sim.state), new_extremum(sim)
        ratios, judged = errors[1] / errors[0], extrema[:, np.isfinite(extrema[0])]
        print(
            f"{scheme}: error over {base}'s {np.exp(np.log(ratios).mean()):.2f} in the geometric mean, "
            f"worse in {(ratios > 1).sum()} of {PROBLEMS} (at most {ratios.max():.2f}); "
            f"extrema over 1% at {(judged[1] > 0.01).sum()} of {judged.shape[1]} contacts "
            f"(at most {judged[1].max():.1%}), "
            f"{base} {(judged[0] > 0.01).sum()} (at most {judged[0].max():.1%})"
        )


if __name__ == "__main__":
    main()
