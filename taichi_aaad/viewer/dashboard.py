"""The window's readout, its slider for C and its list of keys."""

import math
from collections.abc import Sequence

from PIL import Image, ImageDraw

from ..problem.grid import Array
from ..render.colours import Theme
from ..render.layout import Rect, rect
from ..render.lettering import font, paste, wrapped

KEYS = (
    ("Space", "pause"),
    ("N", "one step"),
    ("R", "reset"),
    ("Q", "quit"),
    ("M", "scheme"),
    ("← →", "C"),
    ("F", "field"),
    ("A", "automatic C"),
    ("C", "colours"),
    ("S", "save a still"),
    ("drag", "stir"),
    ("V", "record"),
)
LARGEST_C = 0.6
_LINES = 19  # that the dashboard's height is divided into


class Dashboard:
    def __init__(self, box: Rect, theme: Theme) -> None:
        self.box, self.theme, self._line = box, theme, box.height / _LINES
        self._pixels = min(0.64 * self._line, box.width / 19)
        self.slider = rect(box.left, box.top + 9.6 * self._line, 0.92 * box.width, self._line)
        self._keys = Image.new("RGBA", (box.width, box.height), theme.paper)
        draw = ImageDraw.Draw(self._keys)
        for k, (key, action) in enumerate(KEYS):
            x, y = k % 2 * 0.47 * box.width, (11.8 + k // 2) * self._line
            draw.text((x, y), key, theme.ink, font(self._pixels, bold=True))
            draw.text((x + (2.6 if k % 2 else 3.9) * self._pixels, y), action, theme.faint, font(self._pixels))
        self._shown: object = None
        self._image = self._keys

    def constant_at(self, x: float) -> float:
        """The slider is quadratic, since useful values crowd near zero."""
        share = min(max((x - self.slider.left) / self.slider.width, 0), 1)
        return float(f"{LARGEST_C * share**2:.2g}")

    def draw(self, frame: Array, readout: Sequence[str], news: str, constant: float | str | None) -> None:
        """`constant` is None if no scheme on show uses one."""
        if self._shown != (readout, news, constant):  # lettering is slow, and this changes twice a second
            self._shown, self._image = (readout, news, constant), self._lettered(readout, news, constant)
        paste(frame, self.box, self._image)

    def _lettered(self, readout: Sequence[str], news: str, constant: float | str | None) -> Image.Image:
        image, theme, line = self._keys.copy(), self.theme, self._line
        draw = ImageDraw.Draw(image)
        for k, text in enumerate(readout):
            draw.text((0, k * line), text, theme.faint, font(wrapped(text, self._pixels, self.box.width, 1)[1]))
        lines, pixels = wrapped(news, self._pixels, self.box.width, 3)
        for k, text in enumerate(lines):
            draw.text((0, (4.8 + k) * line), text, theme.accents[0], font(pixels))

        label = "Anti-diffusion: none in this scheme" if constant is None else f"Anti-diffusion: C = {constant}"
        draw.text((0, 8.4 * line), label, theme.ink, font(self._pixels))
        y, knob = self.slider.top - self.box.top + line / 2, line / 3
        draw.line((0, y, self.slider.width, y), theme.rule, max(round(line / 4), 1))
        if isinstance(constant, float):
            x = max(self.slider.width * min(math.sqrt(constant / LARGEST_C), 1), knob)
            draw.line((0, y, x, y), theme.accents[1], max(round(line / 4), 1))
            draw.ellipse((x - knob, y - knob, x + knob, y + knob), theme.ink)
        return image
