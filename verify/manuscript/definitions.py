"""The macros that a paper defines, and the conditionals that choose what TeX reads."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from verify.errors import UsageError
from verify.manuscript.source import Stream, Tokens, settings, text_of, tokens_of

_NEW = ("newcommand", "renewcommand", "providecommand", "DeclareRobustCommand", "newrobustcmd")
_DOCUMENT = tuple(f"{verb}DocumentCommand" for verb in ("New", "Renew", "Provide", "Declare"))
_TESTS = "|x|num|dim|odd|case|cat|defined|csname|mmode|hmode|vmode|inner|void|eof|pdf|.*@.*"
_PRIMITIVE = re.compile(rf"\\if(?:true|false|{_TESTS})")
_SWITCH = re.compile(
    r"\\(?:(new|provide|set|if|not)(?:bool|boolean|toggle)|(?:bool|toggle)(true|false)|ifthenelse)"
)
_DEEPEST = 6  # calls of a macro inside itself


class Macro(NamedTuple):
    body: Tokens
    arguments: str = ""  # m for each that is needed, o for one in brackets, s for a star
    defaults: tuple[Tokens, ...] = ()  # of those in brackets

    @property
    def hides_text(self) -> bool:
        """Whether it drops an argument, as a macro for an author's notes does."""
        text = "".join(self.body)
        return any(f"#{k}" not in text for k, kind in enumerate(self.arguments, 1) if kind == "m")


