r"""A statement's references to its paper: `\ref`, `\eqref`, `\cref`, `\cite` and their kin.

A report shows the number that the paper gives to a key, or else the key. Inside the paper's own
document, TeX resolves the key itself, so that the appendix follows any renumbering.
"""

import re
from collections.abc import Callable, Mapping

COMMANDS = "eqref|ref|[cC]ref|autoref|cite[pt]?"
PATTERN = rf"\\(?:{COMMANDS})\*?(?: ?\[[^\[\]{{}}$\\]*\]){{0,2}} ?\{{[^{{}}$\\]+\}}"
_REFERENCE = re.compile(PATTERN)
PLAIN_KEY = re.compile(r"[\w :.,;'()*+/=@!|-]+", re.ASCII)  # TeX acts on none of these in a label
_BAR = "‖"  # between a key and its number


def with_numbers(prose: str, numbers: Mapping[str, str]) -> str:
    r"""The same prose, with its number beside each key that has one.

    >>> shown(with_numbers(r"\eqref{a}", {"a": "3.1"})), shown(r"\cite[p.~2]{b,c}")
    ('(3.1)', '[b, c, p. 2]')
    """

    def numbered(key: str) -> str:
        number = re.sub(r"[{}$\\,]", "", numbers.get(key.strip(), ""))
        return key.strip() + _BAR + number if number else key

    def changed(found: re.Match[str]) -> str:
        opening, keys = found[0][:-1].split("{")
        return f"{opening}{{{','.join(map(numbered, keys.split(',')))}}}"

    return re.sub(rf"{PATTERN}|\\label\{{[^{{}}]+\}}", changed, prose) if numbers else prose


def replaced(tex: str, change: Callable[[str], str]) -> str:
    return _REFERENCE.sub(lambda found: change(found[0]), tex)


def shown(reference: str) -> str:
    """As plain text, for a reader who does not have the paper's document around it."""
    command, notes, keys = _parts(reference)
    listed = ", ".join(key.rpartition(_BAR)[2] for key in keys)
    if command.startswith("cite"):
        before, after = ["", "", *notes][-2:]
        return f"[{f'{before} {listed}'.strip()}{f', {after}' * bool(after)}]"
    return f"({listed})" if command == "eqref" else listed


def in_latex(reference: str, escape: Callable[[str], str]) -> str:
    """TeX that uses the document's own command if the document knows every key."""
    command, notes, keys = _parts(reference)
    keys, otherwise = [key.partition(_BAR)[0] for key in keys], escape(shown(reference))
    if not all(map(PLAIN_KEY.fullmatch, keys)):
        return otherwise
    is_citation = command.startswith("cite")
    table = "b" if is_citation else "r"
    tests = [rf"\ifcsname {table}@\detokenize{{{key}}}\endcsname\else1\fi" for key in keys]
    # biblatex keeps no such table, and only a package gives most commands and a second note.
    missing = "".join(tests)
    missing = rf"\ifdefined\addbibresource\else{missing}\fi" if is_citation else missing
    missing += rf"\ifdefined\{command}\else1\fi" * (command not in ("cite", "ref", "eqref"))
    missing += r"\ifdefined\citep\else1\fi" * (len(notes) > 1)
    options = "".join(f"[{{{escape(note)}}}]" for note in notes) if is_citation else ""
    live = rf"\{command}{options}{{{','.join(keys)}}}"
    if command == "eqref":  # some packages give it another meaning
        live = rf"\textup{{(\ref{{{','.join(keys)}}})}}"
    return rf"\ifnum0{missing}=0 {live}\else{{}}{otherwise}\fi{{}}"


def _parts(reference: str) -> tuple[str, list[str], list[str]]:
    opening, keys = reference[1:-1].split("{")
    notes = [note.replace("~", " ").strip() for note in re.findall(r"\[(.*?)\]", opening)]
    return re.split(r"\W", opening)[0], notes, [key.strip() for key in keys.split(",")]
