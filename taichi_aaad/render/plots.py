"""Stills of a flow."""

from collections.abc import Callable, Sequence
from typing import Any

from ..base.outputs import STILLS, PathLike, check_writable, write_bytes
from ..solver.simulation import Simulation
from .compose import find_limits, make_picture
from .look import check_look, split_options
from .media import Media
from .sources import open_footage


def plot(
    source: Any,
    out: PathLike | None = None,
    *,
    until: float | None = None,
    compare: str | Sequence[str] | None = None,
    progress: Callable[[float], object] | None = None,
    **options: Any,
) -> Media:
    """Writes a PNG, PDF or SVG; with no `out`, only returns the picture, for a notebook to show.

    A scene is run to `until`, by default its end. A simulation is shown as it is now, and a stored run
    at its last snapshot, unless `until` says otherwise. The options are those of `movie`.
    """
    look_options, run_options = split_options(options)
    footage = open_footage(source, until, compare, run_options)
    subject, team = footage.subject, footage.team
    look = check_look(subject.view, subject.grid.dimensions, **look_options)
    with team.together():
        path = check_writable(out, STILLS) if out is not None and team.leads else None
    time = footage.start if until is None and isinstance(source, Simulation | list | tuple) else subject.end_time

    def tick(reached: float) -> None:
        if progress is not None and time > 0:
            progress(reached / time)

    moment, content = footage.moment(footage.states(time, tick), look.field), None
    kind = path.suffix.lower()[1:] if path else "png"
    with team.together():
        if team.leads:
            limits = look.range or find_limits(look.field, moment.curves())
            content = make_picture(subject, look, limits, exact=bool(moment.exact), zoom=True).still(moment, kind)
            if path is not None:
                write_bytes(path, content)
    return Media(team.share(path), content if kind == "png" else None)
