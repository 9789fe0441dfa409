"""The automatic rule keeps interfaces sharp and round, and leaves resolved layers alone."""

import math

import numpy as np
import pytest
from support import ONE_D, TWO_D, finished

import taichi_aaad as aaad
from taichi_aaad.analysis.measures import out_of_round

both_orders = pytest.mark.parametrize("scheme", ["aaad2", pytest.param("aaad5", marks=pytest.mark.slow)])


@TWO_D
@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "share", "ratio", "velocity"),
    [("aaad2", 0.45, 2, (1, 0.5)), ("aaad2", 0.45, 0.5, (-1, 1)), ("aaad5", 0.7, 2, (1, 0.5))],
)
def test_a_disc_stays_round_and_sharp(scheme, share, ratio, velocity):
    def inside(x, y):
        return np.hypot(x, y) < 0.25

    def initial(x, y):
        return np.where(inside(x, y), ratio, 1), *velocity, 1

    scene = aaad.Scene("disc", ((-0.5, 0.5),) * 2, (96, 96), 4, initial, boundaries="periodic", tracers={"dye": inside})
    start = aaad.Simulation(scene).state
    sharp, plain = (finished(scene, scheme=scheme, antidiffusion=c, stepping="fast").state for c in ("auto", 0))
    # A tracer is held only as fast as gas crosses a face, where density is held at the speed of sound too.
    limits = (lambda state: state.density, share, 1), (lambda state: state.tracers["dye"], share + 0.05, 1.3)
    for field, most_error, most_spread in limits:
        assert abs(field(sharp) - field(start)).sum() < most_error * abs(field(plain) - field(start)).sum()
        assert out_of_round(field(sharp)) < most_spread
        assert np.ptp(field(sharp)) < 1.005 * np.ptp(field(start))


def test_out_of_round_measures_an_ellipse():
    x, y = np.meshgrid(np.arange(80) - 37.3, np.arange(80) - 41.0)
    assert out_of_round(np.tanh(np.hypot(x, y) - 20)) < 0.1
    assert out_of_round(np.tanh(20 - np.hypot(x, y / 1.1))) == pytest.approx(2, abs=0.1)


@ONE_D
@both_orders
@pytest.mark.parametrize("speed", [0.1, 0.5, 3])
@pytest.mark.parametrize("profile", [lambda d: np.tanh(d / 3.2), np.vectorize(lambda d: math.erf(d / 4.5))])
def test_a_resolved_layer_is_not_steepened(profile, speed, scheme):
    def initial(x):
        return 1.5 + profile(24 - abs(x - 48)) / 2, speed, 1

    scene = aaad.Scene("layer", ((0, 96),), (96,), 96 / speed, initial, boundaries="periodic")
    start = aaad.Simulation(scene).density
    end, plain = (finished(scene, scheme=scheme, antidiffusion=c, stepping="fast").density for c in ("auto", 0))
    assert abs(np.diff(end)).max() < 1.05 * abs(np.diff(start)).max()
    assert abs(end - start).sum() < max(abs(plain - start).sum(), 0.2)
