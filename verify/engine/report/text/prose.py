"""Finding the TeX in prose: formulas, displayed equations and references to the paper."""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple

from verify.engine.report.text import references, standard
from verify.engine.report.text.formulas import is_well_formed
from verify.engine.report.text.mathml import to_mathml

# Pandoc's rule: no space just inside either dollar sign, and no digit after the closing one.
_MARKED = re.compile(
    r"\\\$"
    r"|\$\$(?P<display>(?:\\.|[^\\$])+)\$\$"
    r"|\$(?! )(?P<inline>(?:\\.|[^\\$])+)(?<! )\$(?!\d)"
    rf"|(?P<whole>\\begin\{{(?P<name>(?:{'|'.join(standard.DISPLAYS)})\*?)\}}.*?\\end\{{(?P=name)\}})"
    r"|\\\[(?P<bracketed>(?:\\.|[^\\])+?)\\\]"
    r"|\\\((?P<enclosed>(?:\\.|[^\\])+?)\\\)"
    rf"|(?P<tie>~)?(?P<reference>{references.PATTERN})"
    r"|\\\N{WORD JOINER}"
)
# The groups that hold a formula, each with its kind and its delimiters.
_FORMULAS: dict[str, tuple[Literal["inline", "display"], str, str]] = {
    "inline": ("inline", "$", "$"), "enclosed": ("inline", r"\(", r"\)"),
    "display": ("display", "$$", "$$"), "bracketed": ("display", r"\[", r"\]"),
    "whole": ("display", "", ""),
}  # fmt: skip


class Piece(NamedTuple):
    kind: Literal["text", "inline", "display", "reference"]
    content: str


def paragraphs(prose: str) -> list[list[Piece]]:
    """Split at blank lines, then at TeX. What cannot be typeset stays literal text.

    >>> [piece.kind for piece in paragraphs("Let $x^2$ cost $5 and $10.")[0]]
    ['text', 'inline', 'text']
    """
    return [_pieces(block) for block in _blocks(prose)]


def _pieces(paragraph: str) -> list[Piece]:
    pieces, start = [], 0
    for found in _MARKED.finditer(paragraph):
        pieces += [Piece("text", paragraph[start : found.start()]), *_marked(found)]
        start = found.end()
    pieces.append(Piece("text", paragraph[start:]))
    return [piece for piece in pieces if piece.content]


def _marked(found: re.Match[str]) -> list[Piece]:
    if found["reference"]:
        tie = "\N{NO-BREAK SPACE}" * bool(found["tie"])
        return [Piece("text", tie), Piece("reference", found["reference"])]
    if not (group := _formula_group(found)):
        return [Piece("text", "$" if found[0] == r"\$" else "\\")]
    if not can_be_typeset(found[group]):
        return [Piece("text", found[0])]
    return [Piece(_FORMULAS[group][0], found[group])]


def _formula_group(found: re.Match[str]) -> str:
    return next(filter(found.group, _FORMULAS), "")


def can_be_typeset(tex: str) -> bool:
    lines = unlinked_lines(tex)
    return bool(lines) and all(is_well_formed(x) and to_mathml(x) is not None for x in lines)


def unlinked_lines(tex: str) -> list[str]:
    """The lines of a formula in standard TeX, with each reference as the text that it shows."""

    def text(reference: str) -> str:
        return rf"\text{{{re.sub('[_^&#%~]', '-', references.shown(reference))}}}"

    return [references.replaced(line, text) for line in standard.lines(tex)]


def with_text_only(prose: str, change: Callable[[str], str]) -> str:
    """The same prose, with all but its formulas and references passed through `change`."""
    done, start = [], 0
    for found in _MARKED.finditer(prose.replace("\n", "\t")):
        if found.lastgroup:
            done += [change(prose[start : found.start()]), prose[found.start() : found.end()]]
            start = found.end()
    return "".join([*done, change(prose[start:])])


def with_formulas(prose: str, change: Callable[[str], str]) -> str:
    """The same prose, with each formula's TeX passed through `change`."""

    def changed(found: re.Match[str]) -> str:
        if not (group := _formula_group(found)):
            return found[0]
        _, opening, closing = _FORMULAS[group]
        return opening + change(found[group]).strip() + closing

    return "\n\n".join(_MARKED.sub(changed, block) for block in _blocks(prose))


def literal(text: str) -> str:
    """Prose that reads as `text`, for a name that may hold dollar signs or TeX."""
    starts = rf"\\(?=[(\[]|begin\{{|(?:{references.COMMANDS})[*\[{{ ])"
    return re.sub(starts, "\\\\\N{WORD JOINER}", text).replace("$", r"\$")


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
