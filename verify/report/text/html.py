"""HTML templates, in which every value is escaped and `prose` typesets mathematics."""

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from verify.report.text.mathml import to_mathml
from verify.report.text.prose import Piece, paragraphs


def environment(package: str = "verify.report") -> Environment:
    """Templates from a package's `templates` folder. They may include "base.css"."""
    loaders = [PackageLoader(name) for name in dict.fromkeys([package, "verify.report"])]
    templates = Environment(
        loader=ChoiceLoader(loaders),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(prose=prose, phrase=phrase)
    return templates


def prose(text: str) -> Markup:
    """Prose as paragraphs."""
    return Markup().join(Markup("<p>{}</p>").format(_line(each)) for each in paragraphs(text))


def phrase(text: str) -> Markup:
    """Prose run together, for use inside a sentence or a cell."""
    return Markup(" ").join(map(_line, paragraphs(text)))


def _line(pieces: list[Piece]) -> Markup:
    return Markup().join(map(_piece, pieces))


def _piece(piece: Piece) -> Markup:
    if piece.kind == "text":
        return escape(piece.content)
    formula = Markup(to_mathml(piece.content, display=piece.kind == "display"))
    if piece.kind == "inline":
        return formula
    return Markup('<span class="display">{}</span>').format(formula)
