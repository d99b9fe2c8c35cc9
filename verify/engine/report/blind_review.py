"""Taking local paths out of a report, since a folder's name can tell a reviewer who wrote it.

A path that is absolute, or that leaves the project, keeps only its last part. Paths inside the
project stay, because replay commands need them. The evidence file keeps everything.
"""

import re
import shlex

from verify.engine.evidence import Record
from verify.engine.evidence.record import Evidence, Subject
from verify.engine.report.prose_fields import is_prose, with_text
from verify.engine.report.text.prose import with_text_only

_ROOT = (
    r"(?:file://+|~[\w.-]*[/\\]|(?:\./)?(?:\.\.[/\\]+)+|[A-Za-z]:[/\\]+|\\\\+(?=\w)"
    r"|(?:home|Users)/(?=[^\s/]+/)|/+(?=[\w.~]))"
)
_LETTER = r"""[^\s/\\'"`<>|,;()\[\]]"""
# A folder's name may have a few spaces, if it does not look like the name of a file.
_FOLDER = rf"(?:{_LETTER}+|(?:(?!\.){_LETTER})+(?: [^\s/\\'\"]+){{1,3}})[/\\]+"
_IN_TEXT = re.compile(
    rf"""(?P<quote>['"`])(?P<quoted>{_ROOT}[^\n]*?)(?P=quote)"""
    rf"""|(?<![^\s'"`=(\[{{<,;:])(?!(?<=:)//)(?P<bare>{_ROOT}(?:{_FOLDER})*{_LETTER}*)"""
)
_WHOLE = re.compile(rf"(?P<option>--?[\w-]+=)?(?P<path>{_ROOT}.*)", re.DOTALL)
_COMMANDS, _FILE_NAMES = ("command", "replay"), ("baseline", "subject")


def for_blind_review(evidence: Evidence) -> Evidence:
    return with_text(evidence, _cleaned)


def _cleaned(owner: Record, field: str, text: str) -> str:
    if "/" not in text and "\\" not in text:
        return text
    if field in _COMMANDS:
        return _command(text)
    if field in _FILE_NAMES or (type(owner), field) in ((Evidence, "law"), (Subject, "name")):
        return _word(text)
    return with_text_only(text, _text) if is_prose(owner, field) else _text(text)


def _command(command: str) -> str:
    try:
        words = shlex.split(command)
    except ValueError:
        return _text(command)
    if shlex.join(words) != command:  # not quoted for a POSIX shell, so its words are uncertain
        return _text(command)
    return shlex.join(map(_word, words))


def _word(word: str) -> str:
    found = _WHOLE.fullmatch(word)
    return (found["option"] or "") + _last_part(found["path"]) if found else _text(word)


def _text(text: str) -> str:
    r"""
    >>> _text("cannot read /home/ada/My Paper/data.csv, 1/2 of x/y/z")
    'cannot read .../data.csv, 1/2 of x/y/z'
    """

    def shortened(found: re.Match[str]) -> str:
        if found["quote"]:
            return found["quote"] + _last_part(found["quoted"]) + found["quote"]
        is_division = re.fullmatch(r"/[^/]*", found["bare"])
        return found[0] if is_division else _last_part(found["bare"])

    return _IN_TEXT.sub(shortened, text)


def _last_part(path: str) -> str:
    path, colons, test = path.partition("::")
    *folders, last = re.split(r"[/\\]+", path.rstrip("/\\"))
    is_home = last.startswith("~") or folders[-1:] in (["home"], ["Users"])
    return ("..." if is_home or not last.strip(".") else f".../{last}") + colons + test