class Definitions:
    """Macros by name. An environment `x` is the macros `\\x` and `\\endx`, as in LaTeX."""

    def __init__(self, reserved: Callable[[str], bool]) -> None:
        self.macros: dict[str, Macro] = {}
        self._reserved = reserved  # commands that keep their usual meaning
        self._undo: list[dict[str, Macro | None]] = []
        self._flags = {r"\iftrue": True, r"\iffalse": False}
        self._are_taken: list[bool] = []  # for each open conditional, whether it is known to be

    def open_group(self) -> None:
        self._undo.append({})

    def close_group(self) -> None:
        for name, macro in (self._undo.pop() if self._undo else {}).items():
            self.define(name, macro, everywhere=True)

    def define(self, name: str, macro: Macro | None, *, everywhere: bool = False) -> None:
        if self._undo and not everywhere:
            self._undo[-1].setdefault(name, self.macros.get(name))
        if macro is None:
            self.macros.pop(name, None)
        elif not self._reserved(name):
            self.macros[name] = macro

    def read(self, command: str, stream: Stream, *, everywhere: bool) -> bool:
        """Take a definition or a conditional from the stream, if the command begins one."""
        found = self._definitions(command[1:], stream)
        for name, macro in (found or {}).items():
            # What rests on LaTeX's internals cannot be followed, but a number's form can.
            if macro and not name.startswith(r"\the") and re.search(r"\\\w*@", "".join(macro.body)):
                continue
            self.define(name, macro, everywhere=everywhere or command in (r"\gdef", r"\xdef"))
        return found is not None or self._conditional(command, stream)

    def _definitions(self, command: str, stream: Stream) -> dict[str, Macro | None] | None:
        if command in (*_NEW, "newenvironment", "renewenvironment"):
            stream.take("*")
            name, count, default = stream.name(), text_of(stream.option()), stream.option()
            arguments = "m" * int(count) if re.fullmatch("[0-9]", count) else ""
            arguments = arguments if default is None else "o" + arguments[1:]
            macro = Macro(stream.argument(), arguments, (default or [],))
            if command not in _NEW:
                return {f"\\{name}": macro, rf"\end{name}": Macro(stream.argument())}
            return {} if command == "providecommand" and name in self.macros else {name: macro}
        if command in ("newcommandx", "renewcommandx"):  # xargs, which LyX writes
            name, count, given = stream.name(), text_of(stream.option()), settings(stream.option())
            places = "123456789"[: int(count) if re.fullmatch("[0-9]", count) else 0]
            arguments = "".join("o" if place in given else "m" for place in places)
            defaults = tuple(given[place] for place in places if place in given)
            return {name: Macro(stream.argument(), arguments, defaults)}
        if command in ("def", "gdef", "edef", "xdef"):
            name, pattern = stream.name(), text_of(stream.until("{")).replace(" ", "")
            macro = Macro(stream.until("}"), "m" * pattern.count("#"))
            return {name: macro} if re.fullmatch(r"(#\d)*", pattern) else {}
        if command == "let":
            name, _, other = stream.name(), stream.take("="), stream.name()
            if other in self._flags:
                self._flags[name] = self._flags[other]
                return {}
            is_erased = other in (r"\relax", r"\undefined", name)
            return {name: None if is_erased else self.macros.get(other, Macro([other]))}
        if command == "DeclareMathOperator":
            star, name = ["*"] * stream.take("*"), stream.name()
            return {name: Macro([r"\operatorname", *star, "{", *stream.argument(), "}"])}
        if command == "DeclarePairedDelimiter":
            name, left, right = stream.name(), stream.argument(), stream.argument()
            return {name: Macro([r"\left", *left, "#", "3", r"\right", *right], "som")}
        if command == "newref":  # refstyle
            kind, _ = stream.name(), stream.argument()
            meanings = {f"{kind}label": "label", f"{kind}ref": "cref", f"{kind.title()}ref": "cref"}
            return {
                f"\\{name}": Macro(tokens_of(rf"\{meaning}{{{kind}:#1}}"), "m")
                for name, meaning in meanings.items()
            }
        if command in _DOCUMENT:
            name, pattern, body = stream.name(), stream.name().replace(" ", ""), stream.argument()
            if not (known := re.fullmatch(r"m*(?:O\{(.*)\})?m*", pattern)):
                return {}
            arguments = re.sub(r"O\{.*\}", "o", pattern)
            return {name: Macro(body, arguments, (tokens_of(known[1] or ""),))}
        return None

    def _conditional(self, command: str, stream: Stream) -> bool:
        """Both branches are read where the test is beyond this reader."""
        if command == r"\newif":
            self._flags[stream.name()] = False
        elif (flag := re.fullmatch(r"\\(\w+)(true|false)", command)) and (
            rf"\if{flag[1]}" in self._flags
        ):
            self._flags[rf"\if{flag[1]}"] = flag[2] == "true"
        elif switch := _SWITCH.fullmatch(command):
            self._switch(switch[1] or switch[2] or "", stream)
        elif self._opens(command):
            outcome = self._outcome(command, stream)
            if outcome is not False or self._skip(stream, (r"\else", r"\fi")) == r"\else":
                self._are_taken.append(bool(outcome))
        elif command not in (r"\else", r"\fi"):
            return False
        elif self._are_taken and (command == r"\fi" or self._are_taken[-1]):
            self._are_taken.pop()
            if command == r"\else":
                self._skip(stream, (r"\fi",))
        return True

    def _switch(self, verb: str, stream: Stream) -> None:
        """The named conditions of etoolbox and ifthen."""
        name = stream.name()
        if not verb:
            named = re.fullmatch(r"\\boolean ?\{(\w+)\}", name)
            verb, name = "if", named[1] if named else "?"
        if verb not in ("if", "not"):
            value = stream.name() if verb == "set" else verb
            self._flags[rf"\if{name}"] = value == "true"
            return
        then, otherwise = stream.argument(), stream.argument()
        if (holds := self._flags.get(rf"\if{name}")) is None:
            stream.push(["{", *then, "}", "{", *otherwise, "}"])
        else:
            stream.push(then if holds == (verb == "if") else otherwise)

    def _opens(self, command: str) -> bool:
        return command in self._flags or bool(_PRIMITIVE.fullmatch(command))

    def _outcome(self, command: str, stream: Stream) -> bool | None:
        def digit() -> str:
            token = stream.name()
            return text_of(self.macros[token].body) if token in self.macros else token

        if command == r"\ifdefined":
            return stream.name() in self.macros
        if command == r"\ifx":
            names = {stream.name(), stream.name()}
            asks_if_unset = names & {r"\undefined", r"\@undefined"}
            return not names & self.macros.keys() if asks_if_unset else None
        if command == r"\if" and stream.peek() == "0":  # a short \iffalse, or a switch
            stream.take("0")
            return digit() == "0"
        if command in (r"\if", r"\ifnum"):
            left, is_equation = digit(), command == r"\if" or stream.take("=")
            if left.isdigit() and is_equation and (right := digit()).isdigit():
                return None if stream.peek().isdigit() else left == right
        return self._flags.get(command)

    def _skip(self, stream: Stream, ends: Collection[str]) -> str:
        depth, place = 0, stream.place
        for token in stream:
            if token in ends and not depth:
                return token
            depth += self._opens(token) - (token == r"\fi")
            if token == r"\newif":
                self._flags.setdefault(stream.name(), False)
        raise UsageError(rf"{place}: the closing \fi is missing")


def expand(name: str, macro: Macro, stream: Stream) -> bool:
    """Put a macro's body in place of its arguments, unless it has been calling itself."""
    if stream.origins.count(name) >= _DEEPEST:
        return False
    given: list[Tokens] = []
    defaults = iter(macro.defaults)
    for kind in macro.arguments:
        if kind == "s":
            given.append(["*"] * stream.take("*"))
        elif kind == "m":
            given.append(stream.argument())
        else:
            default, value = next(defaults, []), stream.option()
            given.append(default if value is None else value)
    body, tokens = [], iter(macro.body)
    for token in tokens:
        if token != "#":
            body.append(token)
        elif (number := next(tokens, "#")) in list("123456789"[: len(given)]):
            body += given[int(number) - 1]
        else:
            body.append(number)
    stream.push(body, name)
    return True


def reached(name: str, macros: dict[str, Macro]) -> dict[str, Macro]:
    """A macro, with those that it calls at any depth."""
    found, waiting = {}, [name]
    while waiting:
        if (each := waiting.pop()) in macros and each not in found:
            found[each] = macros[each]
            waiting += macros[each].body
    return found
