import math

import numpy as np
import pytest
from support import AUTOMATIC, DATA, ONE_D, changed, every_method, finished, random_scene, tube

import taichi_aaad as aaad
from taichi_aaad.analysis.measures import coarsened, density_distance

pytestmark = ONE_D

# L¹ errors of density without and with the paper's C, from an independent transcription of the paper.
ERRORS = {
    2: {
        "titarev-toro": (0.2453, 0.0937),
        "shu-osher": (0.7858, 0.4485),
        "shock-bubble-1d": (0.5005, 0.1041),
        "lax": (0.1501, 0.1044),
        "blast": (0.0851, 0.0478),
        "contact": (0.0232, 0.00936),
    },
    5: {
        "titarev-toro": (0.0994, 0.0622),
        "shu-osher": (1.442, 1.213),
        "shock-bubble-1d": (0.3771, 0.1672),
        "lax": (0.1142, 0.0654),
        "blast": (0.1101, 0.0826),
        "contact": (0.0148, 0.0116),
    },
}
BASE = {2: "cu2", 5: "aweno5"}


def error(name, scheme, **options):
    scene = aaad.load_scene(name)
    sim = finished(scene, scheme=scheme, cells=scene.paper_cells.get(int(scheme[-1])), **options)
    if scene.exact:
        return aaad.density_error(scene, sim.state)
    return density_distance(sim.state, coarsened(np.load(DATA / "references.npz")[name], sim.grid.size))


@pytest.mark.parametrize("order", [2, 5])
@pytest.mark.parametrize("name", ERRORS[2])
def test_error_table(name, order):
    found = error(name, BASE[order]), error(name, f"aaad{order}")
    assert found == pytest.approx(ERRORS[order][name], rel=0.1 if name == "blast" else 0.03)


def smooth_errors(scheme, meshes, **options):
    steps = [0.1 * n ** (-5 / 3) if scheme == "aaad5" else None for n in meshes]
    return [error_on(10 * n, scheme=scheme, dt=dt, **options) for n, dt in zip(meshes, steps, strict=True)]


def error_on(cells, **options):
    sim = finished("smooth-wave", cells=cells, **options)
    return aaad.density_error(sim.scene, sim.state)


def test_smooth_wave_table():
    assert smooth_errors("aaad2", (20, 40, 80, 160)) == pytest.approx([1.74e-3, 4.16e-4, 1.00e-4, 2.41e-5], rel=0.03)
    assert smooth_errors("aaad5", (20, 40, 80)) == pytest.approx([1.4e-6, 4.9e-8, 5.0e-10], rel=0.05)
    # The last entry, 2.9e-12, is a sum of 1600 errors of a few units in the last place.
    assert smooth_errors("aaad5", (160,)) == pytest.approx([2.9e-12], rel=0.3)


@pytest.mark.parametrize("constant", [None, "auto"])
@pytest.mark.parametrize("scheme", ["aaad2", "aaad5"])
@pytest.mark.parametrize("name", ["lax", "contact", "shock-bubble-1d"])
def test_noise_stays_small(name, scheme, constant):
    clean, random = aaad.load_scene(name), np.random.default_rng(0)
    noisy = changed(
        name, initial=lambda x: [v * (1 + 1e-15 * random.uniform(-1, 1, x.shape)) for v in clean.initial(x)]
    )
    first, second = (finished(scene, scheme=scheme, antidiffusion=constant).density for scene in (clean, noisy))
    assert 0 < abs(first - second).max() < 1e-9


def test_the_method_as_printed_drains_the_light_cell():
    sim = aaad.Simulation("shock-bubble-1d", safeguards=False)
    with pytest.raises(aaad.RunError, match=r"cell \[\d+\] \(x = .*at t = 0\.\d+.*safeguards on"):
        sim.run()
    assert (sim.density > 0).all() and (sim.pressure > 0).all()


@every_method
def test_f32_follows_f64(method):
    double, single = (finished("lax", precision=precision, **method).density for precision in ("f64", "f32"))
    assert single.dtype == np.float32
    assert abs(double - single).mean() < 1e-4


@pytest.mark.parametrize("order", [2, 5])
def test_automatic_beats_the_base_scheme_everywhere_and_the_tuned_c_on_average(order):
    found = {name: error(name, f"aaad{order}", antidiffusion="auto") for name in ERRORS[order]}
    assert all(found[name] < base for name, (base, _) in ERRORS[order].items())
    assert math.prod(found.values()) < math.prod(tuned for _, tuned in ERRORS[order].values())


@pytest.mark.parametrize("order", [2, 5])
def test_automatic_keeps_the_order(order):
    coarse, fine = smooth_errors(f"aaad{order}", (20, 40), antidiffusion="auto")
    assert math.log2(coarse / fine) > order - 0.1


@pytest.mark.parametrize("method", AUTOMATIC.values(), ids=list(AUTOMATIC))
@pytest.mark.parametrize("seed", range(8))
def test_automatic_sharpens_a_contact_without_new_extrema(seed, method):
    random = np.random.default_rng(seed)
    ratio, speed = 10 ** random.uniform(-3, 3), random.uniform(-2, 2)
    scene = tube((ratio, speed, 1), (1, speed, 1), 0.15, cells=100)
    sharp, plain = finished(scene, **method), finished(scene, scheme=method["scheme"], antidiffusion=0)
    assert aaad.density_error(scene, sharp.state) < aaad.density_error(scene, plain.state)
    assert np.ptp(sharp.density) < 1.01 * abs(ratio - 1)


@pytest.mark.parametrize("method", AUTOMATIC.values(), ids=list(AUTOMATIC))
@pytest.mark.parametrize(("length", "speed", "density"), [(1024, 256, 2), (2**-20, 2**-8, 1), (2**40, 2**17, 2**-80)])
def test_automatic_has_no_units(length, speed, density, method):
    plain, units = random_scene(3, (100,), "wall"), (density, speed, density * speed**2)
    scaled = aaad.Scene(
        "scaled",
        ((0, length),),
        (100,),
        length / speed,
        lambda x: [unit * values for unit, values in zip(units, plain.initial(x / length), strict=True)],
        boundaries="wall",
    )
    assert finished(scaled, **method).density / density == pytest.approx(finished(plain, **method).density, rel=1e-9)


def test_only_a_scene_that_names_no_c_is_automatic():
    assert [aaad.Simulation(name).settings.antidiffusion for name in ("sod", "lax")] == ["auto", 0.1]
