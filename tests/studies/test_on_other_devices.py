"""What `aaad verify` asks of devices that are not here, on mocks."""

import dataclasses

import numpy as np
import pytest
from support import TWO_D

import taichi_aaad as aaad
from taichi_aaad.machine import backends
from taichi_aaad.studies.verification import suite, symmetry
from taichi_aaad.studies.verification.report import Section
from taichi_aaad.studies.verification.runs import Runs

pytestmark = TWO_D


def test_verify_passes_over_a_gpu_without_f64(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(backends, "likely_gpus", lambda: ["metal"])
    monkeypatch.setattr(backends, "remembered_probe", lambda _: backends.Device("metal", "Apple GPU", ("f32",)))
    monkeypatch.setitem(suite._JUDGES, "vortex", lambda section, *_: section.claim("It ran", "", True))
    assert cli("verify", "vortex").status == 0
    assert "f64 on cpu" in (tmp_path / "verification.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("backend", "fault", "passes"), [("cpu", 0, False), ("cuda", 2e-16, True), ("cuda", 1e-6, False)]
)
def test_a_fusing_device_is_judged_before_round_off_grows(monkeypatch, tmp_path, backend, fault, passes):
    def skewed(sim, by):
        return dataclasses.replace(sim.state, conserved=sim.conserved * (1 + by * np.tri(24)[..., None]))

    def on_a_device_that_errs(*arguments, backend, **options):
        sim = aaad.Simulation(*arguments, **options)
        sim.restore(skewed(sim, fault))
        return sim

    monkeypatch.setattr(symmetry, "Simulation", on_a_device_that_errs)
    section, grown = Section("implosion", ""), skewed(aaad.Simulation("implosion", cells=24), 2.5e-4)
    symmetry.judge_symmetry(section, Runs(tmp_path, {"backend": backend}, print), {"aaad2": grown})
    assert [claim.passed for claim in section.claims] == [passes]
