"""Files that are checked before the work starts and appear whole or not at all."""

import contextlib
import os
import re
import secrets
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from .errors import InputError, RunError

PathLike = str | os.PathLike[str]
STILLS = (".png", ".pdf", ".svg")
PARTIAL = ".aaad-partial-"  # starts the name of a file that is still being written


def check_writable(given: PathLike, suffixes: Iterable[str]) -> Path:
    path, suffixes = Path(given).expanduser(), list(suffixes)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot tell the format of {path}. End its name with one of: {', '.join(suffixes)}.")
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file to write.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Make it first.")
        with contextlib.suppress(FileNotFoundError):
            path.stat()  # a name that is too long shows here
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    return path


def make_folder(given: PathLike) -> Path:
    path = Path(given).expanduser()
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot write in the folder {path}: {cause}. Choose another place.") from None
    return path


def file_stem(name: str) -> str:
    """A scene's name, made fit to name a file."""
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:100] or "scene"


def partial_path(path: Path, suffix: str = "") -> Path:
    return path.absolute().with_name(f"{PARTIAL}{secrets.token_hex(4)}{suffix}")


def commit(partial: Path, path: Path) -> None:
    """On the disk before it takes the name, so that not even a power cut leaves half a file."""
    with partial.open("r+b") as file:
        os.fsync(file.fileno())
    partial.replace(path)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a name to write to. `path` is replaced only if the block succeeds."""
    partial = partial_path(path)
    try:
        yield partial
        commit(partial, path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise RunError(f"Could not write {path}: {cause}. Earlier files are intact; make room and try again.") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as partial:
        partial.write_bytes(content)
