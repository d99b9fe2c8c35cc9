"""A paper's TeX in the forms that a claim takes: prose for a statement, plain text for a title."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass

from pylatexenc import latex2text

from verify.engine.report.text import references
from verify.engine.report.text.macros import expanded, joined
from verify.engine.report.text.prose import can_be_typeset
from verify.engine.report.text.standard import DISPLAYS, lines
from verify.manuscript.definitions import Macro, expand, reached
from verify.manuscript.source import BREAK, Stream, Tokens, is_word, text_of, tokens_of

_NAMING = (r"\cref", r"\Cref", r"\autoref", r"\Autoref", r"\vref", r"\thref", r"\prettyref")
REFERENCES = (r"\ref", r"\eqref", r"\labelcref", r"\subref", *_NAMING)
_CITATION = re.compile(r"\\(?:[cC]ite[a-z]*|(?:text|paren|auto|foot)cite)")
# Commands that add nothing to the words, by the number of arguments that go with them.
_SILENT = dict.fromkeys(
    (r"\index", r"\vspace", r"\hspace", r"\color", r"\textcolor", r"\todo", r"\marginpar",
     r"\label", r"\thanks", r"\hypertarget", r"\hyperlink", r"\footnotetext"), 1,
) | {
    "\\" + name: 0
    for name in """
    em it bf rm sc sf sl tt normalfont upshape itshape bfseries scshape tiny scriptsize small
    footnotesize normalsize large Large LARGE huge noindent indent smallskip medskip bigskip hfill
    vfill leavevmode protect relax centering sloppy allowdisplaybreaks nobreak newpage pagebreak
    nopagebreak begingroup endgroup ignorespaces unskip qed qedhere footnotemark / - @ textup
    textnormal textsf texttt textmd mbox hbox text underline
    """.split()  # noqa: SIM905
} | {r"\setlength": 2}  # fmt: skip
_CLOSING = {"$": "$", r"\(": r"\)", r"\[": r"\]"}
_KNOWN = latex2text.get_default_latex_context_db()
_HELD = 0xF0000  # private characters stand for what the converter must not touch
logging.getLogger("pylatexenc").setLevel(logging.ERROR)


@dataclass
class Label:
    kind: str  # the word that \cref puts before its number, which is none for an equation
    number: str  # TeX


class Wording:
    """Converts a paper's texts, and gathers the macros and the numbers that they need."""

    def __init__(self, labels: Mapping[str, Label]) -> None:
        self._labels = labels
        self._kept: dict[str, Macro] = {}
        self.numbers: dict[str, str] = {}

    @property
    def macros(self) -> dict[str, str]:
        return {name[1:]: _tex(macro.body) for name, macro in sorted(self._kept.items())}

    def keep_notation(self, macros: dict[str, Macro]) -> None:
        """Also the macros that no statement needs but a formula could, for the author's checks."""
        for name, macro in macros.items():
            is_notation = len(macro.body) == 1 or any(map(is_word, macro.body))
            if is_notation and re.fullmatch(r"\\(?!the|end)[A-Za-z]+", name):
                bodies = {key: _tex(each.body) for key, each in reached(name, macros).items()}
                if can_be_typeset(expanded(name + "{x}" * len(macro.arguments), bodies)):
                    self._keeps(name, macros)

    def prose(self, tokens: Tokens, macros: dict[str, Macro], place: str) -> str:
        """Formulas and references stay TeX, and each display has lines of its own."""
        text, held = self._text(Stream(tokens, place), macros, keeps_macros=True)
        text = re.sub(r"\n\s*\n", BREAK, text.replace("$", r"\$").replace("\xa0", " "))
        text = BREAK.join(filter(None, (" ".join(each.split()) for each in text.split(BREAK))))

        def restored(found: re.Match[str]) -> str:
            tex = held[ord(found[2]) - _HELD]
            if tex.startswith((r"\begin", "$$")):
                return f"\n{tex}\n"
            if tex.startswith("$") and found.string[found.end() :][:1].isdigit() and not found[3]:
                tex = rf"\({tex[1:-1]}\)"  # before a digit, a dollar sign is read as money
            return found[1] + tex + found[3]

        blocks = (
            re.sub(rf"( ?)([{chr(_HELD)}-\U000ffffd])( ?)", restored, b) for b in text.split(BREAK)
        )
        return BREAK.join(re.sub(r"\s*\n\s*", "\n", block).strip() for block in blocks)

    def plain(self, tokens: Tokens, macros: dict[str, Macro]) -> str:
        text, held = self._text(Stream(tokens), macros, keeps_macros=False)
        for place, tex in enumerate(held):
            tex = references.replaced(references.with_numbers(tex, self.numbers), references.shown)
            if tex.startswith("$"):
                tex = _converted(" ".join(lines(tex.strip("$"))))
            text = text.replace(chr(_HELD + place), tex)
        return " ".join(text.split())

    def _text(
        self, stream: Stream, macros: dict[str, Macro], *, keeps_macros: bool
    ) -> tuple[str, list[str]]:
        """Unicode text, and the TeX that each private character in it stands for."""
        done: list[str] = []
        held: list[str] = []

        def hold(tex: str) -> None:
            done.append(chr(_HELD + len(held)))
            held.append(tex)

        for token in stream:
            if is_word(token) and token != r"\xspace":
                stream.skip_spaces()
            if token in macros and expand(token, macros[token], stream):
                continue
            if found := _formula(token, stream):
                opening, inside, closing = found
                if tex := self._mathematics(inside, macros, keeps_macros=keeps_macros):
                    # Text in a formula can have dollar signs of its own.
                    is_nested = opening == "$" and "$" in tex.replace(r"\$", "")
                    hold(rf"\({tex}\)" if is_nested else opening + tex + closing)
            elif tex := self._reference(token, stream):
                hold(tex)
            elif token in _SILENT:
                for _ in range(_SILENT[token]):
                    stream.take("*")
                    stream.option()
                    stream.argument()
            elif token == r"\xspace":
                done.append(" " * (stream.peek()[:1] not in ",.;:!?')-}/~"))
            elif token == r"\texorpdfstring":
                typeset, _ = stream.argument(), stream.argument()
                stream.push(typeset)
            elif token == r"\footnote":
                stream.push([" ", "(", *stream.argument(), ")"])
            elif token in ("\\\\", r"\newline", r"\par"):
                done.append(BREAK if token == r"\par" else " ")
                stream.option()
            elif token in (r"\begin", r"\end"):
                stream.name()
            elif is_word(token) and not _KNOWN.get_macro_spec(token[1:]):
                hold(token + " " * stream.peek().isalpha())  # for the author to see
            else:
                done.append(token)
        return _converted(joined(done)), held

    def _mathematics(self, tokens: Tokens, macros: dict[str, Macro], *, keeps_macros: bool) -> str:
        stream, done = Stream(tokens), []
        for token in stream:
            if token in macros and not (keeps_macros and self._keeps(token, macros)):
                if expand(token, macros[token], stream):
                    continue
            elif token == r"\label":
                key = stream.name()
                done.append(rf"\label{{{key}}}" * bool(self._number(key)))
                continue
            done.append(self._reference(token, stream, in_formula=True) or token)
        return _tex(done)

    def _keeps(self, name: str, macros: dict[str, Macro]) -> bool:
        """A `Paper` has one meaning for each macro, and no optional arguments."""
        needed = reached(name, macros)
        if is_kept := all(
            set(macro.arguments) <= {"m"} and self._kept.get(each, macro) == macro
            for each, macro in needed.items()
        ):
            self._kept |= needed
        return is_kept

    def _reference(self, command: str, stream: Stream, *, in_formula: bool = False) -> str:
        if _CITATION.fullmatch(command):
            stream.take("*")
            notes = [plain(text_of(note)) for note in iter(stream.option, None)]
            command = command if command in (r"\citep", r"\citet") else r"\cite"
            return command + "".join(f"[{note}]" for note in notes) + f"{{{stream.name()}}}"
        if command not in REFERENCES:
            return ""
        stream.take("*")
        named = []
        for key in map(str.strip, stream.name().split(",")):
            kind = self._labels[key].kind if self._number(key) else None
            if command in _NAMING and kind and not in_formula:
                named.append(rf"{kind} \ref{{{key}}}")
            else:
                is_equation = command == r"\eqref" or (command in _NAMING and kind == "")
                named.append(rf"\{'eq' * is_equation}ref{{{key}}}")
        last = ", " if in_formula else " and "
        return last.join(filter(None, [", ".join(named[:-1]), named[-1]]))

    def _number(self, key: str) -> str:
        if key in self._labels and (number := plain(self._labels[key].number)):
            self.numbers[key] = number
        return self.numbers.get(key, "")


