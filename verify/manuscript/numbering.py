"""LaTeX's counters, and the environments of theorems that step them."""

import re
from collections import defaultdict
from typing import NamedTuple

from verify.manuscript.definitions import Definitions, Macro, expand
from verify.manuscript.source import Stream, Tokens, settings, text_of, tokens_of

LEVELS = ("chapter", "section", "subsection", "subsubsection", "paragraph", "subparagraph")
_STYLES = ("arabic", "alph", "Alph", "roman", "Roman")
_WITH_CHAPTERS = re.compile(r"book|report|memoir|scrreprt|thesis|svmono")
_USUAL = ("theorem", "lemma", "proposition", "corollary", "definition")
# Classes and packages that declare theorems: those that share one counter, and what resets it.
_PRESETS = {
    "acmart": ((*_USUAL, "conjecture", "example"), "section"),
    "siam": (_USUAL, "section"),
    "lipics|oasics": ((*_USUAL, "conjecture", "example", "remark", "claim", "observation"), ""),
    r"jmlr|colt\d|alt\d|clear\d|l4dc": ((*_USUAL, "conjecture", "remark", "axiom"), ""),
}
_NUMERALS = {
    "m": 1000, "cm": 900, "d": 500, "cd": 400, "c": 100, "xc": 90, "l": 50, "xl": 40, "x": 10,
    "ix": 9, "v": 5, "iv": 4, "i": 1,
}  # fmt: skip


class Kind(NamedTuple):
    """An environment of theorems."""

    name: Tokens  # as printed
    counter: str  # empty if it has no numbers


class Numbering:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self.kinds: dict[str, Kind] = {}
        self.values: dict[str, int] = defaultdict(int)
        self._parents: dict[str, str] = {}
        self._aliases: dict[str, str] = {}
        self._loaded: set[str] = set()
        self.top = "section"
        for name in ("section", "equation", "figure", "table", "algorithm"):
            self.declare(name)
        self.declare("subsection", "section")
        self.declare("subsubsection", "subsection")

    def declare(self, counter: str, within: str = "", style: str = "arabic") -> None:
        self._parents[counter] = within
        self.show_as(counter, rf"\the{within}." * bool(within) + rf"\{style}{{{counter}}}")

    def show_as(self, counter: str, tex: str, *, everywhere: bool = True) -> None:
        self._definitions.define(rf"\the{counter}", Macro(tokens_of(tex)), everywhere=everywhere)

    def own(self, counter: str) -> str:
        """The counter that holds this one's value."""
        return self._aliases.get(counter, counter)

    def step(self, counter: str) -> str:
        """Returns the new number."""
        own = self.own(counter)
        if rf"\the{counter}" not in self._definitions.macros:  # of a class that was not read
            self.declare(counter)
        self.values[own] += 1
        below = {own}
        for _ in self._parents:
            below |= {child for child, parent in self._parents.items() if parent in below}
        self.values.update(dict.fromkeys(below - {own}, 0))
        return self.written([rf"\the{counter}"])

    def written(self, tokens: Tokens) -> str:
        """As TeX, with counters and macros written out."""
        stream, done = Stream(tokens), []
        for token in stream:
            style, macro = token[1:].lstrip("@"), self._definitions.macros.get(token)
            if token[0] == "\\" and style in (*_STYLES, "value"):
                counter = stream.name().removeprefix(r"\c@")
                done.append(styled(self.values[self.own(counter)], style))
            elif not (macro and expand(token, macro, stream)):
                done.append(token)
        return text_of(done)

    def begin_appendix(self, *, everywhere: bool = True) -> None:
        self.values.update({self.top: 0, LEVELS[LEVELS.index(self.top) + 1]: 0})
        self.show_as(self.top, rf"\Alph{{{self.top}}}", everywhere=everywhere)

    def load(self, name: str, options: Tokens | None, *, is_class: bool) -> None:
        """What a well-known class or package declares."""
        chosen = settings(options)
        self._loaded.add(name)
        if is_class and _WITH_CHAPTERS.search(name):
            self.top = "chapter"
            self.declare("chapter")
            for counter in ("section", "equation", "figure", "table"):
                self.declare(counter, "chapter")
        if re.match("IEEEtran|ieeeconf|revtex", name):
            self.declare("section", style="Roman")
        if name.startswith("siam"):
            self.declare("equation", "section")
        shared, within = next((v for k, v in _PRESETS.items() if re.match(k, name)), ((), ""))
        if re.match("llncs|svjour|svmult|svmono|informs", name):
            within = "section" * ("envcountsect" in chosen)
            shared = (*_USUAL, "conjecture", "example", "remark", "property")
            if "envcountsame" not in chosen:
                for each in shared:
                    self.new_kind(each, list(each.title()), within=within)
                return
        for each in shared:
            self.new_kind(each, list(each.title()), "theorem" * (each != "theorem"), within)

    def new_kind(self, environment: str, name: Tokens, shared: str = "", within: str = "") -> None:
        self.kinds[environment] = Kind(name, environment)
        if shared and shared != environment:
            self._alias(environment, shared)
        elif not shared:
            self._aliases.pop(environment, None)
            self.declare(environment, within)
            # IEEEtran's own theorems do not follow its Roman sections.
            if within == "section" and self._loaded & {"IEEEtran", "amsthm"} == {"IEEEtran"}:
                self.show_as(environment, rf"\arabic{{section}}.\arabic{{{environment}}}")

    def _alias(self, counter: str, other: str) -> None:
        self._aliases[counter] = self.own(other)
        self.show_as(counter, rf"\the{other}")

    def read(self, command: str, stream: Stream) -> bool:
        """Take a declaration or a change of a counter from the stream, if the command is one."""
        if command not in COMMANDS:
            return False
        if command == r"\declaretheorem":
            self._declare_theorem(stream)
            return True
        is_starred, name = stream.take("*"), stream.name()
        if "newtheorem" in command:
            shared, printed = text_of(stream.option()), stream.argument()
            self.new_kind(name, printed, shared, text_of(stream.option()))
            self.kinds[name] = Kind(printed, "" if is_starred else name)
            if command.endswith("rep"):
                self.kinds[name + "rep"] = self.kinds[name]
        elif command == r"\newcounter":
            self.declare(name)
            self._parents[name] = text_of(stream.option())
        elif command == r"\newaliascnt":
            self._alias(name, stream.name())
        elif command == r"\stepcounter":
            self.step(name)
        elif command in (r"\setcounter", r"\addtocounter"):
            name, value = self.own(name), self.written(stream.argument())
            if re.fullmatch(r"[-+]?[0-9]{1,6}", value):
                self.values[name] = int(value) + self.values[name] * (command == r"\addtocounter")
        else:
            parent = stream.name() * (command != r"\counterwithout")
            self._parents[self.own(name)] = parent
            if not is_starred and command != r"\@addtoreset":
                self.declare(name, parent)
        return True

    def _declare_theorem(self, stream: Stream) -> None:
        before, names = stream.option(), stream.name()
        given = settings(before) | settings(stream.option())

        def first(*keys: str) -> Tokens:
            return next((given[key] for key in keys if key in given), [])

        for name in re.findall(r"[^,\s]+", names):
            printed = first("name", "title", "heading") or list(name.capitalize())
            shared = text_of(first("sibling", "numberlike", "sharenumber", "sharecounter"))
            self.new_kind(name, printed, shared, text_of(first("numberwithin", "within", "parent")))
            if text_of(first("numbered")) == "no":
                self.kinds[name] = Kind(printed, "")


