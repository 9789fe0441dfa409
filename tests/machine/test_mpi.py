import importlib.util
import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig

import numpy as np
import on_ranks
import psutil
import pytest
from PIL import Image
from support import PROCESSES, command, require, started, wait_for

import taichi_aaad as aaad

pytestmark = PROCESSES
LOOPBACK = {
    "FI_PROVIDER": "tcp",
    "FI_TCP_IFACE": "lo",
    "UCX_TLS": "self,sm",
    "UCX_NET_DEVICES": "lo",
    "HYDRA_IFACE": "lo",
}
ONE_THREAD = {"TI_CPU_MAX_NUM_THREADS": "1"}  # the kernel cache is keyed by it, so every number of ranks shares one
RUN = ("run", "kh", "--cells", "22x18", "--until", 0.4, "--every", 0.1, "--backend", "cpu")


@pytest.fixture
def ranks(monkeypatch):
    mpiexec = shutil.which("mpiexec", path=sysconfig.get_path("scripts")) or shutil.which("mpiexec")
    require(mpiexec and importlib.util.find_spec("mpi4py"), "needs mpi4py and mpiexec")
    for name, value in {**LOOPBACK, **ONE_THREAD}.items():
        monkeypatch.setenv(name, value)
    return lambda count: [mpiexec, "-n", str(count)]


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    """In a process of its own, which leaves the kernels in the cache for the ranks."""
    path = tmp_path_factory.mktemp("serial") / "out.npz"
    subprocess.run([sys.executable, on_ranks.__file__, path], check=True, env={**os.environ, **ONE_THREAD})
    return dict(np.load(path))


@pytest.mark.slow
@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_state_is_the_serial_runs_to_the_bit(ranks, serial, tmp_path, count):
    subprocess.run([*ranks(count), sys.executable, on_ranks.__file__, tmp_path / "out.npz"], check=True, timeout=600)
    shared = dict(np.load(tmp_path / "out.npz"))
    assert shared.pop("ranks") == count and any(name.startswith("clock") and clock[2] for name, clock in shared.items())
    assert [name for name, values in shared.items() if not np.array_equal(values, serial[name])] == []


@pytest.mark.slow
def test_a_run_resumes_on_other_ranks_and_is_drawn_alike(ranks, tmp_path):
    assert command(*RUN, "-o", "serial", cwd=tmp_path, launcher=ranks(1)).returncode == 0
    assert command(*RUN, "-o", "shared", "--until", 0.2, cwd=tmp_path, launcher=ranks(3)).returncode == 0
    resumed = command(*RUN, "-o", "shared", "--resume", "--json", cwd=tmp_path, launcher=ranks(2))
    assert json.loads(resumed.stdout)["ranks"] == 2
    for name in ("snapshot_000002.h5", "snapshot_000004.h5"):
        ours, theirs = (aaad.load(tmp_path / folder / name) for folder in ("serial", "shared"))
        assert np.array_equal(ours.conserved, theirs.conserved) and ours.history == pytest.approx(
            theirs.history, abs=1e-13
        )

    onward = ("run", "kh", "--from", "serial", "--cells", "13x31", "--until", 0.5, "-o")
    for folder, count in (("alone", 1), ("together", 3)):
        assert command(*onward, folder, cwd=tmp_path, launcher=ranks(count)).returncode == 0
    assert np.array_equal(*(aaad.load(tmp_path / folder).conserved for folder in ("alone", "together")))

    look = ("--field", "vorticity,ink", "--range", "-9,9", "--size", "200x120")
    assert command("movie", "serial", *look, "-o", "a/", cwd=tmp_path).returncode == 0
    same = ("--precision", "f64", "--stepping", "paper", "--seconds", 1, "--fps", 5)
    live = command("movie", *RUN[1:6], *look, *same, "-o", "b/", cwd=tmp_path, launcher=ranks(2))
    assert live.returncode == 0 and live.stdout == "b\n"
    first, second = (np.asarray(Image.open(tmp_path / name / "frame_00004.png"), int) for name in "ab")
    assert abs(first - second).max() <= 2


