"""Calling the user's functions: their mistakes come back as their line, not our stack."""

import contextlib
import dataclasses
import re
import sysconfig
import traceback
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..base.checks import keyword
from ..base.errors import Error, InputError
from . import scene
from .grid import AXES, Array

INITIAL, EXACT = "The scene's initial function", "The scene's exact solution"
_NOT_THEIRS = (str(Path(__file__).parents[1]), sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"), "<")


@contextlib.contextmanager
def blaming_user(what: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        raise InputError(_describe(what, error)) from error


def _describe(what: str, error: BaseException) -> str:
    if isinstance(error, SyntaxError) and error.filename:
        source = (error.text or "").strip()
        return f"{error.filename}, line {error.lineno}: {error.msg}\n    {source}"
    cause = str(error) if isinstance(error, Error) else f"{type(error).__name__}: {error}"
    if "truth value of an array" in cause:
        cause += " The coordinates are arrays: use np.where(condition, a, b) in place of `if`."
    if misspelt := re.search(r"(Scene|View)\.__init__\(\) got an unexpected keyword argument '(\w+)'", cause):
        try:
            keyword(misspelt[2], [field.name for field in dataclasses.fields(getattr(scene, misspelt[1]))])
        except InputError as suggestion:
            cause = str(suggestion)
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith(_NOT_THEIRS)]
    if not frames:
        return cause if isinstance(error, Error) else f"{what} failed. {cause}"
    return f"{frames[-1].filename}, line {frames[-1].lineno}: {cause}\n    {frames[-1].line}"


def sample(what: str, function: Callable[..., Any], points: Sequence[Array], *time: float) -> list[Array]:
    """(ρ, u, v, p) from a scene's function, each an f64 array shaped like the coordinates."""
    names = ["rho", *"uv"[: len(points)], "p"]
    with blaming_user(what), np.errstate(all="ignore"):
        values = function(*points, *time)
    listed = isinstance(values, list | tuple) or np.ndim(values) > 0
    if not listed or len(values) != len(names):
        given = f"{len(values)} values" if listed else repr(values)
        raise InputError(f"{what} must return ({', '.join(names)}) in {len(points)}-D, not {given}.")
    return [_fitted(what, name, value, points[0].shape) for name, value in zip(names, values, strict=True)]


def _fitted(what: str, name: str, value: Any, shape: tuple[int, ...]) -> Array:
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{what} returned a {name} that is not real numbers.") from None
    try:
        if array.size > 1 and array.ndim != len(shape):
            raise ValueError  # NumPy would lay it along y, whichever axis was meant
        return np.broadcast_to(array, shape)
    except ValueError:
        raise InputError(
            f"{what} returned a {name} of shape {array.shape}. Return a number, or an array shaped like x: {shape}."
        ) from None


def check_physical(what: str, primitives: Sequence[Array], points: Sequence[Array], corner: Sequence[int] = ()) -> None:
    """`corner` is the index of the first point, if the points are cells of the mesh."""
    names = ["density", *["velocity"] * len(points), "pressure"]
    for name, values in zip(names, primitives, strict=True):
        good = np.isfinite(values) if name == "velocity" else np.isfinite(values) & (values > 0)
        if not good.all():
            index = np.unravel_index(np.argmin(good), good.shape)
            place = ", ".join(f"{AXES[axis]} = {x[index]:.6g}" for axis, x in enumerate(points))
            if corner:
                place += f" (cell {[int(i + first) for i, first in zip(index, corner, strict=True)]})"
            rule = "finite" if name == "velocity" else "positive and finite"
            raise InputError(f"{what} gives a {name} of {values[index]:g} at {place}. It must be {rule}.")
