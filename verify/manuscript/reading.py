"""One pass through a paper, following as much of TeX as decides its results and their numbers."""

import re
from dataclasses import dataclass
from pathlib import Path

from verify.errors import UsageError
from verify.manuscript import files, numbering
from verify.manuscript.definitions import Definitions, expand, reached
from verify.manuscript.numbering import LEVELS, Kind, Numbering, item_form, styled
from verify.manuscript.results import Manuscript, Names, Result, names_in
from verify.manuscript.source import BREAK, Stream, Tokens, settings, text_of, tokens_of
from verify.manuscript.wording import REFERENCES, Label, plain

_UNDECLARED = ("theorem", "lemma", "proposition", "corollary", "conjecture")
_PROOF = re.compile(r"(?i)^(pf|prf)|proof(?!tree)|beweis|preuve")
_LIST = re.compile(r"(enumerate|itemize|description|compact(enum|item)|inparaenum)\*?")
_BY_ROW = re.compile(r"(align|alignat|flalign|gather|eqnarray)\*?")
_DISPLAY = re.compile(rf"(equation|multline)\*?|{_BY_ROW.pattern}")
_ITEMS = (r"\arabic*.", r"(\alph*)", r"\roman*.", r"\Alph*.")
_TITLES = (r"\title", r"\icmltitle", r"\aistatstitle", r"\TITLE")
_ENDED = r"\end "  # follows what an environment's end expands to; no paper can spell it
# These keep their meaning whatever a paper or its style defines.
_RESERVED = {*REFERENCES, *_TITLES, *files.COMMANDS, *numbering.COMMANDS} | {
    "\\" + name
    for name in (
        "begin", "end", "label", "item", "caption", "appendix", "appendices", "tag", "nonumber",
        "notag", "refstepcounter", "proof", "endproof", "\\", "cite", "citep", "citet", *LEVELS,
    )
}  # fmt: skip
_SHAPING = re.compile(r"\\(if(?!f$).*|[gex]?def|let|(re)?newcommand|the(?!ta$).+|[\[\]()])")


@dataclass
class _Group:
    """An environment, or a pair of braces, that is open."""

    name: str
    label: Label  # what \label names here
    statement: Result | None = None
    about: Names | None = None  # what a proof proves, or a statement restates
    form: str = ""  # of a list's items
    count: int = 0
    row: Label | None = None  # of a display, which is numbered as it ends
    is_numbered: bool = False


def read_paper(path: Path) -> Manuscript:
    paper = _Reader(path).read()
    aux = path.with_suffix(".aux")
    paper.prefer(files.compiled_numbers(aux), str(aux))
    paper.link()
    return paper


