"""The processes that share one mesh: this one alone, or the ranks that an MPI launcher started."""

import contextlib
import functools
import math
import sys
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..base import notices
from ..base.errors import Error, InputError
from ..problem.grid import GHOSTS, Array, Box, Grid
from . import gpus
from .cuts import find_cuts, most_ranks
from .launcher import SWITCH, launch

_LEAVING_SECONDS = 20


class Team:
    """A team of one. Every method is collective: all ranks call it, in the same order."""

    rank, size = 0, 1
    local_rank, local_size = 0, 1  # on this machine

    @property
    def leads(self) -> bool:
        return self.rank == 0

    def gather(self, value: Any) -> list[Any]:
        """Every rank's value, on every rank."""
        return [value]

    def least(self, value: float) -> float:
        return -self.largest(-value)

    def largest(self, value: float) -> float:
        return value

    def stream(self, value: Any) -> Iterator[Any]:
        """Every rank's value, on the leader alone and one at a time."""
        yield value

    def swap_edges(
        self, edges: list[Array], periodic: bool, cuts: Sequence[int] = (), axis: int = 0
    ) -> list[Array | None]:
        """Sends the low and high edge to the neighbours, and returns theirs; None at the domain's end.

        With no `cuts`, the ranks lie in one row.
        """
        return [edges[1], edges[0]] if periodic else [None, None]

    def abort(self, status: int) -> None:
        """Ends the other ranks, when this one cannot tell them why."""

    def all_leaving(self) -> bool:
        """On the way out after an error: whether the other ranks are on theirs. It alone need not be called by all."""
        return True

    def share(self, value: Any) -> Any:
        """The leader's value."""
        return self.gather(value if self.leads else None)[0]

    @contextlib.contextmanager
    def together(self) -> Iterator[None]:
        """An error of ours on any rank is raised on all, so that none is left waiting."""
        failure = None
        try:
            yield
        except Error as error:
            failure = error
        for rank, error_there in enumerate(self.gather(failure)):
            if error_there is not None:
                raise failure if failure is not None and rank == self.rank else error_there

    def cuts(self, grid: Grid) -> tuple[int, ...]:
        """How many ranks lie along each axis. Like `box`, it need not be called by all."""
        if (cuts := find_cuts(grid.cells, self.size)) is None:
            raise InputError(
                f"A {grid.label} mesh cannot be cut among {self.size} ranks, since each needs {GHOSTS} layers of "
                f"cells: it can feed at most {most_ranks(grid.cells)} ranks. Use fewer ranks or more cells."
            )
        return cuts

    def box(self, grid: Grid) -> Box:
        """This rank's cells."""
        cuts = self.cuts(grid)
        parts = zip(grid.cells, map(int, np.unravel_index(self.rank, cuts)), cuts, strict=True)
        return tuple(range(n * place // count, n * (place + 1) // count) for n, place, count in parts)


class MpiTeam(Team):
    def __init__(self, mpi: Any) -> None:
        self._mpi, self._world = mpi, mpi.COMM_WORLD.Dup()
        self.rank, self.size = self._world.rank, self._world.size
        self._exit = mpi.COMM_WORLD.Dup()
        machine = self._world.Split_type(mpi.COMM_TYPE_SHARED)
        self.local_rank, self.local_size = machine.rank, machine.size

    def gather(self, value: Any) -> list[Any]:
        return self._world.allgather(value)

    def least(self, value: float) -> float:
        return -self.largest(-value)

    def largest(self, value: float) -> float:
        buffer = np.array([value], np.float64)
        self._world.Allreduce(self._mpi.IN_PLACE, buffer, self._mpi.MAX)
        return float(buffer[0])

    def stream(self, value: Any) -> Iterator[Any]:
        from mpi4py.util.pkl5 import Intracomm  # plain send stops at 2 GB

        world = Intracomm(self._world)
        if not self.leads:
            world.ssend(value, 0)
            return
        yield value
        for rank in range(1, self.size):
            yield world.recv(source=rank)

    def swap_edges(
        self, edges: list[Array], periodic: bool, cuts: Sequence[int] = (), axis: int = 0
    ) -> list[Array | None]:
        nobody = self._mpi.PROC_NULL
        stride, count = math.prod(cuts[axis + 1 :]), cuts[axis] if cuts else self.size
        place = self.rank // stride % count
        beside = [
            self.rank + (there % count - place) * stride if periodic or 0 <= there < count else nobody
            for there in (place - 1, place + 1)
        ]
        theirs = [np.empty(edge.shape, edge.dtype) for edge in edges]
        for side in (0, 1):
            ours = np.ascontiguousarray(edges[side])
            self._world.Sendrecv(ours, beside[side], side + 1, theirs[1 - side], beside[1 - side], side + 1)
        return [None if rank == nobody else edge for rank, edge in zip(beside, theirs, strict=True)]

    def all_leaving(self) -> bool:
        barrier, deadline = self._exit.Ibarrier(), time.monotonic() + _LEAVING_SECONDS
        while not (met := barrier.Test()) and time.monotonic() < deadline:
            time.sleep(0.01)
        return met

    def abort(self, status: int) -> None:
        sys.stdout.flush()
        sys.stderr.flush()
        self._mpi.COMM_WORLD.Abort(status)


ALONE = Team()


def split_axis(grid: Grid) -> int:
    """Slabs are cut across the longest axis, which makes the least edge."""
    return grid.cells.index(max(grid.cells))


def launched_as() -> tuple[int, int]:
    """(size, rank) by the launcher's word, without importing MPI. If it gives no size, the least that is several."""
    found = launch()
    return found.size or max(2, found.rank + 1), found.rank


@functools.cache
def world() -> Team:
    found = launch()
    if found.size == 1:
        return ALONE
    if found.rank:
        notices.mute()
    if found.local_rank is not None:
        gpus.take_cuda(found.local_rank)  # a CUDA-aware MPI starts the driver, which reads the choice only once
    ranks, way_round = found.size or "several", f"For a run in each process on its own, set {SWITCH}=0."
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):
        raise InputError(
            f"This was started as {ranks} MPI ranks, but mpi4py or its MPI library is missing. "
            f'Install the extra with `pip install ".[mpi]"` in the clone. {way_round}'
        ) from None
    seen = MPI.COMM_WORLD.size
    if (seen != found.size) if found.size else (seen <= found.rank):
        cure = "Use the mpiexec that belongs to the MPI library that mpi4py loads"
        if found.slurm:
            cure += ", or give srun --mpi=pmix or --mpi=pmi2 (`srun --mpi=list` shows which it has)"
        raise InputError(f"The launcher started {ranks} ranks, but mpi4py sees {seen}. {cure}. {way_round}")
    if seen == 1:
        return ALONE
    team = MpiTeam(MPI)
    report = sys.excepthook

    def end_all(*failure: Any) -> None:
        report(*failure)
        team.abort(1)

    sys.excepthook = end_all  # or the other ranks would wait for this one for ever
    return team
