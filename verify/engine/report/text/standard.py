"""A formula as authors write it, rewritten in the small part of TeX that both formats can set.

Synonyms and the commands of common packages are written out, and an environment such as `align`
becomes one that can stand in a box, so that it steps none of the paper's counters.
"""

import re
from collections import deque
from functools import lru_cache

from verify.engine.report.text import formulas, references
from verify.engine.report.text.macros import argument, expanded, joined

_ALIGNED = ("align", "flalign", "alignat", "eqnarray", "split", "aligned", "alignedat")
_GATHERED = ("gather", "multline", "multlined", "gathered")
DISPLAYS = ("equation", "displaymath", "align", "flalign", "alignat", "eqnarray", *_GATHERED[:2])

_SYNONYMS = {
    name: body
    for names, body in {
        "bm pmb bold": r"\boldsymbol{#1}", "mathbbm mathds Bbb": r"\mathbb{#1}",
        "textnormal textup textsc textsf hbox": r"\text{#1}", "emph textsl": r"\textit{#1}",
        "Bar": r"\bar{#1}", "Hat": r"\hat{#1}", "Tilde": r"\tilde{#1}", "Vec": r"\vec{#1}",
        "widebar": r"\overline{#1}", "widecheck": r"\check{#1}", "cfrac": r"\dfrac{#1}{#2}",
        "nicefrac sfrac": "{#1}/{#2}", "coloneqq coloneq": ":=", "eqqcolon": "=:",
        "vcentcolon": ":", "dotsc dotso": r"\ldots", "dotsb dotsm dotsi": r"\cdots",
        "lnot": r"\neg", "intercal": r"\top", "dag": r"\dagger", "Box": r"\square",
        "arg": r"\operatorname{arg}", "mod": r"\quad\operatorname{mod}", "mleft": r"\left",
        "mright": r"\right", "MoveEqLeft": "",
        "enspace thickspace medspace": r"\;", "thinspace": r"\,",
        "mathnormal mathclap mathllap mathrlap smash boxed mathord mathopen mathclose": "{#1}",
        "lefteqn shoveleft shoveright": "{#1}", "intertext shortintertext": r"\text{#1}\\",
        "nonumber notag xspace allowbreak nobreak displaybreak qedhere protect relax hfill "
        "scriptscriptstyle normalfont upshape tiny scriptsize footnotesize small normalsize": "",
    }.items()
    for name in names.split()
}  # fmt: skip
_SWITCHES = {
    rf"\{name}": rf"\math{name}" for name in ("rm", "bf", "it", "sf", "tt", "cal")
}  # fmt: skip
_UNSEEN = (r"\vspace", r"\vphantom", r"\color", r"\textcolor")  # with their first argument
_GAPS = (r"\hspace", r"\mspace", r"\phantom", r"\hphantom")
_LIMITS = (r"\limits", r"\nolimits")
_LENGTH = r" ?-?[\d.]+ ?[a-z]{2} ?"  # which may follow the end of a row
_KERN = re.compile(rf"\\(?:m?kern|[mh]skip){_LENGTH}")
_TOKEN = re.compile(
    rf"{references.PATTERN}|\\\\\*?(?: ?\[{_LENGTH}\])?|{formulas.TOKEN_OR_BOUND.pattern}",
    re.DOTALL,
)


@lru_cache(maxsize=4096)
def lines(tex: str) -> tuple[str, ...]:
    r"""The formulas that a display stacks. What cannot be rewritten is returned as it came.

    >>> print(*lines(r"\begin{gather} \bm x \tag{A} \\ \text{if $y$} \end{gather}"), sep="\n")
    \boldsymbol{x} \qquad\text{(A)}
    {\text{if }y}
    """
    tokens = deque(_TOKEN.findall(expanded(_KERN.sub(" ", tex), _SYNONYMS).strip()))
    try:
        if tokens and _name(tokens[0]) in DISPLAYS:
            found = _environment(tokens.popleft(), tokens)
            return (tex,) if tokens else tuple(found)
        return (_with_number(*_unnumbered(list(tokens)), r"\qquad"),)
    except (IndexError, RecursionError):
        return (tex,)


def _name(token: str) -> str:
    return token[7:-1].rstrip("*") if token.startswith(r"\begin{") else ""


