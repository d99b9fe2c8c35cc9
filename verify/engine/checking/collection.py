"""Finding without pytest the checks that it would run, and refusing what only it can read."""

import inspect
import os
import platform
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from enum import Enum
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from verify.engine.settings import MARK
from verify.errors import UsageError, one_line

_HOOKS = (
    "setup_module", "setUpModule", "setup_function", "setup_class", "setup_method", "setUp",
    "pytest_generate_tests",
)  # fmt: skip


class Marked(NamedTuple):
    name: str
    function: Callable[..., Any]
    arguments: dict[str, Any]
    marks: list[Any]  # the closest first
    group: str = ""  # the classes that hold it
    needs_pytest: str = ""  # for this

    def mark(self, name: str) -> Any:
        return next((mark for mark in self.marks if mark.name == name), None)

    @property
    def is_skipped(self) -> bool:
        for mark in (mark for mark in self.marks if mark.name == "skipif"):
            conditions = [mark.kwargs["condition"]] if "condition" in mark.kwargs else mark.args
            if not conditions or any(map(self._holds, conditions)):
                return True
        return self.mark("skip") is not None

    def _holds(self, condition: Any) -> bool:
        if not isinstance(condition, str):
            return bool(condition)
        names = {"os": os, "sys": sys, "platform": platform}
        try:
            return bool(eval(condition, names | getattr(self.function, "__globals__", {})))
        except Exception as error:
            raise UsageError(
                f"the skipif of {self.name} cannot be read without pytest ({one_line(error)})"
            ) from None


def checks_in(
    holder: Any, on_skipped: Callable[[str], None] | None = None, outer: tuple[Any, ...] = ()
) -> Iterator[Marked]:
    """A package gives those of its test files at any depth.

    `on_skipped` is told the name of each such file that skips itself as it is imported.
    """
    marks = (*_marks_of(holder), *outer)
    if inspect.ismodule(holder) or inspect.isclass(holder):
        yield from _checks_among_members(holder, marks)
        for folder in map(Path, getattr(holder, "__path__", [])):
            for path in sorted({*folder.rglob("test_*.py"), *folder.rglob("*_test.py")}):
                name = ".".join([holder.__name__, *path.relative_to(folder).with_suffix("").parts])
                try:
                    module = import_module(name)
                except import_module("pytest").skip.Exception:
                    if on_skipped:
                        on_skipped(name)
                else:
                    yield from checks_in(module)
    elif any(mark.name == MARK for mark in marks):
        yield from _cases_of(holder, marks)


def _marks_of(holder: Any) -> list[Any]:
    """A class has those of its bases too."""
    owners = reversed(holder.__mro__) if inspect.isclass(holder) else ()
    given = [vars(each).get("pytestmark", []) for each in owners] or [
        getattr(holder, "pytestmark", [])
    ]
    return [mark for own in given for mark in (own if isinstance(own, list) else [own])]


def _checks_among_members(holder: Any, marks: tuple[Any, ...]) -> Iterator[Marked]:
    is_a_class = inspect.isclass(holder)
    owners = reversed(holder.__mro__) if is_a_class else [holder]
    members = {name: member for owner in owners for name, member in vars(owner).items()}
    hooks = (name for name, member in members.items() if name in _HOOKS or _is_autouse(member))
    hook = next(hooks, "")
    for name, member in members.items():
        function = member.__func__ if isinstance(member, staticmethod | classmethod) else member
        found: Iterator[Marked] = iter(())
        if inspect.isclass(member):
            if name.startswith("Test") and not inspect.isabstract(member):
                found = checks_in(member, outer=marks)
        elif callable(function) and (
            name.startswith("test") or (inspect.isfunction(function) and _marks_of(function))
        ):
            found = checks_in(function, outer=marks)
        for each in found:
            if is_a_class:
                group = ".".join(filter(None, [holder.__name__, each.group]))
                bound = each.function if inspect.isclass(member) else getattr(holder(), name)
                each = each._replace(function=bound, group=group)
            yield each._replace(needs_pytest=each.needs_pytest or hook)


def _is_autouse(member: Any) -> bool:
    fields = (
        vars(member) if inspect.isfunction(member) or "Fixture" in type(member).__name__ else {}
    )
    marker = fields.get("_fixture_function_marker") or fields.get("_pytestfixturefunction")
    return bool(marker and marker.autouse)


def _cases_of(function: Any, marks: tuple[Any, ...]) -> Iterator[Marked]:
    needs = (m.name for m in marks if m.name == "usefixtures" or m.kwargs.get("indirect"))
    needs_pytest = next(needs, "")
    axes = [_cases(*mark.args, **mark.kwargs) for mark in marks if mark.name == "parametrize"]
    for cases in product(*axes):
        label = f"[{'-'.join(case.name for case in cases)}]" if cases else ""
        arguments = {name: value for case in cases for name, value in case.arguments.items()}
        own = [mark for case in cases for mark in case.marks]
        yield Marked(
            function.__name__ + label, function, arguments, [*own, *marks], "", needs_pytest
        )


def _cases(argnames: Any, argvalues: Any, ids: Any = None, **_: Any) -> list[Marked]:
    is_text = isinstance(argnames, str)
    names = [name.strip() for name in argnames.split(",") if name.strip()] if is_text else argnames
    cases = []
    for place, row in enumerate(argvalues):
        is_a_param = type(row).__name__ == "ParameterSet"
        values = row.values if is_a_param else (row,) if is_text and len(names) == 1 else row
        arguments = dict(zip(names, values, strict=True))
        given = row.id if is_a_param else None
        if given is None and ids is not None and not callable(ids):
            given = list(ids)[place]
        chosen = ids if callable(ids) else lambda _: None
        words = [
            _word(chosen(v), _word(v, f"{k}{place}"), none=False) for k, v in arguments.items()
        ]
        name = _word(given, "-".join(words), none=False)
        cases.append(Marked(name, int, arguments, list(row.marks) if is_a_param else []))
    if not cases:  # pytest skips it, which makes the run partial
        return [Marked("NOTSET", int, dict.fromkeys(names), [import_module("pytest").mark.skip])]
    counts, seen = Counter(case.name for case in cases), Counter[str]()
    for place, case in enumerate(cases):
        if counts[case.name] > 1:
            suffix = f"{'_' * case.name[-1:].isdigit()}{seen[case.name]}"
            cases[place] = case._replace(name=case.name + suffix)
            seen[case.name] += 1
    return cases


def _word(value: Any, otherwise: str, *, none: bool = True) -> str:
    if isinstance(value, str):
        return value.encode("unicode_escape").decode()
    if isinstance(value, int | float | complex | Enum) or (none and value is None):
        return str(value)
    return name if isinstance(name := getattr(value, "__name__", None), str) else otherwise
