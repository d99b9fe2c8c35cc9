r"""LaTeX templates, in which every value is escaped and `prose` typesets mathematics.

Templates write `<< value >>`, `<% statement %>` and `<# comment #>`, leaving braces to TeX.
The output needs amsmath, amssymb and graphicx.
"""

import re

from jinja2 import Environment, PackageLoader, StrictUndefined

from verify.engine.report.text import characters, references, standard
from verify.engine.report.text.names import Span, spans, with_capitals
from verify.engine.report.text.prose import Piece, paragraphs, sentence

_LEVELS = {"base": "%s", "sub": r"\textsubscript{%s}", "sup": r"\textsuperscript{%s}"}
_LONGEST_WORD = 16  # characters; a longer one may break anywhere rather than cross the margin
# A display that is wider than its column shrinks to fit.
_DISPLAY = (
    r"\[\sbox0{$\displaystyle %s$}\dimen0=\dimexpr\linewidth-2em\relax"
    r"\ifdim\wd0>\dimen0 \resizebox{\dimexpr\linewidth-2em}{!}{\usebox0}\else\usebox0\fi\]"
)


class Tex(str):
    """Finished LaTeX, which a template does not escape again."""


def environment(package: str = "verify.engine.report") -> Environment:
    """Templates from a package's `templates` folder."""
    templates = Environment(
        loader=PackageLoader(package),
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        finalize=escape,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(prose=prose, phrase=phrase, sentence=sentence, code=code)
    templates.filters.update(quantity=quantity, note=note, tex=Tex)
    return templates


def escape(value: object) -> Tex:
    r"""Plain text as ASCII LaTeX, within one paragraph.

    >>> print(escape("5% of δ ≤ 1"))
    5\% of \ensuremath{\delta} \ensuremath{\leq} 1
    """
    if isinstance(value, Tex):
        return value
    return Tex(" ".join(map(_word, re.split(r"[ \t\r\n]+", str(value)))))


def quantity(name: str) -> Tex:
    """The plain name of a law, a quantity or an axis, typeset."""
    return note(with_capitals(name))


def note(text: str) -> Tex:
    """A line of plain text, typeset. It may quote a command, so its words stay as they are."""
    return Tex("".join(map(_span, spans(text))))


def code(text: str) -> Tex:
    """A command or an error message in typewriter type, with its lines and straight quotes."""
    lines = (escape(line) for line in text.splitlines() if line.strip())
    straight = (re.sub(r"(?<!\\)'", r"\\textquotesingle{}", line) for line in lines)
    return Tex(r"\texttt{" + "\\newline\n".join(straight) + "}")


def prose(text: str) -> Tex:
    """Prose as paragraphs."""
    return Tex("\n\n".join("".join(map(_piece, each)) for each in paragraphs(text)))


def phrase(text: str) -> Tex:
    """Prose run together with no displays, for use inside a sentence, a caption or a cell."""
    lines = (
        "".join(_piece(p._replace(kind="inline") if p.kind == "display" else p) for p in each)
        for each in paragraphs(text)
    )
    return Tex(" ".join(lines))


def _span(span: Span) -> str:
    text = escape(span.text)
    return _LEVELS[span.level] % (rf"\textit{{{text}}}" if span.is_italic else text)


def _word(word: str) -> str:
    letters = [characters.in_text(cluster) for cluster in characters.clusters(word)]
    is_long = sum(12 if "U+" in letter else 1 for letter in letters) > _LONGEST_WORD
    # TeX reads a line whole, and a very long one would overflow its buffer.
    joints = [
        ("\\penalty200%\n\\relax{}" if place % 50 == 49 else r"\penalty200{}") if is_long else ""
        for place in range(len(letters) - 1)
    ]
    joined = "".join(a + b for a, b in zip(letters, [*joints, ""], strict=False))
    return re.sub(r"([-,'])(?=\1)", r"\1{}", joined)  # "--" is two hyphens, not a dash


def _piece(piece: Piece) -> str:
    if piece.kind == "text":
        return escape(piece.content)
    if piece.kind == "reference":
        return references.in_latex(piece.content, escape)
    lines = standard.lines(piece.content)
    if piece.kind == "display" and len(lines) > 1:
        lines = (r"\begin{gathered}{}" + r" \\{} ".join(lines) + r"\end{gathered}",)
    formula = references.replaced(
        r"\quad ".join(lines), lambda each: rf"\text{{{references.in_latex(each, escape)}}}"
    )
    formula = "".join(map(_in_formula, formula))
    if r"\mathscr" in formula:  # the paper may not load a script alphabet
        formula = r"\ifdefined\mathscr\else\let\mathscr\mathcal\fi " + formula
    formula = re.sub(r"\\mathbb(?= ?\{?\d)", r"\\mathbf", formula)  # amssymb has no such digits
    return f"${formula}$" if piece.kind == "inline" else _DISPLAY % formula


def _in_formula(sign: str) -> str:
    return sign if sign.isascii() else rf"{{\text{{{characters.in_text(sign)}}}}}"
