"""Compiles every kernel to Metal Shading Language by the route Taichi's Metal back end takes, in this folder.

Nothing is run. It needs Vulkan, spirv-val and spirv-cross.
"""

import subprocess
from pathlib import Path

import taichi as ti
from kernels import every_kernel, kernel_names

from taichi_aaad.machine import runtime
from taichi_aaad.machine.backends import Device

# What Taichi takes an Apple GPU to have. With no f64 among them, a stray one is an error.
CAPABILITIES = [
    "spirv_version=66304",
    *(f"spirv_has_{feature}" for feature in ("int8", "int16", "float16", "subgroup_basic", "int64")),
]

running = runtime.start(Device("vulkan"))
module, compiled = ti.aot.Module(caps=CAPABILITIES), set()
with running.launching("f32"):
    for name, kernel, arguments in every_kernel(running, "f32"):
        arrays = {
            key: value for key, value in arguments.items() if not isinstance(value, int | tuple) or key == "block"
        }
        module.add_kernel(kernel, template_args=arrays, name=name)
        compiled.add(kernel.__name__)
assert compiled == kernel_names(), compiled ^ kernel_names()
module.save(".")
for shader in sorted(Path().glob("*.spv")):
    subprocess.run(["spirv-val", shader], check=True)
    subprocess.run(
        ["spirv-cross", "--msl", "--msl-version", "20300", shader, "--output", shader.with_suffix(".metal")], check=True
    )
