"""Fields worked out from a 2-D state where it lies, in its stored units. `analysis.fields` has them in NumPy."""

# mypy: disable-error-code="no-untyped-def"
import taichi as ti

from ..numerics.algebra import Real, Record, Static, Vector, dot, ends, larger, last, middle
from ..numerics.gas import to_primitive
from .buffers import Floats, Pair, Quad, block_size, neighbour, task_count, task_span
from .marks import mark_of

KINDS = (
    "density",
    "pressure",
    "temperature",
    "entropy",
    "per_mass",  # one component over the density
    "speed",
    "mach",
    "vorticity",
    "schlieren",
    "classifier",
)
_CHEAP = ("density", "per_mass")  # beside which a loop over one cell is the most of the work
_COSTLY = ("entropy", "vorticity", "schlieren")  # every other cell of a wide block does; a slope spans two anyway
_FAR = 1e30  # keeps sums of shares finite in f32


@ti.func
def _address(place: Vector, cell: Vector) -> int:
    return place[0] + cell[0] * place[1] + cell[1] * place[2]


@ti.func
def _gas(arena: Static, place: Vector, cell: Vector, gamma: Real) -> Vector:
    address = _address(place, cell)
    return to_primitive(ti.Vector([arena.pool[address + k * place[3]] for k in ti.static(range(4))]), gamma)


@ti.func
def _beside(cell: Vector, axis: Static, offset: int, mesh: Record) -> Vector:
    other = cell
    other[axis] = neighbour(cell[axis] + offset, mesh.cells[axis], mesh.wraps[axis])
    return other


@ti.func
def _slope(arena: Static, cell: Vector, axis: Static, mesh: Record, gamma: Real) -> Vector:
    """Of the primitives: central, and one-sided at the domain's ends."""
    low, high = _beside(cell, axis, -1, mesh), _beside(cell, axis, 1, mesh)
    share = ti.select(mesh.wraps[axis] == 0 and high[axis] - low[axis] < 2, 1.0, 0.5) * mesh.per_spacing[axis]
    return share * (_gas(arena, mesh.place, high, gamma) - _gas(arena, mesh.place, low, gamma))


@ti.func
def _log(value: Real, narrow: Static) -> Real:
    """Shaders have no f64 logarithm."""
    result = value
    if ti.static(narrow):
        result = ti.log(ti.cast(larger(value, 1 / _FAR), ti.f32))
    else:
        result = ti.log(larger(value, 1 / _FAR))
    return result


@ti.func
def _value(arena: Static, kind: Static, narrow: Static, cell: Vector, mesh: Record, gamma: Real) -> Real:
    gas, value = _gas(arena, mesh.place, cell, gamma), 0.0
    if ti.static(kind == "density"):
        value = gas[0]
    elif ti.static(kind == "pressure"):
        value = last(gas)
    elif ti.static(kind == "temperature"):
        value = last(gas) / gas[0]
    elif ti.static(kind == "entropy"):
        value = _log(last(gas), narrow) - gamma * _log(gas[0], narrow)
    elif ti.static(kind == "per_mass"):
        value = arena.pool[_address(mesh.place, cell) + mesh.component * mesh.place[3]] / gas[0]
    elif ti.static(kind == "speed"):
        value = ti.sqrt(dot(middle(gas), middle(gas)))
    elif ti.static(kind == "mach"):
        value = ti.sqrt(dot(middle(gas), middle(gas)) * gas[0] / (gamma * last(gas)))
    elif ti.static(kind == "classifier"):
        for axis in ti.static(range(2)):
            line = [ends(_gas(arena, mesh.place, _beside(cell, axis, k - 3, mesh), gamma)) for k in ti.static(range(7))]
            value = larger(value, mark_of(line))
    else:
        along_x, along_y = _slope(arena, cell, 0, mesh, gamma), _slope(arena, cell, 1, mesh, gamma)
        if ti.static(kind == "vorticity"):
            value = along_x[2] - along_y[1]
        else:
            value = ti.sqrt(along_x[0] ** 2 + along_y[0] ** 2)
    return value


@ti.kernel
def derive(
    arena: Static,
    kind: Static,
    narrow: Static,
    shares: Floats,
    shape: Pair,
    place: Quad,
    cells: Pair,
    wraps: Pair,
    component: int,
    gamma: float,
    per_x: float,
    per_y: float,
    logarithmic: int,
    origin: float,
    scale: float,
):
    """Averages the field over blocks of cells, as (value − origin)·scale or log(value/origin)·scale.

    `place` is the first cell's address, the two strides and the step between components.
    """
    ti.loop_config(block_dim=block_size(arena.on_cpu))
    for task in range(task_count(arena.on_cpu, shape[0], shape[1])):
        line, first, stop = task_span(arena.on_cpu, task, shape[1])
        left, right = line * cells[0] // shape[0], (line + 1) * cells[0] // shape[0]
        mesh = ti.Struct(
            place=place, cells=cells, wraps=wraps, per_spacing=ti.Vector([per_x, per_y]), component=component
        )
        single = right - left == 1 and shape[1] == cells[1]
        for item in range(first, stop):
            low, high, mean = ti.Vector([left, item]), ti.Vector([right, item + 1]), 0.0
            if shape[1] != cells[1]:
                low[1], high[1] = item * cells[1] // shape[1], (item + 1) * cells[1] // shape[1]
            if ti.static(KINDS[kind] == "classifier"):  # marks have no mean
                mean = _value(arena, KINDS[kind], narrow, (low + high) // 2, mesh, gamma)
            elif ti.static(KINDS[kind] in _CHEAP) and single:
                mean = _value(arena, KINDS[kind], narrow, low, mesh, gamma)
            else:
                steps = ti.Vector([1, 1])
                if ti.static(KINDS[kind] in _COSTLY):
                    steps += ti.cast(high - low > 2, ti.i32)
                counts = (high - low + steps - 1) >> (steps - 1)
                for i in range(counts[0]):
                    for j in range(counts[1]):
                        mean += _value(arena, KINDS[kind], narrow, low + steps * ti.Vector([i, j]), mesh, gamma)
                mean /= counts[0] * counts[1]
            share = mean - origin
            if logarithmic:
                share = _log(mean / origin, narrow)
            shares[line * shape[1] + item] = ti.cast(ti.min(larger(share * scale, -_FAR), _FAR), ti.f32)
