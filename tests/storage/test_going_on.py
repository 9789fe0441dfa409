"""Resuming only what has not changed, and going on with --from when something has."""

import dataclasses
import json
import shutil

import numpy as np
import pytest
from support import DATA, TWO_D, finished

import taichi_aaad as aaad

pytestmark = TWO_D


def line(initial=(1, 0, 1), side="free", end_time=0.1):
    return aaad.Scene("s", ((0, 1),), (32,), end_time, initial, boundaries=(side, "free"))


def inflow(speed=1, opens=0.0, elsewhere="wall"):
    return aaad.Prescribed(lambda x, t: (1, speed, 1), where=lambda x, t: t >= opens, elsewhere=elsewhere)


def air(density=2.4, speed=0):
    return line(lambda x: (np.where(x < 0.5, density, 1.2), speed, 1e5), end_time=1e-4)


def deep(top):
    return line(lambda x: (np.exp(-30 * x) * np.where(x > 0.95, top, 1), 0, np.exp(-30 * x)), end_time=1e-3)


CHANGES = {
    "density under the energy": (air(), air(density=7.2), "initial data"),
    "a breeze": (air(), air(speed=1e-6), "initial data"),
    "thin gas": (deep(1), deep(1.001), "initial data"),
    "a shift": (line(lambda x: (1 + (x < 0.5), 0, 1)), line(lambda x: (1 + (x > 0.5), 0, 1)), "initial data"),
    "inflow": (line(side=inflow()), line(side=inflow(speed=1 + 1e-8)), "boundary at low x"),
    "its timing": (line(side=inflow(opens=0.07)), line(side=inflow(opens=0.072)), "boundary at low x"),
    "elsewhere": (line(side=inflow(opens=0.01)), line(side=inflow(opens=0.01, elsewhere="free")), "at low x"),
    "fixed": (line(side=aaad.Fixed(1, 1, 1)), line(side=aaad.Fixed(1, 1 + 1e-9, 1)), "boundaries was"),
}


@pytest.mark.parametrize(("old", "new", "said"), CHANGES.values(), ids=list(CHANGES))
def test_a_resume_sees_the_change_even_without_the_first_snapshot(tmp_path, old, new, said):
    aaad.record(aaad.Simulation(old), tmp_path, until=old.end_time / 2)
    (tmp_path / "snapshot_000000.h5").unlink()
    with pytest.raises(aaad.InputError, match=f"{said}.*--from"):
        aaad.record(aaad.Simulation(new), tmp_path, resume=True)
    for until in (2, 3):
        aaad.record(aaad.Simulation(old), tmp_path, resume=True, until=until * old.end_time)


def test_another_machines_last_bit_and_a_noisy_inflow_are_no_change(tmp_path):
    def scene(error):
        gusts = aaad.Prescribed(lambda x, t: (1, 1 + 0.01 * np.random.default_rng().random(x.shape), 1))
        return line(lambda x: (np.exp(x) * (1 + error), 0, 1), gusts)

    aaad.record(aaad.Simulation(scene(0)), tmp_path, until=0.01)
    aaad.record(aaad.Simulation(scene(4e-16)), tmp_path, until=0.02, resume=True)
    assert aaad.load(tmp_path).time == 0.02


def test_on_its_own_mesh_a_start_goes_on_to_the_bit(tmp_path):
    first = aaad.Simulation(aaad.load_scene("kh", shear=1.5), cells=16)
    aaad.record(first, tmp_path, until=0.1)
    others = [
        aaad.Simulation("kh", start=s) for s in (tmp_path, str(tmp_path / "snapshot_000001.h5"), first, first.state)
    ]
    assert others[0].scene.parameters["shear"] == 1.5
    for sim in (first, *others):
        sim.run(0.2)
        assert np.array_equal(sim.conserved, first.conserved)
    others[0].reset()
    assert others[0].time == 0.1 and np.array_equal(others[0].conserved, aaad.load(tmp_path).conserved)


