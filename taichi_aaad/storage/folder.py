"""A run's folder: claiming it, adding to it, and finding where a run left off."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.outputs import PARTIAL, PathLike, make_folder
from ..problem.state import State
from .indexes import HISTORY, INDEX, Indexes
from .snapshots import NAME, DamagedError, Snapshot, read_header, snapshot_paths, write_snapshot


class RunFolder:
    """Used by one process: under MPI, the leader."""

    def __init__(self, path: Path) -> None:
        self.path, self.indexes = path, Indexes(path)
        self._number = -1  # of the latest snapshot

    def clear(self) -> None:
        """Removes a run's files, latest first, and leaves any others."""
        for path in reversed(snapshot_paths(self.path, needed=False)):
            with _changing(path):
                path.unlink(missing_ok=True)
        for name in (INDEX, HISTORY):
            with contextlib.suppress(OSError):  # the first snapshot writes them anew, and copes if they are held
                (self.path / name).unlink()

    def add(self, header: Snapshot, pieces: Iterable[State], checkpoint: bool) -> Path:
        """A checkpoint takes no number of its own, so that a resumed run's files match an unbroken run's."""
        number = self._number if checkpoint else self._number + 1
        path = self.path / f"snapshot_{number:06}{f'_checkpoint_{header.steps:010}' if checkpoint else ''}.h5"
        write_snapshot(path, header, pieces)
        self._number = number
        self.indexes.add(path, header)
        self.indexes.write()
        return path

    def adopt(self, last_good: Path) -> None:
        """Takes over the files up to `last_good`. Damaged ones after it are set aside, not deleted."""
        for path in snapshot_paths(self.path):
            if path > last_good:
                with _changing(path):
                    path.replace(path.with_name(f"{path.name}.damaged"))
                warnings.warn(f"{path} is damaged; it is kept as {path.name}.damaged.", stacklevel=1)
            else:
                with contextlib.suppress(DamagedError):
                    self.indexes.add(path, read_header(path))
        self._number = int(NAME.findall(last_good.name)[0][0])
        self.indexes.write()


@contextlib.contextmanager
def _changing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot remove {path}: {error.strerror}. Close any program that has it open, and try again."
        ) from None


@contextlib.contextmanager
def claim(given: PathLike, *, may_hold_run: bool) -> Iterator[RunFolder]:
    path = make_folder(given)
    if not may_hold_run and (snapshot_paths(path, needed=False) or any((path / n).exists() for n in (INDEX, HISTORY))):
        raise InputError(
            f"{path} already holds a run. Continue it with --resume, replace it with --overwrite, "
            "or choose another folder."
        )
    with _locked(path):
        for leftover in path.glob(f"{PARTIAL}????????"):
            with contextlib.suppress(OSError):
                leftover.unlink()
        yield RunFolder(path)


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"Another run is writing to {path}. Wait for it, or choose another folder.") from None
        except OSError:
            pass  # some network file systems have no locks
        yield
    finally:
        os.close(descriptor)


def stored_settings(folder: PathLike) -> Mapping[str, Any]:
    """Those of the run in `folder`; empty if there is none."""
    for path in reversed(snapshot_paths(Path(folder).expanduser(), needed=False)):
        with contextlib.suppress(DamagedError):
            return read_header(path).settings
    return {}
