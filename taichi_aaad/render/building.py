"""The simulations that show a scene."""

from typing import Any

from ..base.errors import InputError
from ..problem.catalog import load_scene
from ..solver.schemes import find_schemes
from ..solver.simulation import Simulation


def simulations_of(scene: Any, compare: Any, options: dict[str, Any]) -> list[Simulation]:
    scene = load_scene(scene)
    if not compare:
        return [Simulation(scene, **options)]
    if "scheme" in options:
        raise InputError("--compare names the schemes. Leave out --scheme.")
    return [Simulation(scene, scheme.name, **options) for scheme in find_schemes(compare)]
