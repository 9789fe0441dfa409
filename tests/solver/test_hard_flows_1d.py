import numpy as np
import pytest
from support import ONE_D, every_method, finished, steppings, tube

import taichi_aaad as aaad
from taichi_aaad.analysis.diagnostics import exact_density

pytestmark = ONE_D
both_precisions = pytest.mark.parametrize("precision", ["f64", pytest.param("f32", marks=pytest.mark.slow)])

# The scene, and the most that its L¹ error may be of its mass.
FLOWS = {
    "toro-1": (tube((1, 0.75, 1), (0.125, 0, 0.1), 0.2, 0.3), 0.005),
    "toro-2": (tube((1, -2, 0.4), (1, 2, 0.4), 0.15), 0.02),
    "toro-3": (tube((1, 0, 1000), (1, 0, 0.01), 0.012), 0.04),
    "toro-4": (tube((5.99924, 19.5975, 460.894), (5.99242, -6.19633, 46.095), 0.035, 0.4), 0.015),
    "toro-5": (tube((1, -19.59745, 1000), (1, -19.59745, 0.01), 0.012, 0.8), 0.03),
    "leblanc": (tube((1, 0, 2 / 30), (1e-3, 0, 2e-10 / 3), 2 / 3, 1 / 3, gamma=5 / 3), 0.007),
    "noh": (tube((1, 1, 1e-6), (1, -1, 1e-6), 1, gamma=5 / 3), 0.007),
    "vacuum": (tube((1, -4, 0.4), (1, 4, 0.4), 0.1), 0.04),
    "contact-1000": (tube((1000, 1, 1), (1, 1, 1), 0.3, 0.3), 0.01),
}


def relative_error(sim):
    exact = exact_density(sim.scene, sim.state)
    return abs(sim.density - exact).sum() / exact.sum()


@steppings
@both_precisions
@every_method
@pytest.mark.parametrize("name", FLOWS)
def test_finishes_positive_and_near_the_exact_solution(name, method, precision, stepping):
    scene, most = FLOWS[name]
    sim = finished(scene, precision=precision, stepping=stepping, **method)
    assert sim.density.min() > 0 and sim.pressure.min() > 0
    assert relative_error(sim) < most
    if name == "noh":
        assert np.median(sim.density[120:180]) == pytest.approx(4, rel=0.005)


@steppings
@both_precisions
@every_method
@pytest.mark.parametrize("name", FLOWS)
def test_is_conservative_on_a_ring(name, method, precision, stepping):
    flow = FLOWS[name][0]
    ring = aaad.Scene(name, flow.domain, (100,), flow.end_time, flow.initial, gamma=flow.gamma, boundaries="periodic")
    sim = aaad.Simulation(ring, precision=precision, stepping=stepping, **method)
    before = aaad.totals(sim.state)
    sim.run()
    after = aaad.totals(sim.state)
    for total in ("mass", "energy"):
        assert after[total] == pytest.approx(before[total], rel=1e-13 if precision == "f64" else 1e-5)


@steppings
@both_precisions
@every_method
def test_gas_leaves_a_wall_at_speed_10(method, precision, stepping):
    scene = tube((1, -10, 1), (1, 10, 1), 0.06, position=0, boundaries=(("wall", "free"),))
    sim = finished(scene, precision=precision, stepping=stepping, **method)
    assert 0 < sim.density.min() < 1e-6 and sim.pressure.min() > 0
    assert relative_error(sim) < 0.02
    assert sim.repairs > 0


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["cu2", "aaad5"])
def test_blast_on_a_fine_mesh_survives_the_collision(scheme):
    sim = aaad.Simulation("blast", scheme, cells=1200)
    before = aaad.totals(sim.state)
    sim.run(0.03)
    assert aaad.totals(sim.state)["energy"] == pytest.approx(before["energy"], rel=1e-13)
    assert sim.pressure.min() > 0


@every_method
@pytest.mark.parametrize(("mach", "gamma"), [(40, 1.00001), pytest.param(60, 1.0001, marks=pytest.mark.slow)])
def test_nearly_isothermal_streams_pile_up_in_a_slab(mach, gamma, method):
    """Both ends are supersonic inflows, which are lost if anything reaches them from the shocks."""
    sim = finished(tube((1, mach, 1), (1, -mach, 1), 0.06 * mach, gamma=gamma, cells=40), threads=1, **method)
    assert sim.density.mean() == pytest.approx(1 + 2 * mach * sim.time, rel=1e-3)
    assert sim.density[20] == pytest.approx(sim.scene.exact(0.5, sim.time)[0], rel=0.15)
