"""Files that are checked before the work starts and appear whole or not at all."""

import contextlib
import itertools
import os
import re
import secrets
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from . import notices
from .errors import InputError, RunError

PathLike = str | os.PathLike[str]
STILLS = (".png", ".pdf", ".svg")
PARTIAL = ".aaad-partial-"  # starts the name of a file that is still being written
_PAUSES = (0.02, 0.1, 0.3, 0.6)  # seconds; a virus scanner or an indexer soon lets go of a file


def check_writable(given: PathLike, suffixes: Iterable[str] | None) -> Path:
    """With no `suffixes`, any will do."""
    path, suffixes = Path(given).expanduser(), list(suffixes or ())
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"Cannot tell the format of {path}. End its name with one of: {', '.join(suffixes)}.")
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file to write.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Make it first.")
        with contextlib.suppress(FileNotFoundError):
            path.stat()  # a name that is too long shows here
        _try_writing_in(path.parent)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    return path


def make_folder(given: PathLike) -> Path:
    path = Path(given).expanduser()
    try:
        path.mkdir(parents=True, exist_ok=True)
        _try_writing_in(path)
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot write in the folder {path}: {cause}. Choose another place.") from None
    return path


def _try_writing_in(folder: Path) -> None:
    # Not with `tempfile`, which on Windows takes a refusal for a clash of names, and tries two billion more.
    trial = partial_path(folder / "trial")
    trial.open("xb").close()
    with contextlib.suppress(OSError):
        trial.unlink()


def file_stem(name: str) -> str:
    """A scene's name, made fit to name a file."""
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:100] or "scene"


def partial_path(path: Path, suffix: str = "") -> Path:
    return path.absolute().with_name(f"{PARTIAL}{secrets.token_hex(4)}{suffix}")


def commit(partial: Path, path: Path, spare: Path | None = None) -> Path:
    """On the disk before it takes the name, so that not even a power cut leaves half a file.

    Windows cannot replace a file that a program has open. The new one then takes the name `spare`, or else the first
    free one like `path`, with a warning. Returns the name it took.
    """
    with partial.open("r+b") as file:
        os.fsync(file.fileno())
    known = spare is not None and spare.exists()  # to be held, so neither wait nor warn again
    for pause in (0,) if known else (*_PAUSES, 0):
        try:
            partial.replace(path)
            return path
        except PermissionError:
            time.sleep(pause)
    if not path.exists():
        return partial.replace(path)  # nobody holds it, so another name would fare no better
    if spare is not None:
        spare = commit(partial, spare)
    else:
        names = (path.with_stem(f"{path.stem}-{k}") for k in itertools.count(2))
        spare = partial.replace(next(name for name in names if not name.exists()))
    if not known:
        notices.warn(f"{path} is open in another program, or protected, so the new one is {spare}.")
    return spare


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a name to write to. `path` is replaced only if the block succeeds."""
    with _drafting(path) as partial:
        yield partial
        commit(partial, path)


def write_bytes(path: Path, content: bytes, spare: Path | None = None) -> Path:
    """Returns the name it took, as `commit` does."""
    with _drafting(path) as partial:
        partial.write_bytes(content)
        return commit(partial, path, spare)


@contextlib.contextmanager
def _drafting(path: Path) -> Iterator[Path]:
    partial = partial_path(path)
    try:
        yield partial
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        cure = "check who may write there" if isinstance(error, PermissionError) else "make room"
        raise RunError(f"Could not write {path}: {cause}. Earlier files are intact; {cure} and try again.") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
