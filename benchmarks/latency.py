"""What a user waits for: start-up, the window's frames, and a movie's. Needs a display; try `xvfb-run`."""

import json
import os
import subprocess
import sys
import tempfile
import time

import taichi_aaad as aaad

ROLLED_UP = {"kh": 1.5, "rt": 1.95}
WATCH = """
import json, sys, time, taichi_aaad as aaad
from taichi_aaad.viewer.app import Viewer
shown, show = [], Viewer._show
def timed(viewer, *news):
    show(viewer, *news)
    shown.append(time.time())
    viewer.running = viewer.playback.time < float(sys.argv[2])
Viewer._show = timed
aaad.view(sys.argv[1])
print(json.dumps(shown))
"""


def watch(scene: str, until: float, **environment: str) -> list[float]:
    """When each frame was shown, in seconds from the launch."""
    started = time.time()
    arguments = [sys.executable, "-c", WATCH, scene, str(until)]
    done = subprocess.run(arguments, env={**os.environ, **environment}, capture_output=True, check=True)
    return [moment - started for moment in json.loads(done.stdout)]


def command_seconds(*arguments: str) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "taichi_aaad", *arguments], capture_output=True, check=True)
    return time.perf_counter() - started


def movie_frame_seconds(folder: str) -> float:
    """From a stored run, so that no steps are counted; the difference of two lengths leaves out the set-up."""
    aaad.record(aaad.Simulation("kh", cells=128, precision="f32"), folder, until=3, every=0.02)
    times = []
    for seconds in (0.1, 1, 5):
        started = time.perf_counter()
        aaad.movie(folder, f"{folder}/a.mp4", seconds=seconds)
        times.append(time.perf_counter() - started)
    return (times[2] - times[1]) / 120


def main() -> None:
    for arguments in (["--help"], ["scenes"]):
        print(f"aaad {arguments[0]}: {min(command_seconds(*arguments) for _ in range(5)):.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        cold = watch("kh", 1e-9, TI_OFFLINE_CACHE_FILE_PATH=folder)
        print(f"cold cache: first frame after {cold[0]:.1f} s, first step after {cold[1]:.1f} s")
        for scene, until in ROLLED_UP.items():
            warm = watch(scene, until, TI_OFFLINE_CACHE_FILE_PATH=folder)
            print(
                f"view {scene}: first frame after {warm[0]:.1f} s, first step after {warm[1]:.1f} s, "
                f"t = {until} after {warm[-1]:.1f} s, {(len(warm) - 2) / (warm[-1] - warm[1]):.1f} frames a second"
            )
    with tempfile.TemporaryDirectory() as folder:
        print(f"a 1080p movie frame: {1e3 * movie_frame_seconds(folder):.0f} ms")


if __name__ == "__main__":
    main()
