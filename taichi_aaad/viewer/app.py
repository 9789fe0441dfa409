"""The window's loop: input, steps, frame."""

import sys
from collections.abc import Callable, Sequence
from time import perf_counter, sleep
from typing import Any

from ..base.checks import printable
from ..base.errors import Error, InputError
from ..base.outputs import PathLike, make_folder
from ..machine.interrupts import holding_signals
from ..machine.team import ALONE, launched_as
from ..problem.catalog import load_scene
from ..problem.scene import AUTO
from ..render.footage import LiveFootage
from ..render.look import check_look, split_options
from ..render.sources import open_footage
from ..solver.schemes import SCHEMES
from ..solver.simulation import Simulation
from .captures import Captures
from .dashboard import LARGEST_C
from .playback import Playback
from .screen import Screen, contains, following
from .windows import Window, default_height, open_window, require_display

_FRAME_SECONDS = 1 / 33  # aims a little above 30 a second, so as to hold it
_LEAST_FOR_STEPS = 0.3  # of a frame, however slow the drawing
_READOUT_SECONDS, _NEWS_SECONDS = 0.5, 5.0
_SLIDER_START = 0.05


def view(
    source: Any,
    *,
    until: float | None = None,
    compare: str | Sequence[str] | None = None,
    paused: bool = False,
    out: PathLike = ".",
    on_frame: Callable[["Viewer"], object] | None = None,
    **options: Any,
) -> list[Simulation]:
    """Shows a scene, a simulation or a list of them until the window is closed, and returns the simulations.

    The options are those of `movie`; a scene defaults to f32 on its `live_cells`. The flow pauses at `until`.
    Stills and recordings go in the folder `out`. `on_frame(viewer)` is called after each frame.
    """
    if launched_as()[0] > 1:
        raise InputError("The window runs in one process. Start it without mpiexec, or use `aaad movie`.")
    look_options, run_options = split_options(options)
    if not isinstance(source, Simulation | list | tuple):
        source = load_scene(source)
        run_options = {"precision": "f32", "cells": source.view.live_cells, **run_options}
    footage = open_footage(source, until, compare, run_options)
    assert isinstance(footage, LiveFootage)
    look = check_look(footage.subject.view, footage.subject.grid.dimensions, **{**look_options, "bare": False})
    require_display()
    if str(out) != ".":
        make_folder(out)
    screen = Screen(footage, look, default_height())
    window = open_window(f"aaad: {printable(footage.sims[0].scene.name)}", screen.size, footage.sims[0].backend)
    try:
        Viewer(window, screen, out, paused).run(on_frame)
    finally:
        window.close()
    return list(footage.sims)