@pytest.mark.parametrize("cells", [100, 1000])
def test_changing_the_mesh_midway_loses_no_more_than_the_coarser_mesh_does(cells):
    fixed = {"antidiffusion": 0.05}  # "auto" takes a coarse mesh's step for a resolved layer, and leaves it wide
    changed = finished("sod", start=finished("sod", 0.1, cells=cells, **fixed), cells=333, **fixed)
    coarser = finished("sod", cells=min(cells, 333), **fixed)
    assert aaad.density_error(changed.scene, changed.state) < aaad.density_error(coarser.scene, coarser.state)


def test_a_run_from_another_is_recorded_and_resumes_without_it(cli, tmp_path):
    cli("run", "kh", "--cells", 16, "--until", 0.2, "--set", "shear=1.5", "-o", "coarse")
    onward = ("run", "kh", "--from", "coarse", "--cells", "27x11", "--cfl", 0.2, "--every", 0.1)
    assert cli(*onward, "--until", 0.5, "-o", "whole").status == 0
    assert cli(*onward, "--until", 0.3, "-o", "parts").status == 0
    assert cli(*onward, "--until", 0.4, "-o", "parts", "--resume").status == 0
    source, first = aaad.load("coarse"), aaad.load("parts/snapshot_000000.h5")
    assert first.time == 0.2 and aaad.totals(first) == pytest.approx(aaad.totals(source), abs=1e-14)
    other = cli("run", "kh", "--from", "coarse/snapshot_000000.h5", "-o", "parts", "--resume")
    assert other.status == 2 and "did not begin from" in other.err
    shutil.rmtree(tmp_path / "coarse")
    results = json.loads(cli("run", "kh", "-o", "parts", "--resume", "--until", 0.5, "--json").out)
    last = aaad.load("parts")
    assert np.array_equal(last.conserved, aaad.load("whole").conserved) and abs(results["drift"]["energy"]) < 1e-14
    assert last.settings["parameters"]["shear"] == 1.5 and last.settings["start"]["cells"] == [16, 16]


def test_a_failed_run_points_to_a_way_on_that_works(cli):
    failed = cli("run", "shock-bubble-1d", "--no-safeguards", "-o", "run")
    assert failed.status == 1 and "--from run" in failed.err
    assert cli("run", "shock-bubble-1d", "--from", "run", "--cfl", 0.2, "-o", "more").status == 0
    assert aaad.load("more").time == aaad.load_scene("shock-bubble-1d").end_time


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("sod --from run --until 1 -o run --overwrite", "Choose another folder"),
        ("sod --from run/snapshot_000001.h5 --until 1 -o ./run --resume", "Choose another folder"),
        ("sod --from run", "Raise --until"),
        ("lax --from run", "same domain"),
        ("kh --from run", "same domain"),
        ("sod --from nothing.h5", "no snapshot"),
        ("sod --from .", "no snapshots"),
    ],
)
def test_a_bad_start_is_refused_and_nothing_is_lost(cli, tmp_path, arguments, said):
    cli("run", "sod", "--cells", 8, "-o", "run")
    before = {path: path.read_bytes() for path in (tmp_path / "run").iterdir()}
    refused = cli("run", *arguments.split())
    assert refused.status == 2 and said in refused.err
    assert before == {path: path.read_bytes() for path in (tmp_path / "run").iterdir()}


def test_starts_from_the_first_release_another_gas_and_broken_states():
    old = aaad.load(DATA / "snapshot_v1.h5")
    scene = aaad.Scene("other", old.grid.domain, (4, 4), 1, (1, 0, 0, 1), gamma=5 / 3)
    with pytest.warns(UserWarning, match="gamma = 1.4"):
        sim = aaad.Simulation(scene, start=DATA / "snapshot_v1.h5", cells=(9, 9))
    assert aaad.totals(sim.state) == pytest.approx(aaad.totals(old))
    scene = dataclasses.replace(scene, gamma=1.4)
    for conserved, said in ((-old.conserved, "not positive"), (old.conserved[1:], "shape")):
        with pytest.raises(aaad.InputError, match=said):
            aaad.Simulation(scene, start=dataclasses.replace(old, conserved=conserved), cells=2)
    with pytest.raises(aaad.InputError, match="start must be"):
        aaad.Simulation(scene, start=old.conserved)
