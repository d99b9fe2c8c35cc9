"""Prose: paragraphs of plain text, with TeX mathematics between dollar signs."""

import re
from typing import Literal, NamedTuple

from verify.engine.report.text.formulas import is_well_formed
from verify.engine.report.text.mathml import to_mathml

# Pandoc's rule: no space just inside either dollar sign, and no digit after the closing one.
_MARKED = re.compile(
    r"\\\$"
    r"|\$\$(?P<display>(?:\\.|[^\\$])+)\$\$"
    r"|\$(?! )(?P<inline>(?:\\.|[^\\$])+)(?<! )\$(?!\d)"
)


class Piece(NamedTuple):
    kind: Literal["text", "inline", "display"]
    content: str


def paragraphs(prose: str) -> list[list[Piece]]:
    """Split at blank lines, then at dollar signs. What cannot be typeset stays literal text.

    >>> [piece.kind for piece in paragraphs("Let $x^2$ cost $5 and $10.")[0]]
    ['text', 'inline', 'text']
    """
    blocks = (" ".join(block.split()) for block in re.split(r"\n\s*\n", prose))
    return [_pieces(block) for block in blocks if block]


def _pieces(paragraph: str) -> list[Piece]:
    pieces, start = [], 0
    for found in _MARKED.finditer(paragraph):
        pieces += [Piece("text", paragraph[start : found.start()]), _marked(found)]
        start = found.end()
    pieces.append(Piece("text", paragraph[start:]))
    return [piece for piece in pieces if piece.content]


def _marked(found: re.Match[str]) -> Piece:
    tex = found["display"] or found["inline"]
    if tex is None:
        return Piece("text", "$")
    if not (is_well_formed(tex) and to_mathml(tex, display=bool(found["display"]))):
        return Piece("text", found[0])
    return Piece("display" if found["display"] else "inline", tex)
