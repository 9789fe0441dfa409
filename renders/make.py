"""Regenerates this folder's gallery: `python renders/make.py`, or name the pieces wanted."""

import io
import sys
from pathlib import Path

from PIL import Image

import taichi_aaad as aaad

HERE = Path(__file__).parent

# name: (scene, schemes, the still's time, whether a movie leads up to it, the simulation's options, the picture's)
PIECES = {
    "kelvin-helmholtz": ("kh", ("cu2", "aaad2"), 2.5, True, {"cells": 288}, {}),
    "rayleigh-taylor": ("rt", ("cu2", "aaad2"), 2.2, False, {"cells": 112}, {}),
    "rayleigh-taylor-multimode": ("rayleigh-taylor-multimode", ("aaad2",), None, True, {}, {}),
    "richtmyer-meshkov": ("rm", ("aaad2",), None, False, {}, {}),
    "shock-bubble": ("shock-bubble", ("aaad2",), None, True, {}, {}),
    "double-mach": ("dmr", ("aaad2",), None, False, {}, {"field": "schlieren"}),
    "sedov": ("sedov", ("aaad2",), None, False, {}, {}),
    "lax": ("lax", ("cu2", "aaad2"), None, False, {}, {"theme": "light"}),
}


def make(name: str) -> None:
    scene, schemes, until, with_movie, options, look = PIECES[name]
    sims = [aaad.Simulation(scene, scheme, "auto", "f32", **options) for scheme in schemes]
    until = until or sims[0].scene.end_time
    if with_movie:
        aaad.movie(sims, HERE / f"{name}.mp4", until=until, seconds=6, size="720p", **look)
    still = aaad.plot(sims, until=until, size=(1600, 900), **look)
    Image.open(io.BytesIO(still.png or b"")).convert("RGB").save(HERE / f"{name}.webp", quality=92)
    print(name)


if __name__ == "__main__":
    for piece in sys.argv[1:] or PIECES:
        make(piece)
