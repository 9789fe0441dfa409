"""Movies of a flow."""

import contextlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..base import checks
from ..base.errors import Error, InputError, Interrupted
from ..base.outputs import PathLike
from ..machine.interrupts import holding_signals
from .compose import FULL_HD, make_picture
from .encoders import Encoder, open_encoder
from .footage import Footage
from .look import Look, check_look, split_options
from .media import Media
from .sources import open_footage

DEFAULT_SECONDS, DEFAULT_FPS = 8.0, 30.0
_GIF_SIZE, _GIF_FPS = (960, 540), 25.0  # a GIF counts time in hundredths of a second
_FASTEST = {".gif": 50}


def movie(
    source: Any,
    out: PathLike,
    *,
    seconds: float | None = None,
    fps: float | None = None,
    until: float | None = None,
    compare: str | Sequence[str] | None = None,
    progress: Callable[[float], object] | None = None,
    **options: Any,
) -> Media:
    """Writes an MP4, WebM or GIF, or PNG frames if `out` is a folder, at evenly spaced simulated times.

    `source` is a scene, a simulation or a list of them, or a stored run's folder. `options` are those of
    `Simulation`, and field, cmap, range, title, theme, bare and size. `progress` is told the share done.
    """
    look_options, run_options = split_options(options)
    footage = open_footage(source, until, compare, run_options)
    look = check_look(footage.subject.view, footage.subject.grid.dimensions, **look_options)
    return film(footage, look, out, seconds, fps, progress)


def film(
    footage: Footage,
    look: Look,
    out: PathLike,
    seconds: float | None = None,
    fps: float | None = None,
    progress: Callable[[float], object] | None = None,
) -> Media:
    subject, team, kind = footage.subject, footage.team, Path(out).suffix.lower()
    times, fps = _frame_times(footage, seconds, fps, kind)

    with contextlib.ExitStack() as stack:
        encoder, picture = None, None
        with team.together():
            if team.leads:
                encoder = open_encoder(out, fps)
        signals = stack.enter_context(holding_signals())
        if encoder is not None:
            stack.callback(encoder.discard)

        def tick(time: float) -> None:
            if progress is not None:
                progress((time - times[0]) / (times[-1] - times[0]))
            signals.check(team)

        limits = look.range or footage.limits(look.field, tick)
        for time in times:
            try:
                moment = footage.moment(footage.states(time, tick), look.field)
            except Interrupted as stop:
                raise Interrupted(stop.signal, _keep(encoder)) from None
            except Error as error:
                raise type(error)(f"{error} {_keep(encoder)}".strip()) from None
            with team.together():
                if encoder is not None:
                    size = _GIF_SIZE if kind == ".gif" else FULL_HD
                    picture = picture or make_picture(
                        subject, look, limits, exact=bool(moment.exact), default_size=size
                    )
                    encoder.write(picture.frame(moment))
        with team.together():
            path = encoder.finish() if encoder is not None else Path(out)
    return Media(path)


def _keep(encoder: Encoder | None) -> str:
    if encoder is None or not encoder.count:
        return ""
    try:
        return f"The first {encoder.count} frames are in {encoder.finish(complete=False)}."
    except Error as error:
        return str(error)


def _frame_times(footage: Footage, seconds: float | None, fps: float | None, kind: str) -> tuple[list[float], float]:
    start, end, rate = footage.start, footage.subject.end_time, _GIF_FPS if kind == ".gif" else DEFAULT_FPS
    if end <= start:
        raise InputError(
            f"There is only one moment to show, t = {start:g}. Ask for a later --until, or use `aaad plot`."
        )
    if fps is not None and checks.number("fps", fps, at_least=0.1) > (fastest := _FASTEST.get(kind, 240)):
        raise InputError(f"Players cannot show that format at {fps:g} frames a second. Use at most {fastest}.")
    stored = [time for time in footage.stored_times if time <= end]
    if seconds is None and len(stored) > 1:  # a frame for each snapshot, slowly enough to follow
        return stored, fps or min(rate, max(len(stored) // 4, 2))
    seconds = checks.number("seconds", DEFAULT_SECONDS if seconds is None else seconds, above=0)
    if seconds * (fps or rate) > 1e7:
        raise InputError(f"A movie of {seconds:g} seconds has too many frames. Make it shorter.")
    return np.linspace(start, end, max(round(seconds * (fps or rate)), 2)).tolist(), fps or rate
