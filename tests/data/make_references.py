"""Writes references.npz: cu2 on the paper's fine meshes, averaged onto the finest mesh that the tests use."""

from pathlib import Path

import numpy as np

import taichi_aaad as aaad
from taichi_aaad.analysis.measures import coarsened
from taichi_aaad.studies.verification.tubes import REFERENCE_CELLS

references = {}
for name, cells in REFERENCE_CELLS.items():
    sim = aaad.Simulation(name, "cu2", cells=cells)
    sim.run()
    references[name] = coarsened(sim.density, sim.scene.paper_mesh(2)[0]).astype(np.float32)
np.savez_compressed(Path(__file__).with_name("references.npz"), **references)
