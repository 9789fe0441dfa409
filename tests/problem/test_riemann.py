import numpy as np
import pytest

import taichi_aaad as aaad
from taichi_aaad.problem.state import to_conserved


# Star pressure and velocity from Table 4.3 of Toro's "Riemann Solvers and Numerical Methods for Fluid Dynamics".
@pytest.mark.parametrize(
    ("left", "right", "pressure", "velocity"),
    [
        ((1, 0, 1), (0.125, 0, 0.1), 0.30313, 0.92745),
        ((1, -2, 0.4), (1, 2, 0.4), 0.00189, 0),
        ((1, 0, 1000), (1, 0, 0.01), 460.894, 19.5975),
        ((1, 0, 0.01), (1, 0, 100), 46.0950, -6.19633),
        ((5.99924, 19.5975, 460.894), (5.99242, -6.19633, 46.0950), 1691.64, 8.68975),
    ],
)
def test_star_state(left, right, pressure, velocity):
    exact = aaad.Riemann(left, right)
    assert (exact.star_pressure, exact.contact_speed) == pytest.approx((pressure, velocity), rel=1e-5, abs=1e-5)


def random_problems():
    random = np.random.default_rng(1)
    for _ in range(20):
        left, right = ((10 ** random.uniform(-1, 1), random.uniform(-8, 8), 10 ** random.uniform(-1, 1)) for _ in "lr")
        yield left, right, random.uniform(1.2, 2)
    yield from [((1, 0.5, 1), (0, 0, 0), 1.4), ((0, 0, 0), (2, 1, 1), 5 / 3), ((1, -10, 1), (1, 10, 1), 1.4)]


@pytest.mark.parametrize(("left", "right", "gamma"), list(random_problems()))
def test_solution_obeys_the_conservation_laws(left, right, gamma):
    def flux(gas):
        return gas[1] * to_conserved(list(np.array(gas, float)), gamma) + gas[2] * np.array([0, 1, gas[1]])

    exact, x = aaad.Riemann(left, right, gamma), (np.arange(400_000) + 0.5) / 4000 - 50
    before, after = (to_conserved(exact(x, t), gamma).sum(axis=0) / 4000 for t in (0, 1))
    scale = abs(flux(left)).max() + abs(flux(right)).max()
    assert after - before == pytest.approx(flux(left) - flux(right), abs=1e-3 * scale)


def test_vacuum_opens_between_the_escape_speeds():
    edge = 10 - 2 * 1.4**0.5 / 0.4
    density, _, pressure = aaad.Riemann((1, -10, 1), (1, 10, 1))(edge * np.array([-1.01, -0.99, 0.99, 1.01]), 1)
    assert list(density > 0) == list(pressure > 0) == [True, False, False, True]


def test_behind_a_mach_10_shock():
    assert aaad.behind_shock(10, density=1.4) == pytest.approx((8, 8.25, 116.5))
