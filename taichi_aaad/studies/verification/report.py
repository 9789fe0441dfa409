"""The findings, and the one HTML file that holds them."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape

from PIL import Image

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #14181f; max-width: 1100px; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 2.2em; border-bottom: 1px solid #dfe3ea }
img { max-width: 100%; display: block; margin: 1em 0 }
table { border-collapse: collapse; margin: 1em 0; font-variant-numeric: tabular-nums }
caption { text-align: left; color: #5b6472; white-space: nowrap }
th, td { padding: .2em 1.2em .2em 0; text-align: left; vertical-align: top; border-bottom: 1px solid #dfe3ea }
.pass { color: #23884a; font-weight: bold } .FAIL { color: #c01818; font-weight: bold }
"""
_CREDIT = (
    "The method and examples are those of Shaoshuai Chu, Igor Kliakhandler and Alexander Kurganov, "
    "“Adaptive Artificial Anti-Diffusion Methods for Hyperbolic Systems of Conservation Laws”. "
    "The runs use our safeguards, which the paper does not have."
)


@dataclass(frozen=True)
class Claim:
    statement: str
    evidence: str
    passed: bool

    @property
    def verdict(self) -> str:
        return "pass" if self.passed else "FAIL"


@dataclass
class Section:
    name: str
    heading: str
    claims: list[Claim] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)  # HTML

    def claim(self, statement: str, evidence: str, passed: object) -> None:
        self.claims.append(Claim(statement, evidence, bool(passed)))

    def note(self, text: str) -> None:
        self.parts.append(f"<p>{escape(text)}</p>")

    def table(self, caption: str, head: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        lines = [_row("th", head), *(_row("td", row) for row in rows)]
        self.parts.append(f"<table><caption>{escape(caption)}</caption>{''.join(lines)}</table>")

    def picture(self, description: str, png: bytes) -> None:
        small = io.BytesIO()
        Image.open(io.BytesIO(png)).convert("RGB").save(small, "webp", quality=90)
        source = f"data:image/webp;base64,{base64.b64encode(small.getvalue()).decode()}"
        self.parts.append(f'<img alt="{escape(description)}" src="{source}">')


def _row(tag: str, cells: Sequence[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"


def to_html(sections: Sequence[Section], setup: str) -> str:
    claims = [claim for section in sections for claim in section.claims]
    body = [
        "<h1>taichi-aaad against the paper</h1>",
        f"<p><b>{sum(claim.passed for claim in claims)} of {len(claims)} claims pass.</b> {escape(setup)}</p>",
        f"<p>{escape(_CREDIT)}</p><table>",
    ]
    for section in sections:
        verdict = "pass" if all(claim.passed for claim in section.claims) else "FAIL"
        link = f'<a href="#{section.name}">{escape(section.heading)}</a>'
        body.append(f'<tr><td class="{verdict}">{verdict}</td><td>{link}</td></tr>')
    body.append("</table>")
    for section in sections:
        body.append(f'<h2 id="{section.name}">{escape(section.heading)}</h2><table>')
        body += [
            f'<tr><td class="{c.verdict}">{c.verdict}</td>'
            f"<td>{escape(c.statement)}</td><td>{escape(c.evidence)}</td></tr>"
            for c in section.claims
        ]
        body += ["</table>", *section.parts]
    head = f'<meta charset="utf-8"><title>taichi-aaad against the paper</title><style>{_STYLE}</style>'
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n' + "\n".join(body) + "\n</body></html>\n"
