"""What f32 cannot hold is found before the run."""

import warnings

import numpy as np
import pytest
from support import ONE_D, finished

import taichi_aaad as aaad
from taichi_aaad.machine import backends, runtime
from taichi_aaad.solver.precision import fast_precision

pytestmark = ONE_D


def line(initial, end_time=0.02, boundaries="periodic", **more):
    return aaad.Scene("line", ((0, 1),), (200,), end_time, initial, boundaries=boundaries, **more)


def carried(speed):
    return line(lambda x: (np.where(abs(x - 0.5) < 0.25, 1, 0.125), speed, 0.1))


JET = 5, 800, 0.4127
LATE_JET = aaad.Prescribed(lambda x, t: JET, where=lambda x, t: 0.010 < t < 0.011)
NOZZLE = aaad.Prescribed(lambda x, y, t: (5, 0, -800, 0.4), where=lambda x, y, t: abs(x - 0.3) < 0.01)
BEYOND = {
    "carried": (carried(1000), "Mach 2.67e"),
    "fixed": (line((0.5, 0, 0.4), boundaries=(aaad.Fixed(*JET), "free")), "Mach"),
    "late": (line((0.5, 0, 0.4), boundaries=(LATE_JET, "free")), "Mach"),
    "nozzle": (
        aaad.Scene("jet", ((0, 1), (0, 1)), (60, 4), 1, (1, 0, 0, 1), boundaries=("wall", ("free", NOZZLE))),
        "Mach",
    ),
    "falling": (line((1, 0, 1e-6), 1, gravity=1), "falls"),
    "sound": (line(lambda x: (1.2, 0, 101325 + 0.2 * np.sin(2 * np.pi * x))), "disturbances"),
    "loudspeaker": (line((1, 0, 1), boundaries=aaad.Prescribed(lambda x, t: (1, 1e-6 * t, 1))), "disturbances"),
    "faint contact": (line(lambda x: (1 + 1e-7 * (x < 0.5), 1, 1)), "disturbances"),
    "range": (line(lambda x: (10 ** (-28 * x), 0, 10 ** (-28 * x))), "range"),
    "isothermal": (line(lambda x: (1 + x, 0, 1 + x), gamma=1.00001), "gamma"),
}


@pytest.mark.parametrize(("scene", "cause"), BEYOND.values(), ids=list(BEYOND))
def test_f64_is_taken_unless_f32_was_asked_for_which_warns(scene, cause):
    assert aaad.Simulation(scene, precision=fast_precision(scene)).precision == "f64"
    with pytest.warns(UserWarning, match=f"f32 cannot hold.*{cause}.*--precision f64"):
        assert aaad.Simulation(scene, precision="f32").precision == "f32"


def test_ordinary_scenes_keep_f32():
    others = [carried(10), line((1, 0, 1)), line(lambda x: (1e-24 * (1 + x), 1e6, 1e-12))]
    assert {fast_precision(scene) for scene in [*aaad.scene_names(), *others]} == {"f32"}


def test_round_off_in_a_stored_f32_state_is_no_disturbance():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert fast_precision(carried(0.7), 90, aaad.Simulation(carried(0.7), precision="f32")) == "f32"


def test_a_carried_contact_keeps_its_pressure_in_the_precision_that_is_picked():
    sim = finished(carried(1000), 0.002, precision=fast_precision(carried(1000)))
    assert sim.pressure == pytest.approx(0.1, rel=1e-5)


def test_a_device_without_f64_gives_way_or_warns(monkeypatch):
    metal, start = backends.Device("metal", "Apple GPU", ("f32",)), runtime.start
    monkeypatch.setattr(backends, "auto_order", lambda _: ["metal", "cpu"])
    for name in ("probe", "remembered_probe"):
        monkeypatch.setattr(backends, name, lambda _: metal)
    monkeypatch.setattr(runtime, "start", lambda *_: start(backends.cpu_device()))
    assert aaad.Simulation(carried(1), backend="auto").backend == "metal"
    with pytest.warns(UserWarning, match="Running on cpu in place of metal.*Mach"):
        assert aaad.Simulation(carried(1000), backend="auto").precision == "f64"
    with pytest.warns(UserWarning, match="Mach.*--backend cpu"):
        assert aaad.Simulation(carried(1000), backend="metal").precision == "f32"
