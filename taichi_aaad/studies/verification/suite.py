"""Running the examples into a report."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ... import __version__
from ...base import checks
from ...base.errors import InputError, RunError
from ...base.outputs import PathLike, check_writable, make_folder, write_bytes
from ...machine.backends import choose_device
from ...problem.catalog import ALIASES, PAPER_EXAMPLES, load_scene
from . import accuracy, flows, rates, tubes
from .report import Section, to_html
from .runs import Runs

EXAMPLES = (*PAPER_EXAMPLES, "mcnally", *rates.RATES)
_JUDGES = {"smooth-wave": accuracy.smooth_wave, "vortex": accuracy.vortex, "mcnally": flows.mcnally}
_JUDGES |= dict.fromkeys(rates.RATES, rates.linear_growth)


def find_examples(wanted: Sequence[str]) -> list[str]:
    """From names or the paper's numbers; all of them if there are none."""
    names = set()
    for word in " ".join(wanted).replace(",", " ").split():
        if word.isdecimal():
            if not 1 <= int(word) <= len(PAPER_EXAMPLES):
                raise InputError(f"The paper has no Example {word}. They run from 1 to {len(PAPER_EXAMPLES)}.")
            names.add(PAPER_EXAMPLES[int(word) - 1])
        else:
            name = checks.choice("example", word, [*EXAMPLES, *(a for a, n in ALIASES.items() if n in EXAMPLES)])
            names.add(ALIASES.get(name, name))
    return [name for name in EXAMPLES if name in names or not names]


def verify(
    examples: Sequence[str], out: PathLike, *, paper: bool, progress: Callable[[float, str], object], **options: Any
) -> list[Section]:
    """Writes the report, and keeps the runs in a folder beside it. `options` go to each Simulation."""
    names, path = find_examples(examples), check_writable(out, (".html", ".htm"))
    backend = checks.folded(options.get("backend", "cpu"))
    # The claims are about f64, so `auto` passes over a device without it.
    device, precision = choose_device(backend, options.get("precision") or ("f64" if backend == "auto" else None))
    if precision == "f32" and {"smooth-wave", "vortex", *rates.RATES} & set(names):
        raise InputError(
            "Examples 1 and 7 and the growth rates measure below f32's round-off. "
            "Use --precision f64, or leave them out."
        )
    folder = make_folder(Path(path.parent, f"{path.stem}-runs"))
    runs, sections = Runs(folder, {**options, "backend": device.backend, "precision": precision}, progress), []
    for name in names:
        scene = load_scene(name)
        number = f"Example {PAPER_EXAMPLES.index(name) + 1}: " if name in PAPER_EXAMPLES else ""
        section = Section(name, number + scene.title)
        try:
            _JUDGES.get(name, tubes.tube if scene.dimensions == 1 else flows.flow)(section, runs, paper)
        except RunError as error:
            section.claim("Every run finishes", str(error), False)
        sections.append(section)
    meshes = "the paper's meshes" if paper else "reduced 2-D meshes"
    setup = f"Version {__version__}, {precision} on {device.backend} ({device.name}), {meshes}."
    write_bytes(path, to_html(sections, setup).encode())
    return sections
