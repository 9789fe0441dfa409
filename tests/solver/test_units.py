"""A scene in any units gives the answer of its twin of order one, and f32 does not drift."""

import dataclasses

import numpy as np
import pytest
from support import METHODS, ONE_D, TWO_D, finished, random_scene

import taichi_aaad as aaad
from taichi_aaad.analysis.diagnostics import history_row

# density, speed, length
UNITS = {
    "interstellar": (1.67e-24, 9.1e5, 3e18),
    "cosmic": (1e-30, 3e7, 3e24),
    "air": (1.2, 340, 10),
    "stellar core": (1e14, 1e9, 1e6),
    "laser": (1e3, 1e5, 1e-7),
    "beyond f32": (1e-50, 1e-20, 1e45),
}


def in_units(scene, density, speed, length):
    def scaled(values):
        return [
            unit * v for unit, v in zip([density, *[speed] * scene.dimensions, density * speed**2], values, strict=True)
        ]

    def side(old):
        if isinstance(old, aaad.Prescribed):
            return aaad.Prescribed(lambda *p: scaled(old.state(*(x / length for x in p[:-1]), p[-1] * speed / length)))
        return aaad.Fixed(*scaled(old.values)) if isinstance(old, aaad.Fixed) else old

    return dataclasses.replace(
        scene,
        domain=(np.array(scene.domain) * length).tolist(),
        end_time=scene.end_time * length / speed,
        initial=lambda *points: scaled(scene.initial(*(x / length for x in points))),
        boundaries=[tuple(map(side, sides)) for sides in scene.boundaries],
        gravity=[g * speed**2 / length for g in scene.gravity],
        viscosity=scene.viscosity and scene.viscosity * density * speed * length,
        tracers={name: lambda *p, f=f: f(*(x / length for x in p)) for name, f in scene.tracers.items()},
    )


def assert_twins(plain, units, precision, **options):
    density, speed, length = units
    twin, sim = finished(plain, **options), finished(in_units(plain, *units), precision=precision, **options)
    # WENO's ε is absolute, and a power of two leaves the scale a factor under two from the twin's.
    tolerance = 3e-5 if precision == "f32" else 1e-10 if sim.settings.scheme.order == 2 else 1e-6
    assert abs(sim.density / density - twin.density).mean() < tolerance
    assert abs(sim.pressure / (density * speed**2) - twin.pressure).mean() < tolerance
    assert sim.time == plain.end_time * length / speed and abs(sim.steps - twin.steps) <= 1
    row = history_row(sim.state)
    assert row["mass"] / density / length**plain.dimensions == pytest.approx(history_row(twin.state)["mass"], rel=1e-5)
    assert np.isfinite(list(row.values())).all() and row["kinetic_energy"] > 0


@ONE_D
@pytest.mark.parametrize("units", UNITS.values(), ids=list(UNITS))
@pytest.mark.parametrize("precision", ["f64", "f32"])
@pytest.mark.parametrize("name", ["auto2", *(pytest.param(n, marks=pytest.mark.slow) for n in ("aweno5", "auto5"))])
def test_a_tube_with_inflows_matches_its_twin(name, precision, units):
    sides = aaad.Fixed(1, 0.3, 1), aaad.Prescribed(lambda x, t: (1 + t, -0.2, 1))
    plain = dataclasses.replace(random_scene(3, (100,), sides), end_time=0.1)
    assert_twins(plain, units, precision, **METHODS[name])


@TWO_D
@pytest.mark.slow
@pytest.mark.parametrize("units", UNITS.values(), ids=list(UNITS))
def test_so_does_a_viscous_plane_under_gravity(units):
    more = {"gravity": (0.3, -1), "viscosity": 1e-3, "tracers": {"dye": lambda x, y: x * y}}
    plain = random_scene(3, (19, 14), (("no-slip", "open"), ("free", "wall")), **more)
    assert_twins(dataclasses.replace(plain, end_time=0.05), units, "f64")


@ONE_D
def test_a_run_in_far_units_resumes_to_the_bit_in_f32(tmp_path):
    scene = in_units(dataclasses.replace(random_scene(3, (50,), "wall"), end_time=0.25), *UNITS["cosmic"])
    half, whole = scene.end_time / 2, aaad.Simulation(scene, precision="f32")
    aaad.record(whole, tmp_path / "whole", at=[half])
    aaad.record(aaad.Simulation(scene, precision="f32"), tmp_path / "run", until=half, at=[half])
    aaad.record(aaad.Simulation(scene, precision="f32"), tmp_path / "run", at=[half], resume=True)
    assert np.array_equal(aaad.load(tmp_path / "run").conserved, whole.conserved)


def test_the_papers_c_warns_of_a_long_unit(recwarn):
    wave = random_scene(3, (100,), "wall")
    for scene, constant in ((wave, 0.05), (in_units(wave, 1, 1, 1000), "auto"), (aaad.load_scene("vortex"), None)):
        aaad.Simulation(scene, antidiffusion=constant)
    assert not [warning for warning in recwarn if "unit of length" in str(warning.message)]
    with pytest.warns(UserWarning, match="unit of length, here 10,"):
        aaad.Simulation(in_units(wave, 1, 1, 1000), antidiffusion=0.05)


@ONE_D
@pytest.mark.parametrize("mean", [1, 0.55])
def test_f32_drifts_no_more_than_a_random_walk(mean):
    """Each crest lies above a power of two and each trough below, so the changes that rounding drops do not cancel."""
    scene = aaad.Scene(
        "wave", ((0, 1),), (64,), 200, lambda x: (mean * (1 + 0.2 * np.sin(2 * np.pi * x)), 1, 1), boundaries="periodic"
    )
    sim = aaad.Simulation(scene, precision="f32")
    before = sim.conserved.sum(axis=0, dtype=float)
    sim.run()
    assert abs(sim.conserved.sum(axis=0, dtype=float) / before - 1).max() < 4 * 6e-8 * (sim.steps / 64) ** 0.5


@ONE_D
@pytest.mark.parametrize("density", [1, 0.5, 1.7, 2 - 2**-23])
def test_f32_leaves_a_uniform_flow_alone(density):
    sim = aaad.Simulation(aaad.Scene("even", ((0, 1),), (16,), 5, (density, -1, 0.8)), precision="f32")
    start = sim.conserved
    sim.run()
    assert np.array_equal(sim.conserved, start)
