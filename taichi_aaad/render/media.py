"""What `movie` and `plot` return: a path that a notebook shows as the thing itself."""

import base64
import html
from dataclasses import dataclass, field
from pathlib import Path

from ..base.errors import InputError

_TYPES = {"png": "image/png", "gif": "image/gif", "svg": "image/svg+xml", "mp4": "video/mp4", "webm": "video/webm"}


@dataclass(frozen=True)
class Media:
    path: Path | None
    png: bytes | None = field(default=None, repr=False)

    def __fspath__(self) -> str:
        if self.path is None:
            raise InputError("This picture is not in a file. Give `plot` a file name to write.")
        return str(self.path)

    def __str__(self) -> str:
        return str(self.path or "a picture")

    def _repr_png_(self) -> bytes | None:
        return self.png

    def _repr_html_(self) -> str | None:
        if self.path is None or self.png is not None:
            return None
        if (kind := _TYPES.get(self.path.suffix.lower()[1:])) is None or not self.path.is_file():
            return f"<code>{html.escape(str(self.path))}</code>"
        source = f'src="data:{kind};base64,{base64.b64encode(self.path.read_bytes()).decode()}" style="max-width:100%"'
        return f"<video {source} controls loop muted></video>" if kind.startswith("video") else f"<img {source}>"
