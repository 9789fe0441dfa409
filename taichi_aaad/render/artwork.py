"""Reading a picture to be stirred as ink."""

import io
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from ..base.errors import InputError

MOST_PIXELS = 64_000_000
_FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "TIFF", "BMP")
_KEPT = (4096, 4096)
_NIGHT, _DAY = (7, 18, 56), (255, 255, 255)


def read_artwork(given: Any) -> Image.Image:
    """Upright and in RGB, from a path or a Pillow image. `info["margin"]` is the colour to put round it."""
    if isinstance(given, Image.Image):
        return _flattened(given)
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"ink must be a picture's path, a Pillow image or a function of x and y, not {given!r}.")
    path = Path(given).expanduser()
    if not path.is_file():
        raise InputError(f"There is no picture {path}. Check the path given to --ink.")
    too_large = InputError(f"{path} has more than {MOST_PIXELS // 10**6} million pixels. Save a smaller copy.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # our own limit is lower
            opened = Image.open(path, formats=_FORMATS)
        with opened:
            if opened.width * opened.height > MOST_PIXELS:
                raise too_large
            return _flattened(opened)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise too_large from None
    except UnidentifiedImageError:
        raise InputError(
            f"{path} is not a picture that can be read. Save it as one of: {', '.join(_FORMATS)}."
        ) from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged ({error})"
        raise InputError(f"Cannot read {path}: {cause}. Save it again.") from None


def _flattened(image: Image.Image) -> Image.Image:
    image = _in_rgba(ImageOps.exif_transpose(image) or image)
    image.thumbnail(_KEPT, Image.Resampling.LANCZOS)
    colours = np.asarray(image)
    alpha = colours[..., 3] / 255
    # What is transparent gets the ground that the rest stands out on.
    dark = (colours[..., :3] @ np.array([0.3, 0.59, 0.11]) * alpha).sum() < 90 * alpha.sum()
    flat = Image.new("RGB", image.size, _DAY if dark else _NIGHT)
    flat.paste(image, mask=image)
    rim = np.asarray(flat)
    rim = np.concatenate([rim[0], rim[-1], rim[:, 0], rim[:, -1]])
    flat.info["margin"] = tuple(int(level) for level in np.median(rim, axis=0))
    return flat


def _in_rgba(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I") or image.mode == "F":  # Pillow would clip these at 255
        levels = np.nan_to_num(np.asarray(image, np.float32))
        white = max(1 if image.mode == "F" else 65535, float(levels.max()))
        grey = np.rint(levels.clip(0) * (255 / white)).astype(np.uint8)
        opaque = np.where(levels == image.info.get("transparency", np.nan), 0, 255).astype(np.uint8)
        return Image.fromarray(np.stack([grey, grey, grey, opaque], axis=-1))
    if (
        image.mode in ("CMYK", "RGB")
        and (profile := image.info.get("icc_profile"))
        and "transparency" not in image.info
    ):
        from PIL import ImageCms

        try:
            ours = ImageCms.createProfile("sRGB")
            image = ImageCms.profileToProfile(image, io.BytesIO(profile), ours, outputMode="RGB") or image
        except ImageCms.PyCMSError:
            warnings.warn("The picture's colour profile cannot be read, so its colours may be off.", stacklevel=1)
    return image.convert("RGBA")
