"""News for the user that is no error. Under MPI every rank has the same news, and one tells it."""

import contextlib
import sys
import warnings
from collections.abc import Iterator

_muted = False


def mute() -> None:
    global _muted
    _muted = True


@contextlib.contextmanager
def hushed() -> Iterator[None]:
    """For trial runs, whose news would be of a mesh that the user never asked for."""
    global _muted
    before, _muted = _muted, True
    try:
        yield
    finally:
        _muted = before


def warn(text: str) -> None:
    if not _muted:
        warnings.warn(" ".join(text.split()), stacklevel=2)


def say(text: str) -> None:
    if not _muted:
        print(text, file=sys.stderr, flush=True)
