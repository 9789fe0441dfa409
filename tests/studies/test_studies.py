import json

import numpy as np
import pytest
from PIL import Image
from support import ONE_D, finished

import taichi_aaad as aaad
from taichi_aaad.analysis.measures import coarsened, overshoot
from taichi_aaad.kernels.block import Block
from taichi_aaad.problem.state import State, to_conserved
from taichi_aaad.studies.verification import tubes
from taichi_aaad.studies.verification.accuracy import runge_estimates
from taichi_aaad.studies.verification.flows import jet_reach

pytestmark = ONE_D


def test_verify_writes_a_report_and_reuses_its_runs(cli, tmp_path, monkeypatch):
    first = cli("verify", "5", "--json", "--backend", "cpu")
    claims, report = json.loads(first.out)["claims"], (tmp_path / "verification.html").read_text("utf-8")
    assert first.status == 0 and len(claims) == 4 and all(claim["passed"] for claim in claims)
    assert "Example 5" in report and report.count('src="data:image') == 2 == report.count("src=")

    monkeypatch.setattr(Block, "run_steps", lambda *_: pytest.fail("a finished run was run again"))
    assert cli("verify", "LAX", "--json", "--backend", "cpu").out == first.out

    monkeypatch.setattr(tubes._Reference, "error", lambda self, state: 1.0)
    assert cli("verify", "lax", "--backend", "cpu").status == 1
    assert "0 of 4 claims pass" in (tmp_path / "verification.html").read_text("utf-8")


@pytest.mark.parametrize(("scheme", "order"), [("aaad2", 2), ("aaad5", 5)])
def test_runges_estimate_is_close_to_the_true_error(scheme, order):
    steps = {n: 1.6 * n ** (-5 / 3) if order == 5 else None for n in (20, 40, 80, 160)}
    sims = [finished("smooth-wave", scheme=scheme, cells=10 * n, dt=dt) for n, dt in steps.items()]
    errors, rates = zip(*runge_estimates([sim.state for sim in sims]), strict=True)
    assert errors == pytest.approx([aaad.density_error(sim.scene, sim.state) for sim in sims[2:]], rel=0.15)
    assert rates == pytest.approx([order] * 2, abs=0.2)


@pytest.mark.parametrize(
    ("place", "travelled"), [((0.1, 0.1), 0.141), ((0.25, 0.25), 0.354), ((0.2, 0.295), 0.52), ((9, 9), 0)]
)
def test_the_jet_is_followed_round_the_far_corner(place, travelled):
    grid = aaad.load_scene("implosion").grid(300)
    x, y = (points - centre for points, centre in zip(grid.coordinates(), place, strict=True))
    spin, ones = 100 * np.exp(-(x**2 + y**2) / 0.003**2), np.ones(x.shape)
    state = State(grid, 1.4, to_conserved([ones, -y * spin, x * spin, ones], 1.4))
    assert jet_reach(state) == pytest.approx(travelled, abs=0.01)


def test_tune_recommends_a_c_that_sharpens_without_overshoot(cli, tmp_path):
    results = json.loads(cli("tune", "contact", "--no-safeguards", "--values", "0.02,0.05,0.5", "--json").out)
    by_constant = {row["antidiffusion"]: row for row in results["candidates"]}
    chosen, greedy = by_constant[results["recommended"]], by_constant[0.5]
    assert chosen["sharpness"] > 1 and chosen["overshoot"] < 0.011 and chosen["error"] < by_constant[0]["error"]
    assert not greedy["finished"] or greedy["overshoot"] > 0.05
    assert Image.open(tmp_path / "contact-tune.png").size == (1920, 1080)


def test_tune_stops_where_the_error_levels_off(cli):
    results = json.loads(cli("tune", "shock-bubble-1d", "--values", "0.02,0.15,0.5", "--json").out)
    assert results["recommended"] == 0.15


def test_bench_reports_a_rate_for_each_scheme(cli):
    results = json.loads(cli("bench", "lax", "--scheme", "cu2,aaad2", "--json").out)
    assert [row["scheme"] for row in results["rates"]] == ["cu2", "aaad2"]
    assert all(row["cell_steps_per_second"] * row["seconds_per_step"] == pytest.approx(200) for row in results["rates"])


def test_measures():
    step = np.repeat([1.0, 3.0], 10)
    assert overshoot(np.convolve(np.pad(step, 1, "edge"), [1 / 3] * 3, "valid"), step) < 1e-15
    assert overshoot(step + 0.2 * (np.arange(20) == 11), step) == pytest.approx(0.1)
    assert coarsened(np.array([1.0, 4.0, 7.0]), 2) == pytest.approx([2, 6])