@pytest.mark.slow
def test_a_signal_to_one_rank_stops_all_with_a_checkpoint(ranks, tmp_path):
    with started(*RUN, "--until", 1000, "-o", tmp_path, launcher=ranks(2)) as launcher:
        try:
            wait_for((tmp_path / "snapshot_000001.h5").exists, "a snapshot")
            workers = [p for p in psutil.Process(launcher.pid).children(True) if p.environ().get("PMI_RANK") == "1"]
            workers[0].send_signal(signal.SIGTERM)
            message = launcher.communicate(timeout=60)[1]
        finally:
            launcher.terminate()
    assert launcher.returncode != 0 and message.count("is saved") == 1 and "Traceback" not in message
    assert f"t = {aaad.load(tmp_path).time:.9g}," in message


ONE_BAD_RANK = """
import numpy as np, taichi_aaad as aaad
def outflow(x, y, t):
    return 1 - 50 * t, 0, 0, 1
scene = aaad.Scene("bad", ((0, 1), (0, 1)), (16, 4), 1, lambda x, y: (1, 0, 0, 1), antidiffusion=0.05,
                   boundaries=(("wall", aaad.Prescribed(outflow)), "wall"))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (("bad.py", "-o", "run"), 2, "Prescribed boundary, at t = 0.0"),
        (("shock-bubble-1d", "--no-safeguards", "-o", "run"), 1, "stopped being positive"),
        (("sod", "--cells", 7), 2, "at most 1 ranks"),
    ],
)
def test_an_error_on_one_rank_ends_all_with_one_message(ranks, tmp_path, arguments, status, said):
    (tmp_path / "bad.py").write_text(ONE_BAD_RANK)
    failed = command("run", *arguments, cwd=tmp_path, launcher=ranks(2))
    assert failed.returncode == status and failed.stderr.count("Error:") == 1 and said in failed.stderr
    if "run" in arguments:
        assert aaad.load(tmp_path / "run").density.min() > 0


def test_a_launcher_without_the_extra_is_refused(tmp_path):
    (tmp_path / "mpi4py.py").write_text("raise ImportError")
    refused = command(
        *RUN, "-o", "run", cwd=tmp_path, env={"PMI_SIZE": "4", "PMI_RANK": "0", "PYTHONPATH": str(tmp_path)}
    )
    assert refused.returncode == 2 and "[mpi]" in refused.stderr and not (tmp_path / "run").exists()


def test_a_serial_run_never_imports_mpi():
    aaad.Simulation("sod")
    assert "mpi4py.MPI" not in sys.modules


ONE_RANK_SHORT = """
import taichi_aaad as aaad
from taichi_aaad.machine import backends, runtime
from taichi_aaad.machine.team import world
start, sizes = runtime.start, []
def start_or_fail(device, threads, needed):
    sizes.append(threads)
    if device.backend == "cuda" and world().rank == 1:
        raise aaad.BackendError("The second GPU is busy.")
    return start(backends.cpu_device(), threads)
runtime.start, backends.likely_gpus = start_or_fail, lambda: ["cuda"]
backends.remembered_probe = lambda _: backends.Device("cuda", "RTX", ("f64", "f32"))
sim = aaad.Simulation("sod", backend="auto")
assert sim.backend == "cpu" and sim.density[-1] == 0.125
assert len(sizes) == 2 and runtime.impl.current_cfg().cpu_max_num_threads == max(backends.core_count() // 2, 1)
"""


@pytest.mark.slow
def test_ranks_give_way_together_and_share_the_cores(ranks, monkeypatch):
    monkeypatch.delenv(*ONE_THREAD)
    done = subprocess.run(
        [*ranks(2), sys.executable, "-c", ONE_RANK_SHORT], capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0 and done.stderr.count("The second GPU is busy") == 1, done.stderr
