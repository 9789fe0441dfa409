"""Module paths of earlier releases. They import the very modules that have since moved; the project uses none."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

# A folder, and what lay in the package's root before it moved there.
MOVED = {
    "base": ("checks", "errors", "outputs"),
    "problem": ("boundaries", "catalog", "grid", "riemann", "scene", "state", "user_code"),
    "machine": ("backends", "interrupts", "probe", "resources", "runtime", "team"),
    "solver": ("ceiling", "initial", "schemes", "settings", "simulation", "stepper"),
    "analysis": ("diagnostics", "fields", "measures"),
    "render": ("movies", "plots"),
    "studies": ("bench", "crosscheck", "summary", "tuning", "verification"),
}


def _present_name(name: str) -> str | None:
    package, _, rest = name.partition(".")
    folders = [folder for folder, modules in MOVED.items() if rest.partition(".")[0] in modules]
    return f"{package}.{folders[0]}.{rest}" if package == __package__ and folders else None


class Aliases(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        present = _present_name(name)
        return ModuleSpec(name, self, loader_state=present) if present and find_spec(present) else None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)
