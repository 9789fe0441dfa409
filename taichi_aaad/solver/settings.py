"""How a scene is to be solved, checked before anything is compiled."""

from dataclasses import dataclass
from typing import Any

from ..base import checks
from ..base.errors import InputError
from ..problem.scene import AUTO, Scene, check_antidiffusion
from .schemes import Scheme, find_scheme

OPTIONS = (
    "scheme",
    "backend",
    "precision",
    "cells",
    "antidiffusion",
    "cfl",
    "dt",
    "safeguards",
    "threads",
    "distributed",
)
DEFAULT_CFL = 0.4
# Δt is set by one direction at a time, so in 2-D the two directions' Courant numbers add up.
LARGEST_CFL = {1: 1.0, 2: 0.6}


@dataclass(frozen=True)
class Settings:
    """With the scene, the mesh and the precision, these decide every bit of a result."""

    scheme: Scheme
    antidiffusion: Any  # the paper's C or AUTO; 0 for a scheme without
    cfl: float
    dt: float | None
    safeguards: bool


def check_settings(scene: Scene, scheme: str, antidiffusion: Any, cfl: Any, dt: Any, safeguards: Any) -> Settings:
    found = find_scheme(scheme)
    if antidiffusion is None:
        antidiffusion = scene.antidiffusion.get(found.order, AUTO)
    antidiffusion = check_antidiffusion(antidiffusion)
    cfl = DEFAULT_CFL if cfl is None else checks.number("cfl", cfl, above=0)
    if cfl > LARGEST_CFL[scene.dimensions]:
        raise InputError(
            f"A CFL number of {cfl:g} is unstable. In {scene.dimensions}-D use at most "
            f"{LARGEST_CFL[scene.dimensions]:g}; the default is {DEFAULT_CFL}."
        )
    if safeguards not in (True, False):
        raise InputError(f"safeguards must be True or False, not {safeguards!r}.")
    return Settings(
        scheme=found,
        antidiffusion=antidiffusion if found.antidiffusive else 0.0,
        cfl=cfl,
        dt=None if dt is None else checks.number("dt", dt, above=0),
        safeguards=bool(safeguards),
    )
