import json

import numpy as np
import pytest
from PIL import Image
from support import ONE_D

from taichi_aaad.kernels.block import Block
from taichi_aaad.measures import coarsened, overshoot
from taichi_aaad.verification import tubes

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


def test_tune_recommends_a_c_that_sharpens_without_overshoot(cli, tmp_path):
    results = json.loads(cli("tune", "contact", "--no-safeguards", "--values", "0.02,0.05,0.5", "--json").out)
    by_constant = {row["antidiffusion"]: row for row in results["candidates"]}
    chosen, greedy = by_constant[results["recommended"]], by_constant[0.5]
    assert chosen["sharpness"] > 1 and chosen["overshoot"] < 0.011 and chosen["error"] < by_constant[0]["error"]
    assert not greedy["finished"] or greedy["overshoot"] > 0.05
    assert Image.open(tmp_path / "contact-tune.png").size == (1920, 1080)


def test_bench_reports_a_rate_for_each_scheme(cli):
    results = json.loads(cli("bench", "lax", "--scheme", "cu2,aaad2", "--json").out)
    assert [row["scheme"] for row in results["rates"]] == ["cu2", "aaad2"]
    assert all(row["cell_steps_per_second"] * row["seconds_per_step"] == pytest.approx(200) for row in results["rates"])


def test_measures():
    step = np.repeat([1.0, 3.0], 10)
    assert overshoot(np.convolve(np.pad(step, 1, "edge"), [1 / 3] * 3, "valid"), step) < 1e-15
    assert overshoot(step + 0.2 * (np.arange(20) == 11), step) == pytest.approx(0.1)
    assert coarsened(np.array([1.0, 4.0, 7.0]), 2) == pytest.approx([2, 6])