def plain(tex: str) -> str:
    r"""
    >>> plain(r"\textbf{H\"older}--$\alpha$")
    'Hölder–α'
    """
    return Wording({}).plain(tokens_of(tex), {})


def _formula(token: str, stream: Stream) -> tuple[str, Tokens, str] | None:
    """The formula that a token opens, between the delimiters that prose gives it."""
    if token == "$" and stream.take("$"):
        inside = stream.until("$")
        stream.take("$")
        return "$$", inside, "$$"
    if token in _CLOSING:
        dollars = "$$" if token == r"\[" else "$"
        return dollars, stream.until(_CLOSING[token]), dollars
    if token == r"\ensuremath":
        return "$", stream.argument(), "$"
    if token == r"\begin":
        if (name := stream.name()) == "math":
            return "$", stream.body(name), "$"
        if name.rstrip("*") in DISPLAYS:
            return f"\\begin{{{name}}}\n", stream.body(name), f"\n\\end{{{name}}}"
        stream.push(["{", name, "}"])
    return None


def _tex(tokens: Tokens) -> str:
    """On one line. A space that ends it would escape the dollar sign after it."""
    tex = " ".join(joined(tokens).split())
    return tex + " {}" if re.search(r"(?<!\\)(\\\\)*\\$", tex) else tex


def _converted(tex: str) -> str:
    converter = latex2text.LatexNodes2Text(latex_context=_KNOWN, strict_latex_spaces=True)
    try:
        return str(converter.latex_to_text(tex))
    except Exception:  # its errors for a command that lacks an argument share no base class
        return tex
