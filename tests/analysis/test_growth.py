"""The numbers by which instabilities are compared."""

import csv
import dataclasses
import json
import threading

import h5py
import numpy as np
import pytest
from support import TWO_D

import taichi_aaad as aaad
from taichi_aaad.analysis.growth import strongest_mode
from taichi_aaad.machine.team import Team
from taichi_aaad.problem.grid import slices
from taichi_aaad.problem.initial_data import initial_fractions, initial_primitives
from taichi_aaad.problem.state import to_conserved


def start_of(scene, cells=None):
    grid = scene.grid(cells)
    tracers = dict(zip(scene.tracers, initial_fractions(scene, grid), strict=True))
    conserved = to_conserved(initial_primitives(scene, grid), scene.gamma)
    return aaad.State(grid, scene.gamma, conserved, periodic=scene.periodic, tracers=tracers)


def rippled(densities):
    """Its interface reaches 0.15 above y = 0.1 and 0.05 below, and its pure gases are compressed."""

    def initial(x, y):
        upper = (1 + np.tanh((y - 0.15 - 0.1 * np.cos(2 * np.pi * x)) / 0.005)) / 2
        rho = densities[0] + (densities[1] - densities[0]) * upper + 0.3 * np.sin(5 * y) * (abs(y) > 0.3)
        return rho, 0, 0.5 + (0.02 * np.sin(6 * np.pi * x + 1) + 0.01 * np.cos(2 * np.pi * x)) * np.exp(-(y**2)), 1

    layer = aaad.Instability("y", densities=densities, position=0.1)
    return aaad.Scene("ripple", ((0, 1), (-1, 1)), (99, 401), 1, initial, boundaries="periodic", instability=layer)


@pytest.mark.parametrize(("densities", "bubble", "spike"), [((1, 3), 0.15, 0.05), ((3, 1), 0.05, 0.15)])
def test_the_numbers_of_a_known_interface(densities, bubble, spike):
    scene = rippled(densities)
    numbers = aaad.growth_numbers(scene, start_of(scene))
    assert (numbers["bubble_height"], numbers["spike_height"]) == pytest.approx((bubble, spike), abs=1e-3)
    assert numbers["mixing_width"] == pytest.approx(4 * 0.1 / np.pi**2, rel=0.01)  # ∫φ(1−φ) for a cosine
    assert numbers["mode_amplitude"] == pytest.approx(0.02, rel=1e-9)


@pytest.mark.parametrize("sides", ["periodic", "wall"])
def test_the_strongest_mode_in_three_dimensions(sides):
    def initial(x, y, z):
        return 1, 0.3 + 0.04 * np.cos(4 * np.pi * y) + 0.01 * np.cos(2 * np.pi * z), 0, 0, 1

    scene = aaad.Scene("cube", ((0, 1),) * 3, (3, 12, 10), 1, initial, boundaries=sides)
    assert strongest_mode(start_of(scene), 0) == pytest.approx(0.04, rel=1e-9)


def test_lecoanets_dye_starts_with_its_published_entropy():
    scene = aaad.load_scene("lecoanet")
    numbers = aaad.growth_numbers(scene, start_of(scene, (8, 512)))
    assert numbers == pytest.approx({"dye_entropy": 0.0822467, "mode_amplitude": 0.01}, rel=2e-4)


def test_ranks_find_the_numbers_of_the_whole():
    scene = dataclasses.replace(rippled((1, 3)), tracers={"dye": lambda x, y: x})
    whole, posted, barrier, found = start_of(scene), {}, threading.Barrier(4, timeout=20), []

    class Threads(Team):
        def gather(self, value):
            posted[threading.get_ident()] = value
            barrier.wait()
            values = list(posted.values())
            barrier.wait()
            return values

    def measure(box):
        part = {"conserved": whole.conserved[slices(box)], "tracers": {"dye": whole.tracers["dye"][slices(box)]}}
        found.append(aaad.growth_numbers(scene, dataclasses.replace(whole, part=box, **part), Threads()))

    boxes = [(x, y) for x in (range(40), range(40, 99)) for y in (range(220), range(220, 401))]
    threads = [threading.Thread(target=measure, args=(box,)) for box in boxes]
    for action in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            action(thread)
    assert found == [pytest.approx(aaad.growth_numbers(scene, whole), rel=1e-12)] * 4


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: "y", "must be an aaad.Instability"),
        (lambda: aaad.Instability("z"), "no layer across z"),
        (lambda: aaad.Instability(1), "axis"),
        (lambda: aaad.Instability("y", densities=2), "a pair"),
        (lambda: aaad.Instability("y", densities=(1, 2), position=7), "between -1 and 1"),
        (lambda: aaad.Instability("y", rate=-1), "rate"),
    ],
)
def test_a_wrong_instability_is_refused(make, said):
    with pytest.raises(aaad.InputError, match=said):
        dataclasses.replace(rippled((1, 3)), instability=make())


@TWO_D
def test_a_run_stored_before_its_scene_had_a_reynolds_number_or_growth_columns_resumes(tmp_path):
    def simulation(**parameters):
        return aaad.Simulation(aaad.load_scene("rayleigh-taylor-multimode", **parameters), cells=20)

    aaad.record(simulation(), tmp_path, until=0.1)
    for path in tmp_path.glob("*.h5"):
        with h5py.File(path, "r+") as file:
            settings, history = (json.loads(file.attrs[name]) for name in ("settings", "history"))
            del settings["parameters"]["reynolds"], settings["growth_rate"], history["mixing_width"]
            file.attrs["settings"], file.attrs["history"] = json.dumps(settings), json.dumps(history)
    with pytest.raises(aaad.InputError, match="viscosity was None"):
        aaad.record(simulation(reynolds=100), tmp_path, until=0.2, resume=True)
    aaad.record(simulation(), tmp_path, until=0.2, resume=True)
    with (tmp_path / "history.csv").open() as file:
        assert [row["mixing_width"] != "" for row in csv.DictReader(file)] == [False, False, True]


@TWO_D
@pytest.mark.slow
def test_verify_checks_the_growth_rates(cli):
    done = cli("verify", "kelvin-helmholtz-linear", "rayleigh-taylor-linear", "--backend", "cpu", "--json")
    assert done.status == 0 and len(json.loads(done.out)["claims"]) == 6
