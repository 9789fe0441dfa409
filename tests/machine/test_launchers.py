"""Launchers, batch jobs and GPUs that are not here, by the variables and files that they leave."""

import os
import subprocess
import sys
import time
from types import SimpleNamespace

import psutil
import pytest

import taichi_aaad as aaad
from taichi_aaad.base import notices
from taichi_aaad.machine import backends, kernel_cache, launcher, limits, resources, team

SRUN = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0", "SLURM_LOCALID": "0"}
SHELL = {**SRUN, "SLURM_PTY_PORT": "4000", "SLURM_TASK_PID": "100", "PMI_SIZE": "4", "PMI_RANK": "0", "PMIX_RANK": "0"}


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({}, (1, 0, None)),
        ({"SLURM_PROCID": "0", "SLURM_NTASKS": "4", "SLURM_LOCALID": "0"}, (1, 0, None)),  # a batch script
        ({**SRUN, "SLURM_PROCID": "3", "SLURM_LOCALID": "1"}, (4, 3, 1)),
        ({**SRUN, "SLURM_STEP_NUM_TASKS": "1", "PMIX_RANK": "0"}, (1, 0, 0)),
        ({**SRUN, "SLURM_PROCID": "3", "SLURM_LOCALID": "1", "AAAD_MPI": "0"}, (1, 0, 1)),
        (SHELL, (1, 0, None)),
        ({**SHELL, "SLURM_TASK_PID": "200"}, (4, 0, 0)),  # srun, typed in that shell
        ({**SHELL, "PMI_SIZE": "2", "PMI_RANK": "1", "MPI_LOCALRANKID": "1"}, (2, 1, 1)),  # and mpiexec
        ({**SHELL, "OMPI_COMM_WORLD_SIZE": "3", "OMPI_COMM_WORLD_LOCAL_RANK": "0"}, (3, 0, 0)),
        ({"PMIX_RANK": "0"}, (None, 0, None)),
        ({"PALS_RANKID": "5", "PALS_LOCAL_RANKID": "1"}, (None, 5, 1)),
    ],
)
def test_the_launcher_is_read(monkeypatch, variables, expected):
    monkeypatch.setattr(os, "environ", variables)
    monkeypatch.setattr(psutil, "Process", lambda pid: SimpleNamespace(terminal=lambda: {100: "/dev/pts/0"}.get(pid)))
    found = launcher.launch()
    assert (found.size, found.rank, found.local_rank) == expected


@pytest.fixture
def join(monkeypatch):
    """Calls `world` with an MPI of that size, and returns the GPUs that were visible as it started."""

    def join(variables, size):
        seen = []

        class Package:
            def __getattr__(self, name):
                if name != "MPI":
                    raise AttributeError(name)
                seen.append(variables.get("CUDA_VISIBLE_DEVICES"))
                return SimpleNamespace(COMM_WORLD=SimpleNamespace(size=size))

        for owner, name, value in [(os, "environ", variables), (notices, "_muted", False), (team, "MpiTeam", str)]:
            monkeypatch.setattr(owner, name, value)
        monkeypatch.setattr(sys, "excepthook", sys.excepthook)
        monkeypatch.setitem(sys.modules, "mpi4py", Package())
        return team.world.__wrapped__(), seen[0]

    return join


@pytest.mark.parametrize(("local_rank", "expected"), [("0", "4"), ("1", "6"), ("2", "4")])
def test_ranks_take_gpus_in_turn_before_mpi_starts(join, local_rank, expected):
    assert join({**SRUN, "SLURM_LOCALID": local_rank, "CUDA_VISIBLE_DEVICES": "4,6"}, 4)[1] == expected
    resources.take_own_gpu(team.ALONE, "cuda")
    assert os.environ["CUDA_VISIBLE_DEVICES"] == expected


