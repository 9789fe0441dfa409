"""News for the user that is no error. Under MPI every rank has the same news, and one tells it."""

import sys
import warnings

_muted = False


def mute() -> None:
    global _muted
    _muted = True


def warn(text: str) -> None:
    if not _muted:
        warnings.warn(" ".join(text.split()), stacklevel=2)


def say(text: str) -> None:
    if not _muted:
        print(text, file=sys.stderr, flush=True)
