"""From numbers to pixels."""

from typing import Any

import numpy as np
import taichi as ti
from PIL import Image

from ..machine.runtime import any_runtime
from ..numerics.algebra import Static
from ..problem.grid import Array
from .colours import SHADES
from .look import Range, Size

Values: Any = ti.types.ndarray(ti.f32, ndim=1)
Pixels: Any = ti.types.ndarray(ti.i32, ndim=1)


@ti.kernel
def _colour(shares: Values, table: Pixels, pixels: Pixels, block: Static):
    ti.loop_config(block_dim=block)
    for k in range(shares.shape[0]):
        pixels[k] = table[ti.cast(ti.min(ti.max(shares[k] * SHADES, 0.0), SHADES - 1), ti.i32)]


def paint(values: Array, size: Size, limits: Range, table: Array, *, flip_y: bool, blocky: bool) -> Array:
    """`values[ix, iy]` as packed RGBA [row from the top, column]. Values are resampled first, then coloured."""
    low, high = limits
    rows = values.T if flip_y else values.T[::-1]
    shares = Image.fromarray(np.ascontiguousarray(np.clip((rows - low) / (high - low), -10, 10), np.float32))
    resampled = np.asarray(shares.resize(size, Image.Resampling.NEAREST if blocky else Image.Resampling.BICUBIC))
    pixels = np.empty(resampled.shape, np.int32)
    runtime = any_runtime()
    with runtime.launching("f32"):
        _colour(resampled.ravel(), table, pixels.ravel(), 2**16 if runtime.on_cpu else 128)
    return pixels


def as_rgba(pixels: Array) -> Array:
    return pixels.view(np.uint8).reshape(*pixels.shape, 4)


def as_packed(rgba: Any) -> Array:
    return np.array(rgba).view(np.int32)[..., 0]
