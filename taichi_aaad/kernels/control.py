"""The control block: all that the kernels know of a simulation, in one int and one real array.

Sizes, addresses and settings are data rather than compile-time constants, so one compiled kernel
serves every mesh and scene. The host writes the block before a batch of steps and reads it after.
"""

from enum import IntEnum

MOST_STEPS = 256  # in one batch
NO_CELL = 2**31 - 1


class Word(IntEnum):
    # The state is an array [component, row, lane] with ghost cells. In 1-D there is one row.
    CELLS = 0  # per axis
    STRIDE = 2  # per axis
    PLANE = 4  # from one component to the next
    # Addresses of cell (0, 0) in the three state arrays; a finished step swaps the first two.
    CURRENT = 5
    NEXT = 6
    SPARE = 7
    FACES = 8  # per axis; the GPU's face values
    RULE = 10  # per side
    GIVEN = 14  # per side: the address of ghost states that the host supplies, or -1
    WORKERS = 18
    STRIP_SHAPE = 19  # rows, lanes
    SAFEGUARDS = 21
    LIMITING = 22
    # Written by the kernels.
    STEPS = 23
    HALTED = 24
    LANDED = 25
    BAD_CELL = 26  # counted from cell (0, 0)
    STAGES_DONE = 27
    REPAIRS = 28  # in finished steps
    NEW_REPAIRS = 29
    NEXT_STRIP = 30
    COUNT = 31


class Value(IntEnum):
    GAMMA = 0
    PER_SPACING = 1  # per axis
    GRAVITY = 3  # per axis
    STRENGTHS = 5  # three per axis
    CONTACT_TOLERANCE = 11
    VACUUM = 12
    ROUND_OFF = 13
    NOISE = 14  # a pressure under this times the energy fails the step
    CFL = 15
    FIXED_DT = 16  # or 0
    TIME_LEFT = 17
    HOTTEST = 18  # a density and a pressure
    # Written by the kernels.
    PACE = 20  # the largest speed over spacing
    DT = 21
    TAKEN = 22  # Δt of each finished step; the host adds them up in f64
    COUNT = TAKEN + MOST_STEPS


class Rule(IntEnum):
    PERIODIC = 0
    WALL = 1
    FREE = 2