class Viewer:
    def __init__(self, window: Window, screen: Screen, folder: PathLike, paused: bool) -> None:
        self.window, self.screen, self.sims = window, screen, screen.footage.sims
        self.playback = Playback(self.sims, screen.footage.subject.end_time)
        self.captures = Captures(screen, folder)
        self.playback.paused = paused
        self.running = True
        self.frames_per_second = self.steps_per_second = 0.0
        self._news, self._news_until = "", 0.0
        self._compiled: set[object] = set()
        self._pointer: tuple[float, float] | None = None
        self._sliding = False

    def run(self, on_frame: Callable[["Viewer"], object] | None) -> None:
        mark, frames, steps = perf_counter(), 0, 0
        elapsed, overhead = _FRAME_SECONDS, _FRAME_SECONDS / 2
        with holding_signals() as signals:
            try:
                while self.running and self.window.open:
                    started = perf_counter()
                    signals.check(ALONE)
                    stepping, taken = self._update(
                        elapsed, max(_FRAME_SECONDS - overhead, _LEAST_FOR_STEPS * _FRAME_SECONDS)
                    )
                    self._show()
                    if on_frame is not None:
                        on_frame(self)
                    busy = perf_counter() - started
                    overhead += 0.2 * (min(busy - stepping, _FRAME_SECONDS) - overhead)
                    sleep(max(_FRAME_SECONDS / 2 - busy, 0))
                    elapsed, frames, steps = min(perf_counter() - started, 0.25), frames + 1, steps + taken
                    if (span := perf_counter() - mark) > _READOUT_SECONDS:
                        self.frames_per_second, self.steps_per_second = frames / span, steps / span
                        mark, frames, steps = perf_counter(), 0, 0
                        self.screen.follow_range()
            finally:
                if self.captures.recording:
                    self._toggle_recording()

    def _update(self, elapsed: float, budget: float) -> tuple[float, int]:
        """Returns the seconds spent on steps, and their number."""
        stepping, taken = 0.0, 0
        try:
            for key in self.window.presses():
                self._press(key)
            self._drag(self.window.pointer())
            if not self.playback.paused:
                self._announce_compiling()
                started, before = perf_counter(), self.sims[0].steps
                self.playback.advance(elapsed, budget)
                stepping, taken = perf_counter() - started, self.sims[0].steps - before
                if taken:
                    self.screen.refresh()
                self.captures.record()
        except Error as error:  # the window stays, so that the user can look, change something or reset
            self.playback.paused = True
            self.screen.refresh()
            self._tell(f"Error: {error}")
        return stepping, taken

    def _press(self, key: str) -> None:
        match key:
            case " ":
                self.playback.paused = not self.playback.paused
            case "n":
                self.playback.paused = True
                self._announce_compiling()
                self.playback.step(1)
                self.screen.refresh()
            case "r":
                self.playback.paused &= not self.playback.at_end
                self.playback.reset()
                self.screen.refresh()
                self.screen.rebuild()
            case "q" | "escape":
                self.running = False
            case "m":
                self.sims[-1].configure(scheme=following(self.sims[-1].scheme, list(SCHEMES)))
                self.screen.rebuild(self.screen.limits)
            case "left" | "right":
                old = self._constant() if isinstance(self._constant(), float) else _SLIDER_START
                new = max(1.25 * old, 0.002) if key == "right" else 0.8 * old * (old > 0.002)
                self._set_constant(float(f"{min(new, max(LARGEST_C, old)):.2g}"))
            case "a":
                self._set_constant(_SLIDER_START if self._constant() == AUTO else AUTO)
            case "f":
                self.screen.next_field()
            case "c":
                self.screen.next_colour_map()
            case "s":
                self._tell(f"Saved {self.captures.save_still()}")
            case "v":
                self._toggle_recording()

    def _drag(self, pointer: tuple[float, float] | None) -> None:
        before, self._pointer = self._pointer, pointer
        if pointer is None or pointer == before:
            return
        if before is None:
            self._sliding = contains(self.screen.dashboard.slider, pointer)
        if self._sliding:
            self._set_constant(self.screen.dashboard.constant_at(pointer[0]))
            return
        start, end = self.screen.place_of(before or pointer), self.screen.place_of(pointer)
        if start and end and start != end:
            self.playback.stir(end, [b - a for a, b in zip(start, end, strict=True)])
            self.playback.paused &= not self.playback.at_end
            self.screen.refresh()

    def _constant(self) -> Any:
        constants = [sim.settings.antidiffusion for sim in self.sims if sim.settings.scheme.antidiffusive]
        return constants[-1] if constants else None

    def _set_constant(self, constant: float | str) -> None:
        for sim in self.sims:
            sim.configure(antidiffusion=constant)

    def _toggle_recording(self) -> None:
        if self.captures.recording:
            self._tell(f"Saved {self.captures.stop_recording()}")
        else:
            self.captures.start_recording()

    def _announce_compiling(self) -> None:
        kernels = {(sim.scheme, sim.settings.antidiffusion == AUTO) for sim in self.sims}
        if not kernels <= self._compiled:
            self._compiled |= kernels
            self._show("Preparing kernels. The first time takes some seconds.")

    def _tell(self, news: str) -> None:
        self._news, self._news_until = news, perf_counter() + _NEWS_SECONDS
        print(news, file=sys.stderr)

    def _status(self) -> str:
        if perf_counter() < self._news_until:
            return self._news
        if self.playback.paused:
            return "The end. Space goes on, R starts again." if self.playback.at_end else "Paused"
        return "● Recording" if self.captures.recording else ""

    def _show(self, news: str | None = None) -> None:
        sim, frame = self.sims[0], self.screen.frame()
        readout = [
            f"{self.steps_per_second:,.0f} steps a second",
            f"{self.frames_per_second:.0f} frames a second",
            f"{sim.backend}, {sim.precision}, {self.window.toolkit}",
            sim.device.name,
        ]
        self.screen.dashboard.draw(frame, readout, news or self._status(), self._constant())
        self.window.show(frame)
