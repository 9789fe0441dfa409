"""aaad scenes, aaad run"""

from collections.abc import Mapping
from typing import Any

import click

from ..base.errors import InputError
from . import options
from .console import progress_bar, say, say_json, say_table

_INHERITED = (
    "scheme",
    "stepping",
    "antidiffusion",
    "cfl",
    "dt",
    "safeguards",
    "backend",
    "precision",
    "until",
    "every",
    "at",
)


@click.command()
@options.json_output
def scenes(as_json: bool) -> None:
    """List the built-in scenes and their parameters."""
    from ..problem.catalog import ALIASES, load_scene, scene_names

    aliases = {name: alias for alias, name in ALIASES.items()}
    found = [load_scene(name) for name in scene_names()]
    if as_json:
        keys = ("name", "description", "cells", "end_time", "parameters")
        say_json([{**{key: getattr(scene, key) for key in keys}, "alias": aliases.get(scene.name)} for scene in found])
        return
    rows = []
    for scene in found:
        name = f"{scene.name} ({aliases[scene.name]})" if scene.name in aliases else scene.name
        rows.append((name, scene.grid().label, scene.description))
        if scene.parameters:
            rows.append(("", "", "  ".join(f"--set {name}={value:g}" for name, value in scene.parameters.items())))
    say_table(rows)


@click.command()
@click.argument("scene")
@options.problem
@options.device
@click.option("-o", "--out", metavar="DIR", help="Write HDF5 snapshots, an XDMF index and a history here.")
@click.option("--every", type=float, metavar="DT", help="A snapshot at each multiple of this time.")
@click.option("--at", metavar="T,T,...", callback=options.numbers, help="Snapshots at these times.")
@click.option("--resume", is_flag=True, help="Continue the run in DIR; options left out keep their values.")
@click.option("--overwrite", is_flag=True, help="Replace the run in DIR.")
@options.json_output
def run(scene: str, out: str | None, resume: bool, overwrite: bool, as_json: bool, **given: Any) -> None:
    """Run a scene, and print its rate, conservation and error."""
    if out is None and (resume or overwrite or given["every"] is not None or given["at"] is not None):
        raise InputError("--every, --at, --resume and --overwrite need a folder. Add -o DIR.")
    stored: Mapping[str, Any] = {}
    if out is not None and resume:
        from ..storage.folder import stored_settings

        stored = stored_settings(out)
    problem, chosen = options.scene_and_options(scene, given, stored)
    if stored.get("scene") == problem.name:
        chosen = {**{name: stored[name] for name in (*_INHERITED, "cells")}, **chosen}
        if "at" in chosen and given["at"] is None:
            chosen["at"] = [time for time in chosen["at"] if time <= chosen["until"]]
    schedule = {name: chosen.pop(name) for name in ("until", "every", "at") if name in chosen}

    from ..solver.simulation import Simulation
    from ..studies.summary import Summary

    sim = Simulation(problem, **{"backend": "auto", **chosen})
    end = schedule.get("until", problem.end_time)
    if sim.origin and end <= sim.time:
        raise InputError(f"The state to start from is at t = {sim.time:g}, and the run ends at {end:g}. Raise --until.")
    summary = Summary(sim)
    with progress_bar(problem.name) as update:

        def progress(sim: Simulation) -> None:
            summary.watch()
            update(sim.time / end)

        if out is None:
            sim.run(end, progress)
        else:
            from ..storage.recording import record

            record(sim, out, resume=resume, overwrite=overwrite, progress=progress, **schedule)
    results = summary.results()
    if as_json:
        say_json(results)
    else:
        _say_results(results, closed=summary.conserved)
        if out is not None:
            say(f"written to {out}")


def _say_results(results: Mapping[str, Any], closed: list[str]) -> None:
    constant, rate = results["antidiffusion"], results["cell_steps_per_second"]
    drift = [f"{name} {change:+.1e}{'*' * (name not in closed)}" for name, change in results["drift"].items()]
    rows = [
        ("scene", f"{results['scene']}, {'x'.join(map(str, results['cells']))} cells"),
        ("scheme", results["scheme"] + (f", C = {constant}" if constant else "")),
        (
            "device",
            f"{results['backend']}, {results['precision']}, {results['device']}"
            + (f", {results['ranks']} ranks" if results["ranks"] > 1 else ""),
        ),
        ("time", f"{results['time']:.9g}"),
        ("steps", f"{results['steps']}{', fast' * (results['stepping'] == 'fast')}"),
        ("rate", f"{rate / 1e6:.3g} million cell-steps a second" if rate else "too few steps to tell"),
        ("drift", ", ".join(drift)),
    ]
    if len(closed) < len(drift):
        rows.append(("", "* the boundaries or gravity change this total"))
    rows.append(("repairs", results["repairs"]))
    if results["density_error"] is not None:
        rows.append(("error", f"{results['density_error']:.4e} (L1, of density, against the exact solution)"))
    say_table(rows)