def _environment(opening: str, tokens: deque[str]) -> list[str]:
    """Takes the rest of the environment from `tokens`."""
    name, columns = _name(opening), ""
    if name in ("alignat", "alignedat", "array", "subarray"):
        columns = "{" + re.sub(r"@\{.*?\}|[| ]", "", "".join(argument(tokens))) + "}"
    rows: list[list[str]] = [[]]
    depth = 0
    while (token := tokens.popleft()) != opening.replace("begin", "end", 1) or depth:
        depth += (token == "{" or bool(_name(token))) - token.startswith(("}", r"\end{"))
        if token.startswith("\\\\") and not depth:
            rows.append([])
        elif not (token == "&" and not depth and name == "eqnarray" and "&" in rows[-1]):
            rows[-1].append(token)
    filled = [row for row in map(_unnumbered, rows) if any(row)]
    is_aligned = name in _ALIGNED and any("&" in row for row in rows)
    is_alone = len(rows) == rows[0].count("&") == 1 and not any(map(_name, rows[0]))
    if name in DISPLAYS and is_aligned and is_alone:  # outside a table, it can break across lines
        filled, is_aligned = [_unnumbered([t for t in rows[0] if t != "&"])], False
    if name in DISPLAYS and not is_aligned:
        return [_with_number(formula, number, r"\qquad") for formula, number in filled]
    # A row's number goes in a column after the last.
    counts = [row.count("&") for row in rows if any(_unnumbered(row))]
    last = max(counts, default=0) // 2 * 2 + 2
    cells = (
        _with_number("{}" * formula.startswith(("[", "*")) + formula, number, "&" * (last - count))
        for (formula, number), count in zip(filled, counts, strict=True)
    )
    name = "aligned" if name in _ALIGNED else "gathered" if name in _GATHERED else name
    name = {"dcases": "cases", "subarray": "array"}.get(name, name)
    body = r" \\ ".join(cells)
    return [rf"\begin{{{name}}}{columns * (name == 'array')} {body} \end{{{name}}}"]


def _unnumbered(row: list[str]) -> tuple[str, str]:
    """A row rewritten, and the number that its tag or its label gives it."""
    tokens, kept, tag, label = deque(row), [], "", ""
    while tokens:
        if (token := tokens.popleft()) == r"\tag":
            is_bare = tokens[0] == "*" and tokens.popleft()
            words = argument(tokens)
            tag = _words(r"\text", deque(words if is_bare else ["(", *words, ")"]))
        elif token == r"\label":
            label = rf"\eqref{{{''.join(argument(tokens))}}}"
        else:
            kept.append(token)
    return re.sub(r"(?<!\\) +$", "", _rewritten(deque(kept)).lstrip()), tag or label


def _with_number(formula: str, number: str, gap: str) -> str:
    return f"{formula} {gap}{number}" if number else formula


def _rewritten(tokens: deque[str]) -> str:
    done: list[str] = []
    while tokens:
        token = tokens.popleft()
        if token == "{":
            tokens.appendleft(token)
            done.append(f"{{{_rewritten(deque(argument(tokens)))}}}")
        elif _name(token) and _name(token) not in DISPLAYS:
            done += _environment(token, tokens)
        elif token in formulas.WORDS and token != r"\operatorname":
            done.append(_words(token, deque(argument(tokens))))
        elif token in _SWITCHES:  # it holds to the end of its group
            done.append(f"{_SWITCHES[token]}{{{_rewritten(tokens)}}}")
        elif token == r"\ensuremath":
            tokens.extendleft(reversed(argument(tokens)))
        elif token in _UNSEEN + _GAPS:
            if argument(tokens) == ["*"]:
                argument(tokens)
            done += [r"\;"] * (token in _GAPS)
        elif token not in _LIMITS or not joined(done).rstrip().endswith("}"):
            done.append(token)
    return joined(done)


def _words(font: str, tokens: deque[str]) -> str:
    """Text in a formula, with any formula or reference in that text lifted out of it."""
    parts, letters = [], [""]
    while tokens:
        token = tokens.popleft()
        if token in ("$", r"\("):
            part = _rewritten(deque(iter(tokens.popleft, "$" if token == "$" else r"\)")))
        elif token == r"\ensuremath":
            part = _rewritten(deque(argument(tokens)))
        elif token in formulas.WORDS:
            part = _words(token, deque(argument(tokens)))
        elif token in formulas.ESCAPED or re.fullmatch(references.PATTERN, token):
            part = token
        else:
            letters += [] if token in ("{", "}", *_SWITCHES) else [token.replace("~", " ")]
            continue
        parts += [f"{font}{{{joined(letters)}}}"] * any(letters) + [part]
        letters = [""]
    if not parts:
        return f"{font}{{{joined(letters)}}}"
    return "{" + joined([*parts, *[f"{font}{{{joined(letters)}}}"] * any(letters)]) + "}"
