"""Compiles every kernel to PTX in this folder, assembles it for sm_86, and notes registers and spills.

Nothing is run. Arguments: the path of ptxas. The stand-in driver, libcuda.c, must be on LD_LIBRARY_PATH.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from kernels import every_kernel, kernel_names

from taichi_aaad.machine import runtime
from taichi_aaad.machine.backends import Device

runtime._OPTIONS.update(offline_cache=False, print_kernel_asm=True)
running, usage, compiled, alive = runtime.start(Device("cuda")), {}, set(), []
for precision in ("f32", "f64"):
    with running.launching(precision):
        for name, kernel, arguments in every_kernel(running, precision):
            alive.append(arguments)
            before = set(Path().glob("*.ptx"))
            kernel(*arguments.values())
            (source,) = set(Path().glob("*.ptx")) - before
            source.write_bytes(source.read_bytes().replace(b"\0", b""))
            log = subprocess.run(
                [sys.argv[1], "-arch=sm_86", "-v", source], capture_output=True, text=True, check=True
            ).stderr
            usage[f"{name} {precision}"] = {
                "registers": max(map(int, re.findall(r"Used (\d+) registers", log))),
                "spilled_bytes": max(map(int, re.findall(r"(\d+) bytes spill stores", log))),
            }
            compiled.add(kernel.__name__)
assert compiled == kernel_names(), compiled ^ kernel_names()
Path("usage.json").write_text(json.dumps(usage))
os._exit(0)  # Taichi aborts on freeing memory that the stand-in never gave it
