"""HTML templates, in which every value is escaped and `prose` typesets mathematics."""

import re

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from verify.engine.report.text import references
from verify.engine.report.text.mathml import to_mathml
from verify.engine.report.text.names import Span, spans, with_capitals
from verify.engine.report.text.prose import Piece, paragraphs, sentence, unlinked_lines

# A browser would break the line between a formula and its brackets or full stop.
_PUNCTUATED = re.compile(r"[(“]*<math\b.*?</math>[-.,:;?!)”]*")


def environment(package: str = "verify.engine.report") -> Environment:
    """Templates from a package's `templates` folder. They may include "base.css"."""
    loaders = [PackageLoader(name) for name in dict.fromkeys([package, "verify.engine.report"])]
    templates = Environment(
        loader=ChoiceLoader(loaders),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        prose=prose, phrase=phrase, curled=curled, quantity=quantity, note=note, sentence=sentence
    )
    return templates


def prose(text: str) -> Markup:
    """Prose as paragraphs."""
    return Markup().join(Markup("<p>{}</p>").format(_line(each)) for each in paragraphs(text))


def phrase(text: str) -> Markup:
    """Prose run together, for use inside a sentence or a cell."""
    return Markup(" ").join(map(_line, paragraphs(text)))


def quantity(name: str) -> Markup:
    """The plain name of a law, a quantity or an axis, typeset."""
    return note(with_capitals(name))


def note(text: str) -> Markup:
    """A line of plain text, typeset. It may quote a command, so its words stay as they are."""
    return Markup().join(map(_span, spans(curled(text))))


def curled(text: str) -> str:
    """Typographic apostrophes, where one cannot be a prime or a quotation mark."""
    text = re.sub(r"(?<=[A-Za-z]{2})'(?=[st]\b)|(?<=[A-Z])'(?=s )", "’", text)
    return text if re.search(r"(?<!\w)'", text) else re.sub(r"(?<=[a-z]s)'(?= )", "’", text)


def _span(span: Span) -> Markup:
    text = Markup("<var>{}</var>").format(span.text) if span.is_italic else escape(span.text)
    return text if span.level == "base" else Markup("<{0}>{1}</{0}>").format(span.level, text)


def _line(pieces: list[Piece]) -> Markup:
    return Markup(
        _PUNCTUATED.sub(r'<span class="whole">\g<0></span>', "".join(map(_piece, pieces)))
    )


def _piece(piece: Piece) -> Markup:
    if piece.kind == "text":
        return escape(curled(piece.content))
    if piece.kind == "reference":
        return escape(references.shown(piece.content))
    is_display = piece.kind == "display"
    lines = [Markup(to_mathml(line, display=is_display)) for line in unlinked_lines(piece.content)]
    return Markup().join(map(_display, lines)) if is_display else Markup(" ").join(lines)


def _display(formula: Markup) -> Markup:
    """A table cannot break across lines, so it scrolls if the page is too narrow."""
    style = Markup(' style="overflow:auto hidden;padding:.2em 0"') * ("<mtable" in formula)
    return Markup('<span class="display"{}>{}</span>').format(style, formula)
