"""What the launcher that started this process says of it, in the environment."""

import os
from dataclasses import dataclass

import psutil

SWITCH = "AAAD_MPI"  # 0 makes each process a run of its own


@dataclass(frozen=True)
class Launch:
    size: int | None = 1  # None if the launcher does not say
    rank: int = 0
    local_rank: int | None = None  # on this machine
    local_size: int = 1
    slurm: bool = False


# Rank and size. Slurm's come after those of an mpiexec inside its job.
_RANKS = (
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
)
_RANKS_ALONE = ("PALS_RANKID", "ALPS_APP_PE", "PMIX_RANK", "PMI_RANK", "PMI_ID")
# Local rank and size, as Open MPI, MVAPICH, MPICH and Intel MPI, and Cray's PALS and PMI give them.
_LOCAL = (
    ("OMPI_COMM_WORLD_LOCAL_RANK", "OMPI_COMM_WORLD_LOCAL_SIZE"),
    ("MV2_COMM_WORLD_LOCAL_RANK", "MV2_COMM_WORLD_LOCAL_SIZE"),
    ("MPI_LOCALRANKID", "MPI_LOCALNRANKS"),
    ("PALS_LOCAL_RANKID", "PALS_LOCAL_SIZE"),
    ("PMI_LOCAL_RANK", "PMI_LOCAL_SIZE"),
)


def launch() -> Launch:
    local = next(((_number(rank), _number(size) or 1) for rank, size in _LOCAL if _number(rank) is not None), None)
    if local is None and _in_slurms_shell():
        return Launch()
    slurm = local is None and "SLURM_STEP_NUM_TASKS" in os.environ
    local = local or (_number("SLURM_LOCALID") if slurm else None, 1)
    if os.environ.get(SWITCH) != "0":
        for rank, size in _RANKS:
            if _number(size):
                return Launch(_number(size), _number(rank) or 0, *local, slurm)
        for rank in _RANKS_ALONE:
            if _number(rank) is not None:
                return Launch(None, _number(rank) or 0, *local, slurm)
    return Launch(1, 0, *local)


def _number(name: str) -> int | None:
    text = os.environ.get(name, "")
    return int(text) if text.isdecimal() else None


def _in_slurms_shell() -> bool:
    """`srun -n 4 --pty bash` gives its shell the variables of rank 0, though what is typed there runs once.

    An srun typed in that shell passes SLURM_PTY_PORT on, but its tasks have no terminal.
    """
    task = _number("SLURM_TASK_PID")
    if "SLURM_PTY_PORT" not in os.environ or _number("SLURM_PROCID") or task == os.getpid():
        return False
    try:
        return task is None or psutil.Process(task).terminal() is not None
    except psutil.Error:
        return True
