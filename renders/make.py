"""Regenerates this folder's gallery: `python renders/make.py`, or name the pieces wanted.

It takes about eight minutes of one core. `--finer 2` doubles every mesh, for eight times the work.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import imageio_ffmpeg
from PIL import Image

import taichi_aaad as aaad

HERE = Path(__file__).parent
SIZE, FPS, SECONDS = (1600, 900), 30, 8


class Piece(NamedTuple):
    scene: str
    cells: int  # along x
    options: dict[str, Any]
    still_at: float = 1.0  # of the way through its movie
    movie: bool = False


PIECES = {
    "kelvin-helmholtz": Piece("kh", 448, {"field": "density,ink", "until": 3.2}, 0.78, movie=True),
    "rayleigh-taylor-multimode": Piece("rayleigh-taylor-multimode", 480, {"field": "ink", "until": 4}),
    "shock-bubble": Piece("shock-bubble", 448, {}),
    "rayleigh-taylor": Piece("rt", 112, {"compare": "cu2,aaad2", "until": 2.2}),
    "richtmyer-meshkov": Piece("rm", 392, {"field": "ink"}),
    "double-mach": Piece("dmr", 676, {}),
    "sedov": Piece("sedov", 224, {"field": "density,temperature", "log": True}),
    "wind-tunnel": Piece("schardin", 448, {"field": "schlieren"}),
    "plume": Piece("rt3d", 56, {}),
    "lax": Piece("lax", 200, {"compare": "cu2,aaad2", "theme": "light", "stepping": "paper"}),
}
ANIMATED = "kelvin-helmholtz"  # the README's first picture


def make(name: str, finer: float) -> None:
    piece = PIECES[name]
    options = {"backend": "auto", "precision": "f32", "stepping": "fast", "size": SIZE, **piece.options}
    options["cells"] = piece.cells if name == "lax" else round(finer * piece.cells)
    with tempfile.TemporaryDirectory() as folder:
        if piece.movie:
            aaad.movie(piece.scene, folder, seconds=SECONDS, fps=FPS, **options)
            frames = sorted(Path(folder).iterdir())
            still = frames[round(piece.still_at * (len(frames) - 1))]
            encode(Path(folder), HERE / f"{name}.mp4")
            if name == ANIMATED:
                animate(frames, HERE / f"{name}-animated.webp")
        else:
            still = Path(aaad.plot(piece.scene, Path(folder, "still.png"), **options))
        Image.open(still).convert("RGB").save(HERE / f"{name}.webp", quality=90, method=6)
    print(name)


def encode(folder: Path, out: Path) -> None:
    """Slowly, for a file a third the size of `aaad movie`'s."""
    colours = (
        "scale=out_color_matrix=bt709:out_range=tv,setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709"
    )
    source = ["-framerate", str(FPS), "-i", "frame_%05d.png", "-vf", colours]
    codec = ["-c:v", "libx264", "-preset", "fast", "-crf", "25", "-pix_fmt", "yuv420p", "-movflags", "+faststart"]
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-y", *source, *codec, out.absolute()]
    subprocess.run(command, cwd=folder, check=True)


def animate(frames: list[Path], out: Path) -> None:
    """A page plays WebP, but not MP4."""
    first, *rest = (Image.open(path).resize((960, 540), Image.Resampling.LANCZOS) for path in frames[::2])
    durations = [round(2000 / FPS)] * len(rest) + [1500]
    first.save(out, save_all=True, append_images=rest, duration=durations, loop=0, quality=70)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pieces", nargs="*", metavar="PIECE", help=", ".join(PIECES))
    parser.add_argument("--finer", type=float, default=1)
    arguments = parser.parse_args()
    if unknown := set(arguments.pieces) - set(PIECES):
        parser.error(f"no such piece: {', '.join(unknown)}")
    for wanted in arguments.pieces or PIECES:
        make(wanted, arguments.finer)
