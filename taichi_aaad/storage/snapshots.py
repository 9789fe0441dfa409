"""Finding and loading stored states. `problem.snapshot_file` reads and writes each one."""

import os
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.outputs import PathLike
from ..problem.catalog import built_in_name
from ..problem.snapshot_file import (
    FORMAT,
    FORMAT_VERSION,
    NAME,
    DamagedError,
    NewerFormatError,
    Snapshot,
    array_names,
    conserved_names,
    latest_snapshot,
    read_header,
    read_snapshot,
    snapshot_paths,
    write_snapshot,
)
from ..problem.state import State

__all__ = [
    "FORMAT",
    "FORMAT_VERSION",
    "NAME",
    "DamagedError",
    "NewerFormatError",
    "Snapshot",
    "array_names",
    "conserved_names",
    "is_stored",
    "load",
    "read_header",
    "read_snapshot",
    "series",
    "snapshot_paths",
    "write_snapshot",
]


def load(path: PathLike) -> Snapshot:
    """A snapshot, or the latest one in a run's folder."""
    return read_snapshot(latest_snapshot(path))


def is_stored(source: Any) -> bool:
    """A folder that holds a run wins over a scene of the same name."""
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, State)
    path = Path(source).expanduser()
    if path.is_dir():
        return bool(snapshot_paths(path, needed=False)) or not _is_scene_name(source)
    return path.suffix.lower() in (".h5", ".hdf5")


def _is_scene_name(source: Any) -> bool:
    try:
        built_in_name(str(source))
    except InputError:
        return False
    return True


def series(paths: list[Path]) -> list[Path]:
    """Without the checkpoints that the run has since gone past."""
    return [path for path in paths if path == paths[-1] or "checkpoint" not in path.name]
