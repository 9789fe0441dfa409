import csv
import dataclasses
import json
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
import xarray
from support import DATA, TWO_D, finished
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

import taichi_aaad as aaad

pytestmark = TWO_D
PRECISIONS = ["f64", pytest.param("f32", marks=pytest.mark.slow)]
SMALL = ("kh", "--cells", 16, "--until", 0.5, "-o", "run")


def slope(x, y):
    return 1 + x + 10 * y, 0.1 * x, -0.2 * y, 2 + x * y


def sloping(name="slope"):
    return aaad.Scene(name, ((1, 2.4), (3, 3.5)), (7, 5), 0.02, slope, antidiffusion=0.05)


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def read_with_vtk(path, time):
    reader = vtkXdmfReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    times = reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS())
    reader.UpdateTimeStep(time)
    return times, reader.GetOutputDataObject(0)


@pytest.mark.parametrize("precision", PRECISIONS)
def test_vtk_reads_the_series_the_right_way_round(tmp_path, precision):
    sim = aaad.Simulation(sloping('a <b> & "c"\x01'), precision=precision)
    aaad.record(sim, tmp_path / "é run", every=0.01)
    times, mesh = read_with_vtk(tmp_path / "é run" / "run.xdmf", 0)
    assert times == (0, 0.01, 0.02)
    assert mesh.GetBounds() == pytest.approx((1, 2.4, 3, 3.5, 0, 0))
    x, y = np.array([np.reshape(mesh.GetCell(k).GetBounds(), (3, 2)).mean(axis=1)[:2] for k in range(35)]).T
    for name, expected in zip(("density", "velocity_x", "velocity_y", "pressure"), slope(x, y), strict=True):
        assert vtk_to_numpy(mesh.GetCellData().GetArray(name)) == pytest.approx(expected, rel=1e-5)
    last = read_with_vtk(tmp_path / "é run" / "run.xdmf", 0.02)[1]
    assert np.array_equal(vtk_to_numpy(last.GetCellData().GetArray("density")), sim.density.T.ravel())
    assert ElementTree.parse(tmp_path / "é run" / "run.xdmf").find(".//Grid/Grid").get("Name") == 'a <b> & "c" '


def test_vtk_reads_a_1d_run(tmp_path):
    sim = aaad.Simulation("lax", cells=9)
    aaad.record(sim, tmp_path)
    mesh = read_with_vtk(tmp_path / "run.xdmf", 1.3)[1]
    assert mesh.GetBounds()[:2] == (-5, 5)
    assert np.array_equal(vtk_to_numpy(mesh.GetCellData().GetArray("density")), sim.density)


def test_xarray_finds_the_coordinates(tmp_path):
    aaad.record(aaad.Simulation(sloping()), tmp_path)
    with xarray.open_dataset(tmp_path / "snapshot_000000.h5", engine="h5netcdf") as data:
        assert data.density.sizes == {"y": 5, "x": 7} and data.attrs["time"] == 0
        assert data.x.values == pytest.approx(1.1 + 0.2 * np.arange(7))
        assert float(abs(data.density - (1 + data.x + 10 * data.y)).max()) < 1e-14


