"""Each CPU worker's scratch, and the strips of the mesh that workers take.

LLVM turns a loop over lanes into vector code only while all of this holds:
- the scratch shares a field tree with the control block, which is read before the loop, so that
  the tree's address is not reloaded after each store;
- the loop's first indices and its length have visible limits, so that no two arrays can overlap;
- the loop has no branch and no floating-point reduction.
Loops run to a whole number of vectors. The extra lanes work on stale values, and nothing reads them.
"""

import math
from typing import Any

import taichi as ti

from ..numerics.algebra import Record, Static, macro
from ..problem.grid import GHOSTS
from .control import Word

LANES = 512  # the widest strip; with RING, sized to stay in the second-level cache
CHUNK = 176  # faces taken through all their steps at once; three make the widest strip's row
RING = 2 * GHOSTS  # rows kept
PAD = 8  # lanes before a row's first cell; also the most lanes in a vector
PITCH = LANES + 3 * PAD
TURNED_ROW = RING * PITCH + PAD  # after the ring: the row being advanced, with its momenta swapped
_REACH = 2 ** (TURNED_ROW + PITCH).bit_length()


@ti.data_oriented
class Scratch:
    def __init__(self, tree: Any, real: Any, dimensions: int, workers: int) -> None:
        self.vector_lanes = 8 if real == ti.f32 else 4
        per_worker = tree.dense(ti.i, workers)
        vector = ti.types.vector(dimensions + 2, real)
        mean = ti.types.struct(
            density=real, velocity=ti.types.vector(dimensions, real), stiffness=real, admittance=real
        )
        side = ti.types.struct(state=vector, heat=real, impedance=real, volume=real)

        def array(kind: Any, length: int) -> Any:
            field = ti.field(real) if kind is real else kind.field()
            for member in field._get_field_members():
                # The padding keeps the arrays out of each other's cache sets.
                per_worker.dense(ti.j, -(-length // 16) * 16 + 8).place(ti.ScalarField(member))
            if length % PITCH == 0:
                per_worker.dense(ti.j, _REACH + PITCH - length).place(ti.field(real))  # see `bounded`
            return field

        rows = (RING + 1) * PITCH
        self.state, self.primitive, self.point_flux = (array(vector, rows) for _ in range(3))
        self.steepness, self.mark = array(ti.types.vector(2, real), rows), array(real, rows)
        self.flux = array(vector, 3 * PITCH)  # two rows across, one along
        self.speed = array(real, 2 * PITCH)  # the largest so far in each lane, across and along
        self.result = array(vector, PITCH)

        self.mean = array(mean, CHUNK)
        # A chunk of each wave in turn, so that one loop can limit them all.
        self.waves = [array(real, (dimensions + 2) * CHUNK) for _ in range(5)]
        self.rises = [array(real, (dimensions + 2) * CHUNK) for _ in range(2)]
        self.units = array(real, (dimensions + 2) * CHUNK)
        self.face_speed = array(real, CHUNK)
        self.sides = [array(side, CHUNK) for _ in range(2)]


def strip_shape(cells: tuple[int, ...], workers: int) -> tuple[int, int]:
    """Rows and lanes: even widths, and enough strips that no worker waits long for the last."""
    rows, lanes = (1, *cells)[-2:]
    across = math.ceil(lanes / LANES)
    # Each strip repeats a row of faces and eight of loads, so none is under 64 rows if it can be helped.
    rounds = min(max(rows * across // (64 * workers), 1), 8) if workers > 1 else 1
    down = math.ceil(workers * rounds / across)
    return math.ceil(rows / down), PAD * math.ceil(lanes / across / PAD)


@ti.func
def claim_strip(plan: Static, worker: int) -> Record:
    """The next strip that no worker has taken; it has no rows once all are gone."""
    lanes, rows = plan.words[Word.CELLS + plan.dimensions - 1], 1
    if ti.static(plan.dimensions == 2):
        rows = plan.words[Word.CELLS]
    height, width = plan.words[Word.STRIP_SHAPE], plan.words[Word.STRIP_SHAPE + 1]
    number, across = ti.atomic_add(plan.words[Word.NEXT_STRIP], 1), (lanes + width - 1) // width
    first_row, first_lane = number // across * height, number % across * width
    stride = plan.words[Word.STRIDE]
    return ti.Struct(
        worker=worker,
        rows=ti.min(rows - first_row, height),
        lanes=ti.max(ti.min(lanes - first_lane, width, LANES), 1),
        corner=first_row * stride + first_lane,
        stride=stride,
        plane=plan.words[Word.PLANE],
    )


@macro
def whole_vectors(scratch: Scratch, lanes: Any) -> Any:
    """A scalar lane costs as much as a vector of them."""
    return (lanes + scratch.vector_lanes - 1) & -scratch.vector_lanes


@macro
def bounded(start: Any) -> Any:
    """A loop's first index, unchanged, with a limit that LLVM can see. A gap after each array covers it."""
    return start & (_REACH - 1)


@macro
def row_start(plan: Any, row: Any) -> Any:
    """Where a row's first cell lies. In 1-D the only row needs no turning."""
    return (row & (RING - 1)) * PITCH + PAD if plan.dimensions == 2 else TURNED_ROW


@macro
def flux_start(row: Any, along: Any) -> Any:
    return ti.select(along, 2, row & 1) * PITCH
