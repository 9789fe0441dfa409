"""Run by `backends` in a process of its own: tries one back end and prints what worked."""

import ctypes
import os
import sys
from typing import Any


def report(key: str, value: object) -> None:
    print(f"\nprobe {key}: {' '.join(str(value).split())}", flush=True)


def device_name(backend: str) -> str:
    """Vulkan's name is in Taichi's log instead."""
    windows = sys.platform == "win32"
    if backend == "cuda":
        name = ctypes.create_string_buffer(256)
        ctypes.CDLL("nvcuda.dll" if windows else "libcuda.so.1").cuDeviceGetName(name, len(name), 0)
        return name.value.decode()
    if backend == "opengl":
        get_string = ctypes.CDLL("opengl32.dll" if windows else "libGL.so.1").glGetString
        get_string.restype = ctypes.c_char_p
        return (get_string(0x1F01) or b"OpenGL device").decode()  # GL_RENDERER
    return "Apple GPU" if backend == "metal" else "Vulkan device"


def try_backend(ti: Any, backend: str) -> None:
    try:
        ti.init(getattr(ti, backend), enable_fallback=False, offline_cache=False, log_level=ti.TRACE)
    except RuntimeError:
        report("reason", f"Taichi found no {backend} driver or device")
        return
    try:
        report("device", device_name(backend))
    except OSError:
        report("device", f"{backend} device")

    @ti.kernel
    def take_root(field: ti.template()):  # type: ignore[no-untyped-def,valid-type]
        for k in field:
            field[k] = ti.sqrt(field[k]) / 2

    for precision in ("f32", "f64"):
        try:
            field = ti.field(getattr(ti, precision), 4)
            field.fill(9)
            take_root(field)
            if abs(field[3] - 1.5) < 1e-5:
                report(precision, "works")
        except Exception:
            return


if __name__ == "__main__":
    os.environ.update(TI_SKIP_VERSION_CHECK="ON", ENABLE_TAICHI_HEADER_PRINT="0")
    os.environ.pop("TI_ARCH", None)
    sys.path[:] = [path for path in sys.path if path != os.path.dirname(__file__)]  # our modules hide no others
    import taichi

    try_backend(taichi, sys.argv[1])