COMMANDS = {
    "\\" + name
    for name in (
        "newtheorem", "newtheoremrep", "spnewtheorem", "declaretheorem", "newcounter",
        "newaliascnt", "stepcounter", "setcounter", "addtocounter", "numberwithin",
        "counterwithin", "counterwithout", "@addtoreset",
    )
}  # fmt: skip


def item_form(option: Tokens | None) -> str:
    r"""How a list marks its items, from an option of enumitem or of the enumerate package.

    >>> item_form(tokens_of(r"label=\alph*), nosep")), item_form(tokens_of("({A}1)"))
    ('\\alph*)', '({A}\\arabic*)')
    """
    first, given = next(iter(settings(option)), ""), settings(option)
    if "label" in given or re.search(r"(?<![\\\w])[a-z]{4}", re.sub(r"\{.*?\}", "", first)):
        return text_of(given.get("label"))
    styles = {sign: rf"\{style}*" for sign, style in zip("1aAiI", _STYLES, strict=True)}
    return re.sub(r"\{.*?\}|\\\w+|.", lambda found: styles.get(found[0], found[0]), first)


def styled(value: int, style: str) -> str:
    """
    >>> styled(14, "Roman"), styled(2, "alph"), styled(27, "arabic")
    ('XIV', 'b', '27')
    """
    text = str(value)
    if style.lower() == "alph":
        text = chr(ord("a") + value - 1) if 0 < value <= 26 else ""
    elif style.lower() == "roman":
        text = ""
        for numeral, worth in _NUMERALS.items():
            count, value = divmod(max(value, 0), worth)
            text += numeral * count
    return text.upper() if style[0].isupper() else text
