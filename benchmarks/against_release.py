"""Simulated time for a wall second with fast stepping, over that of the first release. Run it in a clone, when idle.

The two run in processes of their own and take each slice of the scene in turn, so a busy spell slows both alike.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

ROOT, RELEASE, SLICES = Path(__file__).parents[1], "f91f143", 12
# scene, the time to run to, options
CASES = [
    ("kh", 4, {"scheme": "aaad2", "precision": "f32", "threads": 2, "cells": 96}),
    ("kh", 1.5, {"scheme": "aaad2", "precision": "f32", "threads": 2, "cells": 208}),
    ("kh", 0.06, {"scheme": "aaad5", "precision": "f64", "threads": 1, "cells": 512}),
    ("sedov", 0.3, {"scheme": "aaad5", "precision": "f64", "threads": 1, "cells": 160}),
    ("dmr", 0.1, {"scheme": "aaad2", "precision": "f32", "threads": 2, "cells": 390}),
]
RUNNER = """
import json, sys, time, taichi_aaad as aaad
sim = aaad.Simulation(sys.argv[1], **json.loads(sys.argv[2]))
sim.step()
sim.reset()
print(flush=True)
for line in sys.stdin:
    started = time.perf_counter()
    sim.run(float(line))
    print(time.perf_counter() - started, sim.steps, flush=True)
"""


def python(source: Path, *arguments: str) -> subprocess.Popen[str]:
    environment = {**os.environ, "PYTHONPATH": str(source)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    return subprocess.Popen([sys.executable, *arguments], cwd=source, env=environment, **pipes)


def compare(release: Path, scene: str, end: float, options: dict[str, object]) -> None:
    settings = ((release, options), (ROOT, {**options, "stepping": "fast"}))
    runners = [python(source, "-c", RUNNER, scene, json.dumps(chosen)) for source, chosen in settings]
    seconds, steps = [0.0, 0.0], [0, 0]
    for runner in runners:
        runner.stdout.readline()
    for piece in range(1, SLICES + 1):
        for k, runner in enumerate(runners):
            print(end * piece / SLICES, file=runner.stdin)
            taken, count = runner.stdout.readline().split()
            seconds[k], steps[k] = seconds[k] + float(taken), int(count)
    for runner in runners:
        runner.communicate()
    print(
        f"{scene}, {', '.join(map(str, options.values()))}: {seconds[0] / seconds[1]:.2f} times "
        f"({seconds[0]:.1f} s and {steps[0]} steps, now {seconds[1]:.1f} s and {steps[1]})",
        flush=True,
    )


def start_seconds(source: Path) -> float:
    started = time.perf_counter()
    python(source, "-m", "taichi_aaad", "run", "sod").communicate()
    return time.perf_counter() - started


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder)
        for case in CASES:
            compare(Path(folder), *case)
        before, now = map(min, zip(*([start_seconds(s) for s in (Path(folder), ROOT)] for _ in range(4)), strict=True))
        print(f"aaad run sod with a warm cache: {before:.1f} s, now {now:.1f} s")


if __name__ == "__main__":
    main()