def test_a_version_1_snapshot_opens_without_taichi():
    script = f"""
import sys, taichi_aaad as aaad
s = aaad.load({str(DATA / "snapshot_v1.h5")!r})
print(s.time, s.density.shape, s.velocity.shape, s.conserved.shape, s.settings["scheme"], "taichi" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout == "0.0 (7, 5) (7, 5, 2) (7, 5, 4) aaad2 False\n"
    old = aaad.load(DATA / "snapshot_v1.h5")
    found = old.density, old.velocity[..., 0], old.velocity[..., 1], old.pressure
    assert np.allclose(found, slope(*sloping().grid().coordinates()), rtol=1e-14)


def furnished():
    """What snapshot_v2.h5 was made from."""
    tracers, solid = {"dye": lambda x, y: y}, lambda x, y: np.hypot(x - 1.7, y - 3.25) - 0.15
    return dataclasses.replace(sloping(), tracers=tracers, solid=solid, viscosity=0.01)


def test_a_version_2_snapshot_opens_whole():
    old, scene = aaad.load(DATA / "snapshot_v2.h5"), furnished()
    x, y = scene.grid().coordinates()
    found, gas = np.array([old.density, old.velocity[..., 0], old.velocity[..., 1], old.pressure]), ~old.solid
    assert old.solid.any() and np.array_equal(old.solid, scene.solid(x, y) < 0)
    assert found[:, gas] == pytest.approx(np.array(slope(x, y))[:, gas], rel=1e-14)
    assert old.tracers["dye"][gas] == pytest.approx(y[gas], rel=1e-14) and old.settings["stepping"] == "fast"


@pytest.mark.slow
def test_a_version_2_run_resumes(tmp_path):
    shutil.copy(DATA / "snapshot_v2.h5", tmp_path / "snapshot_000000.h5")
    aaad.record(aaad.Simulation(furnished(), stepping="fast"), tmp_path, resume=True)
    assert np.array_equal(aaad.load(tmp_path).conserved, finished(furnished(), stepping="fast").conserved)


def test_a_version_1_run_resumes(tmp_path):
    shutil.copy(DATA / "snapshot_v1.h5", tmp_path / "snapshot_000000.h5")
    aaad.record(aaad.Simulation(sloping()), tmp_path, resume=True)
    assert aaad.load(tmp_path).density == pytest.approx(finished(sloping()).density, rel=1e-12)


@pytest.mark.parametrize(
    ("option", "times"),
    [(("--every", 0.1), [0, 0.1, 0.2, 0.3, 0.4, 0.5]), (("--at", "0.25, 0.1"), [0, 0.1, 0.25, 0.5])],
)
def test_snapshots_and_history_at_exactly_the_times_asked(cli, tmp_path, option, times):
    assert cli("run", *SMALL, *option).status == 0
    snapshots = [aaad.load(path) for path in sorted((tmp_path / "run").glob("*.h5"))]
    with (tmp_path / "run" / "history.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [snapshot.time for snapshot in snapshots] == [float(row["time"]) for row in rows] == times
    last = snapshots[-1]
    assert float(rows[-1]["mass"]) == pytest.approx(1.5) and float(rows[-1]["max_pressure"]) == last.pressure.max()
    assert float(rows[-1]["kinetic_energy"]) == pytest.approx((last.density * (last.velocity**2).sum(-1)).mean() / 2)


def test_enstrophy_of_a_rigid_rotation(tmp_path):
    scene = aaad.Scene("spin", ((-1, 1), (0, 3)), (6, 5), 1e-3, lambda x, y: (1, -y, x, 5), antidiffusion=0.05)
    aaad.record(aaad.Simulation(scene), tmp_path)
    assert aaad.load(tmp_path / "snapshot_000000.h5").history["enstrophy"] == pytest.approx(0.5 * 2**2 * 6)


@pytest.mark.parametrize("precision", PRECISIONS)
def test_resuming_inherits_settings_and_ends_as_an_unbroken_run(cli, tmp_path, precision):
    options = ("kh", "--cells", 16, "--every", 0.1, "--set", "shear=1.5", "--cfl", 0.3, "--precision", precision)
    cli("run", *options, "--until", 0.5, "-o", "whole")
    cli("run", *options, "--until", 0.2, "-o", "run")
    before = files(tmp_path / "run")
    assert cli("run", "kh", "-o", "run", "--resume", "--until", 0.5).status == 0
    after, whole = files(tmp_path / "run"), files(tmp_path / "whole")
    assert all(after[name] == content for name, content in before.items() if name.endswith(".h5"))
    assert after.keys() == whole.keys() and after["history.csv"] == whole["history.csv"]
    assert np.array_equal(aaad.load("run").conserved, aaad.load("whole").conserved)
    assert cli("run", "kh", "-o", "run", "--resume").status == 0
    assert files(tmp_path / "run") == after


@pytest.mark.parametrize(
    ("extra", "said"),
    [
        ((), "already holds a run"),
        (("--resume", "--scheme", "cu2"), "scheme was aaad2, now cu2"),
        (("--resume", "--cells", 20), "cells was [16, 16], now [20, 20]"),
        (("--resume", "--set", "shear=2"), "parameters was"),
        (("--resume", "--every", 0.3), "every was"),
        (("--resume", "--until", 0.1), "already at t = 0.5"),
        (("--resume", "--overwrite"), "Choose one"),
        (("--overwrite", "--cfl", 9), "unstable"),
    ],
)
def test_refusals_leave_the_run_alone(cli, tmp_path, extra, said):
    cli("run", *SMALL)
    before = files(tmp_path / "run")
    refused = cli("run", *SMALL, *extra)
    assert refused.status == 2 and said in refused.err
    assert files(tmp_path / "run") == before


def test_an_edited_scene_is_not_resumed(tmp_path):
    aaad.record(aaad.Simulation(sloping()), tmp_path)
    edited = aaad.Scene("slope", ((1, 2.4), (3, 3.5)), (7, 5), 0.02, lambda x, y: slope(x, 2 * y), antidiffusion=0.05)
    with pytest.raises(aaad.InputError, match="initial data"):
        aaad.record(aaad.Simulation(edited), tmp_path, resume=True, until=0.03)


def test_overwriting_removes_only_the_run(cli, tmp_path):
    cli("run", *SMALL, "--every", 0.1)
    (tmp_path / "run" / "notes.h5").write_text("mine")
    assert cli("run", *SMALL, "--overwrite").status == 0
    assert set(files(tmp_path / "run")) == {
        "snapshot_000000.h5",
        "snapshot_000001.h5",
        "run.xdmf",
        "history.csv",
        "notes.h5",
    }


@pytest.mark.parametrize("damage", ["truncated", "flipped"])
def test_resuming_steps_back_over_a_damaged_snapshot(cli, tmp_path, damage):
    cli("run", *SMALL, "--every", 0.25)
    path, whole = tmp_path / "run" / "snapshot_000002.h5", aaad.load("run")
    content = bytearray(path.read_bytes())
    if damage == "truncated":
        del content[len(content) // 2 :]
    else:
        with h5py.File(path) as file:
            content[file["energy"].id.get_chunk_info(0).byte_offset + 9] ^= 1
    path.write_bytes(content)
    with pytest.raises(aaad.InputError, match="truncated or damaged"):
        aaad.load(path)
    resumed = cli("run", "kh", "-o", "run", "--resume")
    assert resumed.status == 0 and "is damaged" in resumed.err
    assert np.array_equal(aaad.load("run").conserved, whole.conserved)
    assert path.with_suffix(".h5.damaged").read_bytes() == content


def test_foreign_and_future_files_are_named_as_such(tmp_path):
    (tmp_path / "text.h5").write_text("hello")
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["density"] = [1]
    with h5py.File(shutil.copy(DATA / "snapshot_v1.h5", tmp_path / "future.h5"), "r+") as file:
        file.attrs["format_version"] = 99
    for name, said in {
        "text": "not an HDF5",
        "other": "not one of our",
        "future": "Upgrade",
        "none": "no snapshot",
    }.items():
        with pytest.raises(aaad.InputError, match=said):
            aaad.load(tmp_path / f"{name}.h5")


def test_a_failing_run_saves_its_last_good_state(cli):
    failed = cli("run", "shock-bubble-1d", "--no-safeguards", "-o", "run")
    last = aaad.load("run")
    assert failed.status == 1 and f"at t = {last.time:.9g}, is saved" in failed.err
    assert last.time > 0.1 and last.pressure.min() > 0


def test_the_summary_as_json(cli):
    results = json.loads(cli("run", "vortex", "--json").out)
    assert results["time"] == 0.1 and results["repairs"] == 0 and abs(results["drift"]["mass"]) < 1e-15
    assert results["density_error"] == pytest.approx(3.62e-3, rel=0.01)
