"""What a panel shows: a field that can be had at a picture's resolution, where the kernels run."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..kernels import buffers
from ..kernels.block import Block
from ..kernels.buffers import Buffer
from ..kernels.derived import KINDS, derive
from ..kernels.painting import survey_plane
from ..machine.runtime import any_runtime
from ..problem.grid import Array, Grid
from .look import Size

_SURVEYED = (1024, 1024)
_STRETCHES, _FEWEST_PICKS, _MOST_PICKS = 128, 1024, 8192
_FAR = 1e30


class Scale(NamedTuple):
    """The values that become 0 and 1."""

    low: float
    high: float
    log: bool = False

    def shares(self, values: Array) -> Array:
        if self.log:
            return np.log(np.maximum(values / self.low, 1 / _FAR)) / math.log(self.high / self.low)
        return (values - self.low) / (self.high - self.low)


class Plane(NamedTuple):
    shares: Buffer  # f32, [channel, ix, iy]
    shape: Size
    channels: int = 1


def reduced(cells: tuple[int, ...], size: Size) -> Size:
    """The shape that averages whole numbers of cells down to about `size`."""
    across, up = (math.ceil(n / max(round(n / pixels), 1)) for n, pixels in zip(cells, size, strict=True))
    return across, up


class Layer:
    def plane(self, scale: Scale, size: Size) -> Plane:
        """The next call may write over it."""
        raise NotImplementedError

    def sample(self) -> Array:
        """Enough values to judge a colour range by, the extremes among them, in the precision they are good to."""
        raise NotImplementedError


class ArrayLayer(Layer):
    """Values that are already on the host."""

    def __init__(self, values: Array, blocky: bool = False) -> None:
        self._values, self._blocky = values, blocky

    def plane(self, scale: Scale, size: Size) -> Plane:
        values, shape = np.asarray(self._values, np.float64), reduced(self._values.shape, size)
        for axis, (cells, count) in enumerate(zip(values.shape, shape, strict=True)):
            edges = np.arange(count + 1) * cells // count
            if self._blocky:
                values = values.take((edges[:-1] + edges[1:]) // 2, axis)
            elif count < cells:
                values = np.add.reduceat(values, edges[:-1], axis) / np.expand_dims(np.diff(edges), 1 - axis)
        return Plane(buffers.upload(any_runtime(), np.clip(scale.shares(values), -_FAR, _FAR)), shape)

    def sample(self) -> Array:
        values = self._values.ravel()
        if values.size > 8 * _MOST_PICKS:
            picks = np.random.default_rng(0).choice(values, _MOST_PICKS)
            values = np.append(picks, [values.min(), values.max()])
        return values[:, np.newaxis]


class BlockLayer(Layer):
    """A field of the state that a block holds now."""

    def __init__(
        self, block: Block, grid: Grid, gamma: float, periodic: tuple[bool, ...], field: str, tracers: Sequence[str]
    ) -> None:
        per_mass = {"velocity": 1, "velocity-y": 2, **{name: 4 + k for k, name in enumerate(tracers)}}
        self._component = per_mass.get(field, 0)
        self._block, self._grid, self._gamma, self._field = block, grid, gamma, field
        self._wraps = [int(wraps) for wraps in periodic]
        self._narrow = block.precision == "f64" and block.runtime.device.backend not in ("cpu", "cuda")
        self._shares: Buffer | None = None

    def plane(self, scale: Scale, size: Size) -> Plane:
        (unit, shift), (low, high, log) = self._units(), scale
        return self._derived(size, (low - shift) / unit, 1 / math.log(high / low) if log else unit / (high - low), log)

    def sample(self) -> Array:
        (unit, shift), values = self._units(), self._surveyed(0.0)
        single = self._block.precision == "f32" or (self._narrow and self._field == "entropy")
        if not single and np.ptp(values) < 1e-3 * abs(values).max():  # too faint for an f32 plane: look closer
            values = values[0] + self._surveyed(values[0])
        values = (unit * values + shift)[:, np.newaxis]
        return values.astype(np.float32) if single and 1 / _FAR < unit < _FAR else values

    def _units(self) -> tuple[float, float]:
        """A stored value times the first, plus the second, is the user's."""
        (density, speed), length = self._block.placement.units, min(self._grid.spacing)
        if self._field == "entropy":
            return 1.0, 2 * math.log(speed) + (1 - self._gamma) * math.log(density)
        units = {
            "density": density,
            "pressure": density * speed**2,
            "temperature": speed**2,
            "vorticity": speed / length,
            "schlieren": density / length,
            **dict.fromkeys(("speed", "velocity", "velocity-y"), speed),
        }
        return units.get(self._field, 1.0), 0.0

    def _derived(self, size: Size, origin: float, factor: float, log: bool = False) -> Plane:
        block, held, shape = self._block, self._block.placement, reduced(self._grid.cells, size)
        self._shares = buffers.at_least(block.runtime, self._shares, math.prod(shape))
        kind = KINDS.index("per_mass" if self._component else self._field)
        mesh = shape, (held.start, *held.strides, held.plane), held.cells, self._wraps
        gas = self._component, self._gamma, *(min(self._grid.spacing) / spacing for spacing in self._grid.spacing)
        with block.runtime.launching(block.precision):
            derive(block.arena, kind, self._narrow, self._shares, *mesh, *gas, int(log), origin, factor)
        return Plane(self._shares, shape)

    def _surveyed(self, origin: float) -> Array:
        plane, runtime = self._derived(_SURVEYED, origin, 1.0), self._block.runtime
        size = math.prod(plane.shape)
        picks = min(max(size // 16, _FEWEST_PICKS), _MOST_PICKS, size)
        found = buffers.zeros(runtime, 2 * _STRETCHES + picks)
        with runtime.launching("f32"):
            survey_plane(runtime.on_cpu, plane.shares, found, size, _STRETCHES, picks)
        extremes, picked = np.split(buffers.download(runtime, found).astype(np.float64), [2 * _STRETCHES])
        return np.append(picked, [extremes.min(), extremes.max()])


def as_layer(values: Array | Layer, blocky: bool = False) -> Layer:
    return values if isinstance(values, Layer) else ArrayLayer(values, blocky)
