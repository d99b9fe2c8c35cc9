"""Typesetting plain text that a program wrote: a law's sentence, a quantity or a parameter.

The evidence keeps the text as it was typed, because baselines pair measurements by their names.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from verify.engine.report.numbers import brief

Level = Literal["base", "sub", "sup"]

_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_SCRIPT = re.compile(
    # A subscript is one character on one letter, so that snake_case is left alone.
    r"(?<![A-Za-z0-9_]{2})(?<=[^\s\d_])_(?P<sub>[^\W_])(?![A-Za-z0-9_])"
    r"|(?<=[^\s^])\^(?:[({](?P<group>[^(){}^]{1,16})[)}]"
    rf"|(?P<sup>[-−]\d/\d|[-−]?(?:{_NUMBER}|[a-zα-ω][₀-₉]?))(?![A-Za-z0-9^]))"
)
_HATTED = r"[\u0300-\u036f]*"
_LETTER = re.compile(rf"(?<![A-Za-z])([A-Za-z]{_HATTED})(?![A-Za-z])")
# A lone letter, unless it is a word, an option, a unit or part of an abbreviation or a name.
_VARIABLE = re.compile(
    r"(?<![A-Za-zÀ-ɏ_'’.\\\u0300-\u036f])(?<!\s-)(?<!\d )"
    rf"([B-HJ-Zb-zÊŜ]{_HATTED}|[aA](?=[ₙ₀-₉]| [=+−]|$))"
    r"(?![A-Za-zÀ-ɏ0-9_\u0300-\u036f]|\.[A-Za-z]|(?<=\de)[-+]\d)"
)
_EXPONENT = re.compile(r"(?<![\w.=])\d(?:\.\d+)?e[-+]\d\d?(?![\w]|\.\d)")
_MINUS = re.compile(r"(?<![^\s(\[·])-(?=\d)|(?<=\d )-(?= \d)")
_NAMED_AFTER = "bernoulli cauchy gaussian gumbel laplace pareto poisson rademacher weibull"
_SPELLINGS = {name: name.capitalize() for name in _NAMED_AFTER.split()} | {"glm": "GLM"}
_GREEK = dict(
    zip(
        "alpha beta gamma delta epsilon eta theta kappa lambda mu nu rho sigma tau phi".split(),  # noqa: SIM905
        "αβγδεηθκλμνρστφ",
        strict=True,
    )
)
_PREPOSITIONS = ("of", "for", "in", "on", "at", "to", "given")


class Span(NamedTuple):
    text: str
    level: Level
    is_italic: bool


def spans(text: str) -> Iterator[Span]:
    """The text in pieces, each with the way to set it.

    >>> [(span.text, span.level) for span in spans("E_x·n^-0.2")]
    [('E', 'base'), ('x', 'sub'), ('·', 'base'), ('n', 'base'), ('−0.2', 'sup')]
    """
    order: tuple[Level, ...] = ("base", "sub", "sup", "sup")
    for place, part in enumerate(_SCRIPT.split(text)):
        if not part:
            continue
        level, part = order[place % 4], _with_numbers_set(part)
        pieces = _VARIABLE.split(part) if level == "base" else _LETTER.split(part.replace("-", "−"))
        yield from (Span(piece, level, k % 2 == 1) for k, piece in enumerate(pieces) if piece)


def _with_numbers_set(text: str) -> str:
    text = _EXPONENT.sub(lambda found: brief(float(found[0]), len(found[0].split("e")[0])), text)
    return _MINUS.sub("−", text).replace("+ −", "− ")


def with_capitals(text: str) -> str:
    """
    >>> with_capitals("poisson X, a glm fit, stats.poisson(2)")
    'Poisson X, a GLM fit, stats.poisson(2)'
    """
    return re.sub(
        r"""(?<![\w.'"=/:])[a-z]+(?![\w(/:]|\.\w)""", lambda w: _SPELLINGS.get(w[0], w[0]), text
    )


def value_words(value: str) -> str:
    """A parameter's value may be the name of a class or of a function.

    >>> [value_words(value) for value in ("DyadicPareto", "heavy_tails", "poisson", "dCRT")]
    ['Dyadic Pareto', 'heavy tails', 'Poisson', 'dCRT']
    """
    return with_capitals(re.sub(r"(?<=[a-z]{2})(?:_(?=[a-z]{2})|(?=[A-Z][a-z]{2}))", " ", value))


def parameter_words(name: str) -> str:
    """A Python name in words. A field of a field is named after its nearest owner.

    >>> [parameter_words(name) for name in ("spread_y", "pair.noise.shape", "beta_1", "fit_for_y")]
    ['spread of Y', 'shape of the noise', 'β_1', 'fit for Y']
    """
    if not re.fullmatch(r"\w+(\.\w+)*", name):
        return name
    *owners, last = map(_field_words, name.split("."))
    if not owners:
        return last
    if last.isdigit():
        return f"{owners[-1]}_{last}" if len(owners[-1] + last) == 2 else f"{owners[-1]} {last}"
    is_noun = len(owners[-1].split("_")[0]) > 1 and not owners[-1].isdigit()
    return f"{last} of {'the ' * is_noun}{owners[-1]}"


def setting(parameters: Mapping[str, float | str]) -> str:
    """
    >>> setting({"size_ratio": 0.25, "errors": "skewed"})
    'size ratio = 0.25, errors = skewed'
    """
    return ", ".join(
        f"{parameter_words(name)} = {value if isinstance(value, str) else brief(value)}"
        for name, value in parameters.items()
    )


def _field_words(name: str) -> str:
    words = [_GREEK.get(word, word) for word in name.split("_") if word] or [name]
    if len(words) == 2 and len(words[0]) == len(words[1]) == 1:
        return "_".join(words)
    if len(words) > 1 and words[-1] in ("x", "y", "z"):
        words[-1] = "of " * (words[-2] not in _PREPOSITIONS) + words[-1].upper()
    return " ".join(words)
