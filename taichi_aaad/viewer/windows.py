"""The two toolkits behind one face: GGUI, and `ti.GUI` where there is no Vulkan."""

import contextlib
import ctypes
import os
import sys
import tempfile
import warnings
from typing import Any

import numpy as np
import taichi as ti
from taichi.ui.utils import get_field_info

from ..base.errors import InputError
from ..machine.backends import has_display, remembered_probe
from ..problem.grid import Array
from ..render.look import Size
from ..render.paint import as_rgba


class Window:
    toolkit: str
    _press: Any

    def __init__(self, native: Any, size: Size) -> None:
        self._native, self.size = native, size

    @property
    def open(self) -> bool:
        return bool(self._native.running)

    def presses(self) -> list[str]:
        """Keys and mouse buttons pressed since the last call, in lower case."""
        return [str(event.key).lower() for event in self._native.get_events(self._press)]

    def pointer(self) -> tuple[float, float] | None:
        """In the frame's pixels from its top left, while the left button is down."""
        if not self._native.is_pressed("LMB"):
            return None
        x, y = self._native.get_cursor_pos()
        return x * self.size[0], (1 - y) * self.size[1]

    def show(self, frame: Array) -> None:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError


class _Ggui(Window):
    toolkit, _press = "GGUI", ti.ui.PRESS

    def show(self, frame: Array) -> None:
        # Already packed as GGUI wants it, so the conversion in Canvas.set_image is skipped.
        image = np.ascontiguousarray(frame[::-1].T).view(np.uint32)
        self._native.get_canvas().canvas.set_image(get_field_info(image))
        self._native.show()

    def close(self) -> None:
        here = os.getcwd()
        with tempfile.TemporaryDirectory() as elsewhere:  # GGUI drops imgui.ini in the working folder
            os.chdir(elsewhere)
            try:
                self._native.destroy()
            finally:
                os.chdir(here)


class _Plain(Window):
    toolkit, _press = "ti.GUI", ti.GUI.PRESS

    def show(self, frame: Array) -> None:
        pixels = as_rgba(np.ascontiguousarray(frame[::-1].T))
        np.multiply(pixels, np.float32(1 / 255), out=self._native.img)
        self._native.core.set_img(self._native.img.ctypes.data)
        self._native.show()

    def close(self) -> None:
        self._native.close()


def require_display() -> None:
    """Asked first, because both toolkits end the process in C when there is none."""
    if not has_display():
        cause = "DISPLAY is not set"
    elif sys.platform == "linux" and not _x_server_answers():
        cause = f"nothing answers at DISPLAY={os.environ['DISPLAY']}"
    else:
        return
    raise InputError(f"There is no display to open a window on: {cause}. `aaad movie` needs none.")


def _x_server_answers() -> bool:
    try:
        x11 = ctypes.CDLL("libX11.so.6")
    except OSError:
        return False
    x11.XOpenDisplay.restype = ctypes.c_void_p
    # Left open: a server with no other client restarts when its last one leaves, and would refuse the window.
    return bool(x11.XOpenDisplay(None))


def default_height() -> int:
    """Without a GPU every pixel of the window is paid for in steps."""
    vulkan = remembered_probe("vulkan", retry=True)
    return 720 if sys.platform == "darwin" or (vulkan.available and not vulkan.software) else 520


def open_window(title: str, size: Size, backend: str) -> Window:
    if backend != "opengl" and (sys.platform == "darwin" or remembered_probe("vulkan").available):
        with contextlib.suppress(Exception):  # Taichi raises several kinds when GGUI cannot start
            return _Ggui(
                ti.ui.Window(title, size, vsync=False, pos=(0, 0) if sys.platform == "linux" else (60, 60)), size
            )
    warnings.warn("GGUI needs Vulkan and a back end other than OpenGL. Falling back to ti.GUI.", stacklevel=1)
    plain = ti.GUI(title, size)
    plain.fps_limit = None
    return _Plain(plain, size)
