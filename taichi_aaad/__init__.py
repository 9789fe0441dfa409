"""The Euler equations in 1-D and 2-D with adaptive artificial anti-diffusion, as Taichi kernels."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Left alone, Taichi prints a banner on import and posts a version check on start.
os.environ.setdefault("TI_SKIP_VERSION_CHECK", "ON")
os.environ.setdefault("ENABLE_TAICHI_HEADER_PRINT", "0")

if TYPE_CHECKING:
    from .backends import list_backends as list_backends
    from .boundaries import Fixed as Fixed
    from .boundaries import Prescribed as Prescribed
    from .catalog import load_scene as load_scene
    from .catalog import parameter as parameter
    from .catalog import scene_names as scene_names
    from .diagnostics import density_error as density_error
    from .diagnostics import mode_amplitude as mode_amplitude
    from .diagnostics import totals as totals
    from .errors import BackendError as BackendError
    from .errors import Error as Error
    from .errors import InputError as InputError
    from .errors import RunError as RunError
    from .fields import field_values as field_values
    from .movies import movie as movie
    from .plots import plot as plot
    from .riemann import Riemann as Riemann
    from .riemann import behind_shock as behind_shock
    from .scene import Scene as Scene
    from .scene import View as View
    from .simulation import Simulation as Simulation
    from .state import State as State
    from .storage.recording import record as record
    from .storage.snapshots import Snapshot as Snapshot
    from .storage.snapshots import load as load
    from .viewer.app import view as view

# Imported on first use, so that `aaad --help` and reading a snapshot never wait for Taichi.
_HOMES = {
    "Fixed": "boundaries",
    "Prescribed": "boundaries",
    "load_scene": "catalog",
    "parameter": "catalog",
    "scene_names": "catalog",
    "Riemann": "riemann",
    "behind_shock": "riemann",
    "BackendError": "errors",
    "Error": "errors",
    "InputError": "errors",
    "RunError": "errors",
    "Scene": "scene",
    "View": "scene",
    "Simulation": "simulation",
    "State": "state",
    "movie": "movies",
    "plot": "plots",
    "view": "viewer.app",
    "load": "storage.snapshots",
    "Snapshot": "storage.snapshots",
    "record": "storage.recording",
    "density_error": "diagnostics",
    "mode_amplitude": "diagnostics",
    "totals": "diagnostics",
    "field_values": "fields",
    "list_backends": "backends",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
