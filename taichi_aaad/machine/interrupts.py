"""Holding Ctrl-C and SIGTERM back until the work in hand is in a state worth keeping."""

import contextlib
import signal
import threading
from collections.abc import Iterator

from ..base.errors import Interrupted
from .team import Team


class Signals:
    """The signals caught so far."""

    def __init__(self) -> None:
        self.caught: list[int] = []

    def check(self, team: Team) -> None:
        """Raises on every rank if any has caught one."""
        if number := int(team.largest(self.caught[0] if self.caught else 0)):
            self.caught.clear()
            raise Interrupted(number)


@contextlib.contextmanager
def holding_signals(*numbers: int) -> Iterator[Signals]:
    """A signal that nobody has checked for by the end is delivered then."""
    signals = Signals()
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in numbers or (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) is not None:
                handlers[number] = signal.signal(number, lambda caught, _: signals.caught.append(caught))
    try:
        yield signals
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if signals.caught:
        signal.raise_signal(signals.caught[0])