def test_a_launcher_that_gives_no_size_leaves_it_to_mpi(join):
    assert join({"PMIX_RANK": "0"}, 1)[0] is team.ALONE and join({"PMIX_RANK": "0"}, 8)[0] is not team.ALONE
    with pytest.raises(aaad.InputError, match="mpi4py sees 1"):
        join({"PALS_RANKID": "3"}, 1)


def test_srun_without_its_mpi_plugin_is_told_both_ways_out(join):
    with pytest.raises(aaad.InputError, match=r"--mpi=pmix.*AAAD_MPI=0"):
        join(dict(SRUN), 1)


@pytest.mark.parametrize(
    ("discrete", "expected"), [([0, 1, 0, 1], ["1", "3", "1"]), ([0, 1, 0], [None] * 3), ([], [None] * 3)]
)
def test_ranks_pass_over_integrated_and_software_vulkan_devices(monkeypatch, discrete, expected):
    monkeypatch.setattr(backends, "vulkan_devices", lambda: [{"discrete": flag} for flag in discrete])
    for rank, index in enumerate(expected):
        monkeypatch.setattr(os, "environ", {"MPI_LOCALRANKID": str(rank)})
        resources.take_own_gpu(team.ALONE, "vulkan")
        assert os.environ.get("TI_VISIBLE_DEVICE") == index


def test_ranks_that_run_alone_share_the_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(128)), raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.setattr(limits, "cores", lambda: 128)
    monkeypatch.setattr(os, "environ", {"MPI_LOCALRANKID": "0", "MPI_LOCALNRANKS": "32"})
    assert (resources.pool_size(team.ALONE), resources.pool_size(team.ALONE, 8)) == (4, 8)


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/slurm/job_7/step_0/task_0",
            {
                "slurm/job_7/step_0/task_0/memory.max": "max",
                "slurm/job_7/memory.max": "3000000",
                "slurm/job_8/memory.max": "5",
                "slurm/job_7/cpu.max": "250000 100000",
                "slurm/cpu.max": "max 100000",
            },
        ),
        (
            "4:memory:/slurm/job_7/step_0\n2:cpu,cpuacct:/box\n0::/",
            {
                "memory/slurm/job_7/step_0/memory.limit_in_bytes": "9223372036854771712",
                "memory/slurm/job_7/memory.limit_in_bytes": "3000000",
                "cpu,cpuacct/box/cpu.cfs_quota_us": "300000",
                "cpu,cpuacct/box/cpu.cfs_period_us": "100000",
                "cpu,cpuacct/cpu.cfs_quota_us": "-1",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
            },
        ),
        ("0::/hidden/from/the/container", {"memory.max": "3000000", "cpu.max": "300000 100000"}),
    ],
)
def test_a_jobs_limits_are_seen(monkeypatch, tmp_path, membership, files):
    for name, text in {**files, "membership": membership}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(limits, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(limits, "_GROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    assert (limits.memory(), limits.cores()) == (3_000_000, 3)
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "2")
    assert limits.memory() == 2 * 2**20


@pytest.mark.slow
def test_a_stale_lock_does_not_turn_the_kernel_cache_off_and_one_thread_starts_one(tmp_path):
    (lock := tmp_path / "ticache.lock").touch()
    os.utime(lock, (time.time() - 60,) * 2)
    script = """
import taichi as ti, taichi_aaad as aaad
from taichi_aaad.cli import options
options._only_these_threads(None, None, 1)
aaad.Simulation("sod")
assert ti.lang.impl.current_cfg().cpu_max_num_threads == 1
"""
    environment = {**os.environ, "TI_OFFLINE_CACHE_FILE_PATH": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    assert list(tmp_path.glob("*.tic")) and not lock.exists()


def test_a_live_lock_is_waited_for(monkeypatch, tmp_path):
    (lock := tmp_path / "ticache.lock").touch()
    still_there = []
    monkeypatch.setattr(time, "sleep", lambda _: (still_there.append(lock.exists()), lock.unlink()))
    kernel_cache.unlock(str(tmp_path))
    assert still_there == [True]
