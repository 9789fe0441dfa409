"""aaad verify, aaad tune"""

import sys
from dataclasses import asdict
from typing import Any

import click

from . import options
from .console import progress_bar, say, say_json, say_table


@click.command()
@click.argument("examples", nargs=-1)
@click.option(
    "-o",
    "--out",
    metavar="FILE",
    default="verification.html",
    show_default=True,
    help="The report. Finished runs are kept beside it, and reused.",
)
@click.option("--paper", is_flag=True, help="Use the paper's 2-D meshes, which takes many hours on a CPU.")
@options.device
@options.json_output
def verify(examples: tuple[str, ...], out: str, paper: bool, as_json: bool, **given: Any) -> None:
    """Run the paper's examples with all four schemes, judge its claims, and write an HTML report.

    EXAMPLES are numbers or names, as in `aaad verify 1 lax kh mcnally`. Default: all.
    """
    options.refuse_launcher("verify")

    from ..studies.verification.suite import verify

    chosen = {"backend": "auto", **{name: value for name, value in given.items() if value is not None}}
    with progress_bar("verify") as update:
        sections = verify(examples, out, paper=paper, progress=update, **chosen)
    claims = [(section.name, claim) for section in sections for claim in section.claims]
    passed = sum(claim.passed for _, claim in claims)
    if as_json:
        say_json(
            {"report": out, "passed": passed == len(claims), "claims": [{"example": n, **asdict(c)} for n, c in claims]}
        )
    else:
        say_table([(claim.verdict, name, f"{claim.statement} ({claim.evidence})") for name, claim in claims])
        say(f"{passed} of {len(claims)} claims pass. The report is {out}")
    sys.exit(0 if passed == len(claims) else 1)


@click.command()
@click.argument("scene")
@click.option(
    "--values", metavar="C,C,...", callback=options.numbers, help="The values to try. Default: six, up to 0.5."
)
@click.option("-o", "--out", metavar="FILE", help="The results side by side. Default: SCENE-tune.png.")
@options.settings
@options.scheme
@options.cells
@options.until
@options.stepping
@options.device
@options.json_output
def tune(scene: str, out: str | None, as_json: bool, **given: Any) -> None:
    """Try several values of C on a coarse mesh, and recommend one."""
    options.refuse_launcher("tune")

    from ..base.outputs import STILLS, check_writable, file_stem, write_bytes

    problem, chosen = options.scene_and_options(scene, given)
    path = check_writable(out or f"{file_stem(problem.name)}-tune.png", STILLS)

    from ..studies.tuning import tune

    with progress_bar(problem.name) as update:
        tuning = tune(problem, update, **{"backend": "auto", **chosen})
    path = write_bytes(path, tuning.picture(path.suffix.lower()[1:]))
    rows = [
        {
            "antidiffusion": c.constant,
            "finished": c.state is not None,
            "sharpness": c.sharpness,
            "overshoot": c.overshoot,
            "error": c.error,
        }
        for c in tuning.candidates
    ]
    if as_json:
        say_json({"scheme": tuning.scheme, "recommended": tuning.recommended, "picture": str(path), "candidates": rows})
        return
    table = [("C", "sharpness", "overshoot", "L1 error" if problem.dimensions == 1 else "")]
    for c in tuning.candidates:
        measured = ("failed", "") if c.state is None else (f"{c.sharpness:.2f}", f"{c.overshoot:.2%}")
        table.append((str(c.constant or "none"), *measured, "" if c.error is None else f"{c.error:.4g}"))
    say_table(table)
    say(f"Recommended: --antidiffusion {tuning.recommended:g}. The results are side by side in {path}")
