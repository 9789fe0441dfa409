"""Keeping Taichi's cache of compiled kernels in use."""

import time
from pathlib import Path

from ..base import notices

_HELD_SECONDS = 5  # a live process holds the lock only to read an index or write a few files


def unlock(folder: str) -> None:
    """The lock is a file, which a killed process leaves behind. Taichi then compiles everything, every time."""
    lock, deadline = Path(folder, "ticache.lock"), time.monotonic() + 2 * _HELD_SECONDS
    try:
        while abs(time.time() - lock.stat().st_mtime) < _HELD_SECONDS:
            if time.monotonic() > deadline:
                return  # others keep taking it, so it works
            time.sleep(0.05)
        lock.unlink()
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:
        notices.warn(
            f"Kernels will be compiled at every start, since {lock} cannot be removed: {error.strerror}. "
            "Set TI_OFFLINE_CACHE_FILE_PATH to a folder of your own."
        )