class _Reader:
    def __init__(self, path: Path) -> None:
        self.paper, self.stream = Manuscript(), Stream()
        self.definitions = Definitions(_RESERVED.__contains__)
        self.numbering = Numbering(self.definitions)
        self.files = files.Files(path, self.stream, self.numbering)
        self.groups = [_Group("", Label("Section", ""))]
        self.in_document = False
        self.headings: dict[int, Tokens] = {}  # by level, those that are open
        self.latest: Names = []  # what a proof with no title proves
        self.unstated: dict[str, Tokens] = {}  # thm-restate's commands, with their statements
        self.restated: dict[str, Names] = {}

    def read(self) -> Manuscript:
        for token in self.stream:
            if token in ("{", r"\begingroup"):
                self._open("")
            elif token in ("}", r"\endgroup") and not self.groups[-1].name:
                self._close()
            if not (token[0] == "\\" and self._obey(token)):
                self._keep(token)
        self._require_ended(self.groups)
        self.paper.macros = self.definitions.macros
        return self.paper

    def _require_ended(self, groups: list[_Group]) -> None:
        for group in groups:
            if group.statement:
                raise UsageError(rf"{group.statement.place}: \begin{{{group.name}}} is never ended")

    @property
    def _within(self) -> _Group | None:
        """The innermost statement or proof."""
        return next((each for each in reversed(self.groups) if each.about is not None), None)

    @property
    def _environment(self) -> _Group:
        return next((each for each in reversed(self.groups) if each.name), self.groups[0])

    def _keep(self, *tokens: str) -> None:
        if (group := self._within) and group.statement:
            group.statement.body += tokens

    def _open(self, name: str) -> _Group:
        self.definitions.open_group()
        self.groups.append(_Group(name, self.groups[-1].label))
        return self.groups[-1]

    def _close(self) -> None:
        if len(self.groups) > 1:
            self.definitions.close_group()
            self.groups.pop()

    def _obey(self, command: str) -> bool:
        """False if the command is only part of the text."""
        stream = self.stream
        if (
            self.definitions.read(command, stream, everywhere=not self.in_document)
            or self.numbering.read(command, stream)
            or self.files.read(command)
            or self.files.in_package
        ):
            return True
        if step := {r"\begin": self._begin, r"\end": self._end, _ENDED: self._ended}.get(command):
            step(stream.name())
        elif command == r"\proof":
            self._begin("proof")
        elif command == r"\endproof":
            self._end("proof")
        elif command[1:] in LEVELS:
            self._heading(command[1:])
        elif command in (r"\appendix", r"\appendices"):
            self.numbering.begin_appendix()
        elif command in _TITLES:
            stream.option()
            self.paper.title = stream.argument()
        elif command in (r"\caption", r"\refstepcounter") and not stream.take("*"):
            name = self._environment.name.rstrip("*") if command == r"\caption" else stream.name()
            self.groups[-1].label = Label(name.title(), self.numbering.step(name))
        elif command in self.unstated:
            self._restate(command)
        else:
            return self._mark(command) or self._expand(command)
        return True

    def _expand(self, command: str) -> bool:
        """Only a macro that bears on the structure. A statement keeps the others."""
        macros = self.definitions.macros
        if command.startswith(r"\the") and command[4:] in self.numbering.values:
            self._keep(*tokens_of(self.numbering.written([command])))
            return True
        matters = any(
            macro.hides_text
            or any(
                t in _RESERVED or t in self.unstated or _SHAPING.fullmatch(t) for t in macro.body
            )
            for macro in reached(command, macros).values()
        )
        return matters and expand(command, macros[command], self.stream)

    def _mark(self, command: str) -> bool:
        """Labels, references to them, and the rows and items that they can name."""
        stream, group = self.stream, self.groups[-1]
        display = next((each for each in reversed(self.groups) if each.row), None)
        if command == r"\label":
            stream.option()
            self._label(self.numbering.written(stream.argument()), display)
        elif command in REFERENCES:
            stream.take("*")
            keys = self.numbering.written(stream.argument())
            if command == r"\eqref" and r"\eqlabel" in self.definitions.macros:  # refstyle
                keys = f"eq:{keys}"
            self._keep(command, "{", keys, "}")
            self._cite(keys)
        elif command == r"\hyperref":
            self._cite(text_of(stream.option()))
        elif command == r"\item":
            self._item(self._environment)
        elif display and display.row and command in (r"\tag", r"\nonumber", r"\notag"):
            display.is_numbered = False
            if command == r"\tag":
                star, tag = ["*"] * stream.take("*"), self.numbering.written(stream.argument())
                display.row.number = tag
                self._keep(command, *star, "{", *tokens_of(tag), "}")
        else:
            if command == "\\\\" and _BY_ROW.fullmatch(group.name):
                self._next_row(group)
            return False
        return True

    def _label(self, key: str, display: _Group | None) -> None:
        label = display.row if display and display.row else self.groups[-1].label
        self.paper.labels.setdefault(key, label)
        if display:
            self._keep(r"\label", "{", key, "}")
        elif (group := self._within) and group.statement and label.kind:
            self.paper.owners.setdefault(key, group.statement)
            group.statement.keys += [key] * (label is group.label)

    def _next_row(self, display: _Group) -> None:
        if display.row and display.is_numbered:
            display.row.number = self.numbering.step("equation")
        if not display.row or display.row.number:  # or else its label waits for a numbered row
            display.row = Label("", "")
        display.is_numbered = "*" not in display.name

    def _item(self, group: _Group) -> None:
        if (mark := self.stream.option()) is None:
            group.count += 1
            form = re.sub(r"\\(\w+) ?\*", lambda found: styled(group.count, found[1]), group.form)
            mark, group.label = tokens_of(form or "•"), Label("Item", form.rstrip(".:"))
        self.stream.push([BREAK, *mark, " "])

    def _heading(self, name: str) -> None:
        is_starred, _, title = self.stream.take("*"), self.stream.option(), self.stream.argument()
        level, is_minor = LEVELS.index(name), "paragraph" in name
        self.headings = {k: v for k, v in self.headings.items() if k < level} | {level: title}
        if not (is_starred or is_minor):
            word = "Chapter" if name == "chapter" else "Section"
            self.groups[-1].label = Label(word, self.numbering.step(name))
        if (named := self._proved_under(title)) or not is_minor:
            self.latest = named
        self.stream.push(title)  # for a label in it

    def _proved_under(self, heading: Tokens) -> Names:
        return names_in(self.numbering.written(heading)) if _PROOF.search(text_of(heading)) else []

    def _cite(self, keys: str) -> None:
        if group := self._within:
            proved = [] if group.statement else group.about or []
        else:  # a section that is headed as a proof needs no environment
            headed = map(self._proved_under, reversed(self.headings.values()))
            proved = next(filter(None, headed), [])
        # A proof's heading names what it proves, and cites nothing.
        self.paper.citations += [
            (proved, k) for k in map(str.strip, keys.split(",")) if k not in proved
        ]

    def _begin(self, name: str) -> None:
        stream, kinds = self.stream, self.numbering.kinds
        if name == "document":
            self.in_document = True
            return
        if name.rstrip("*") == "restatable":
            self._restatable(name)
            return
        group, macro = self._open(name), self.definitions.macros.get(f"\\{name}")
        if name in _UNDECLARED and name not in kinds and not macro:
            self.numbering.new_kind(name, list(name.title()))
            self.paper.notes.append(f"No declaration of {name} was found, so it is counted from 1.")
        if _PROOF.search(name):
            group.about = self._subject(takes_one=bool(macro and "m" in macro.arguments))
        elif name in kinds:
            self._statement(group, kinds[name])
        elif name.startswith("rep") and name[3:] in kinds:  # the idiom \newreptheorem
            self.latest = [stream.name()]
        elif _LIST.fullmatch(name):
            depth = sum(bool(each.form) for each in self.groups)
            group.form = item_form(stream.option()) or _ITEMS[depth % 4] * ("enum" in name)
        elif name in ("appendix", "appendices"):
            self.numbering.begin_appendix(everywhere=False)
        elif name == "subequations":
            group.label = Label("", self.numbering.step("equation"))
            group.count, self.numbering.values["equation"] = self.numbering.values["equation"], 0
            form = group.label.number + r"\alph{equation}"
            self.numbering.show_as("equation", form, everywhere=False)
        elif _DISPLAY.fullmatch(name):
            self._keep(r"\begin", "{", name, "}")
            self._next_row(group)
        elif not (macro and expand(f"\\{name}", macro, stream)):
            self._keep(r"\begin", "{", name, "}")

    def _subject(self, *, takes_one: bool) -> Names:
        """What a proof proves, by its title or by opening words such as "Proof of Lemma 2"."""
        stream = self.stream
        title = stream.option() or (stream.argument() if takes_one else [])
        if not title and (any(map(stream.take, (r"\textbf", r"\emph"))) or stream.peek() == "{"):
            stream.push(["{", *(words := stream.argument()), "}"])
            title = words * bool(re.match(r"(?i)\W*(\\\w+ )?(proof )?of ", text_of(words)))
        tex = self.numbering.written(title)
        is_a_key = takes_one and re.fullmatch(r"\S+", tex)  # its definition adds the \ref
        return names_in(tex) or ([tex] if is_a_key else self.latest)

    def _statement(self, group: _Group, kind: Kind) -> None:
        title = self.stream.option() or []
        if re.match(r"(name|label|restate|note) *=", text_of(title)):  # thmtools' keys
            given = settings(title)
            title = given.get("name") or given.get("note") or []
            self.stream.push([r"\label", "{", *given["label"], "}"] if "label" in given else [])
        name = self.numbering.written(kind.name)
        number = self.numbering.step(kind.counter) if kind.counter else ""
        topic = self.headings.get(LEVELS.index(self.numbering.top), [])
        counter, macros = self.numbering.own(kind.counter), dict(self.definitions.macros)
        group.statement = Result(
            plain(name), plain(number), counter, title, topic, macros, self.stream.place
        )
        group.label = Label(plain(name), number)
        # A restatement borrows its number, or has none and names the result in its heading.
        group.about = names_in(number or f"{name} {self.numbering.written(title)}")

    def _restatable(self, name: str) -> None:
        stream = self.stream
        title, kind, command = stream.option(), stream.argument(), "\\" + stream.name()
        opening = [r"\begin", "{", *kind, "}", "[", *(title or []), "]"]
        self.unstated[command] = [*opening, *stream.body(name), r"\end", "{", *kind, "}"]
        if name == "restatable":
            self._restate(command)

    def _restate(self, command: str) -> None:
        is_starred = self.stream.take("*")
        if command in self.restated:
            self.latest = self.restated[command]
        elif not is_starred:
            self.stream.push([*self.unstated[command], _ENDED, "{", command, "}"])

    def _end(self, name: str) -> None:
        ending = self.definitions.macros.get(rf"\end{name}")
        if name == "document":
            self.files.leave()
        elif name in self.numbering.kinds or _LIST.fullmatch(name) or _PROOF.search(name):
            self._keep(BREAK)
            self._ended(name)
        elif ending and not _DISPLAY.fullmatch(name):
            self.stream.push([*ending.body, _ENDED, "{", name, "}"])
        else:
            self._keep(*[r"\end", "{", name, "}"] * (name != "subequations"))
            self._ended(name)

    def _ended(self, name: str) -> None:
        if name in self.unstated:
            self.restated[name] = self.latest
        places = [k for k, group in enumerate(self.groups) if name and group.name == name]
        if not places:
            return
        group, *inner = self.groups[places[-1] :]
        self._require_ended(inner)
        if group.row:
            self._next_row(group)
        if name == "subequations":
            self.numbering.values["equation"] = group.count
        if group.statement:
            self.latest = self.paper.add(group.statement, group.about or []) or self.latest
        elif group.about:
            self.latest = []
        for _ in [group, *inner]:
            self._close()
