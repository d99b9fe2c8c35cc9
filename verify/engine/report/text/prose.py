"""Finding the mathematics in prose: TeX between dollar signs."""

import re
from collections.abc import Callable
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
    return [_pieces(block) for block in _blocks(prose)]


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
    if not can_be_typeset(tex):
        return Piece("text", found[0])
    return Piece("display" if found["display"] else "inline", tex)


def can_be_typeset(tex: str) -> bool:
    return is_well_formed(tex) and to_mathml(tex) is not None


def with_formulas(prose: str, change: Callable[[str], str]) -> str:
    """The same prose, with each formula's TeX passed through `change`."""

    def changed(found: re.Match[str]) -> str:
        if not (tex := found["display"] or found["inline"]):
            return found[0]
        dollars = "$$" if found["display"] else "$"
        return dollars + change(tex).strip() + dollars

    return "\n\n".join(_MARKED.sub(changed, block) for block in _blocks(prose))


def literal(text: str) -> str:
    """Prose that reads as `text`, for a name that may hold dollar signs."""
    return text.replace("$", r"\$")


def sentence(text: str) -> str:
    """With a full stop, unless it is blank or has an ending of its own.

    >>> [sentence(text) for text in ("Any law", "Any law. ", "Which law?", " ")]
    ['Any law.', 'Any law.', 'Which law?', '']
    """
    text = text.strip()
    return text if not text or text.rstrip("”\"')").endswith(tuple(".?!…")) else f"{text}."


def _blocks(prose: str) -> list[str]:
    blocks = (" ".join(block.split()) for block in re.split(r"\n\s*\n", prose))
    return list(filter(None, blocks))
