"""A paper's results as Python files, in which its text is only ever the inside of a string."""

import keyword
import re
import sys
import textwrap
import unicodedata
from collections import Counter
from collections.abc import Iterator

from verify.engine.evidence.claims import Claim, Paper
from verify.manuscript.results import Manuscript, Result
from verify.manuscript.wording import Wording

_WIDTH, _WIDEST = 88, 100  # of the lines that are written, and of those that are left whole
_CALLED_BY_ID = re.compile(r"(Theorem|Lemma|Corollary|Proposition) ([A-Z]\.?)?\d+(\.\d+)*")
_CLAIM = '''"""{name}."""

from verify.checks import Claim

from {package}paper import PAPER

{constant} = Claim(
{fields}
)

# This claim has no check yet. Pass limit=False above if it holds at each n.
#
# @instance({constant})
# def test_a_law(evidence):
#     """A law that meets the hypotheses."""
#     evidence.check(trial, quantity, n=(25, 100, 400, 1600))
'''
_PAPER = '''"""The paper: the order of its results, and the macros and numbers that they use."""

from verify.checks import Paper

PAPER = Paper(
{fields}
)
'''


def claims_of(manuscript: Manuscript, untitled: str) -> list[Claim]:
    wording, ids = Wording(manuscript.labels), dict(_ids(manuscript.results))
    topics: dict[str, list[str]] = {}
    described = []
    for result, name in ids.items():
        topic = wording.plain(result.topic, result.macros) or "Results"
        topics.setdefault(topic, []).append(name)
        is_called_by_id = _CALLED_BY_ID.fullmatch(result.name) and name == _id(result)
        described.append(
            {
                "id": name,
                "label": "" if is_called_by_id else result.name,
                "ref": next(iter(result.keys), "") * bool(result.number),
                "title": wording.plain(result.title, result.macros) or result.name,
                "statement": wording.prose(result.body, result.macros, result.place),
                "uses": [ids[each] for each in result.uses],
            }
        )
    wording.keep_notation(manuscript.macros)
    title = wording.plain(manuscript.title, manuscript.macros) or untitled
    paper = Paper(title=title, topics=topics, macros=wording.macros, numbers=wording.numbers)
    return [Claim.model_validate({**fields, "paper": paper}) for fields in described]


def files_of(claims: list[Claim], folder_name: str) -> dict[str, str]:
    """The text of each file, by its name."""
    # A folder can be a package only if Python would find nothing else under its name.
    taken = {*sys.stdlib_module_names, *sys.modules, *keyword.kwlist}
    is_a_package = folder_name.isidentifier() and folder_name not in taken
    paper = claims[0].paper
    assert paper
    files = {"__init__.py": '"""Checks of the results of a paper."""\n'} if is_a_package else {}
    files["paper.py"] = _PAPER.format(fields=_fields(paper.model_dump()))
    for claim in claims:
        constant = re.sub(r"\W", "_", claim.id).upper()
        given = claim.model_dump(include={"id", "label", "ref", "title", "statement", "uses"})
        order = ("id", "paper", "label", "ref", "title", "statement", "uses")
        # Padded, so that a listing of the folder has the paper's order.
        stem = re.sub(r"(?<!\d)\d(?!\d)", r"0\g<0>", constant.lower())
        files[f"test_{stem}.py"] = _CLAIM.format(
            name=claim.id.replace("-", " ").title(),
            package="." * is_a_package,
            constant=constant,
            fields=_fields({name: given.get(name, paper) for name in order}),
        )
    return files


def _id(result: Result) -> str:
    name = result.name if result.number else f"{result.kind} unnumbered"
    name = re.sub(r"['′’]", " prime", name)
    name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    name = "-".join(re.findall(r"[a-z0-9]+(?:\.[a-z0-9]+)*", name))[:40].rstrip("-.")
    return name if name[:1].isalpha() else f"result-{name}".rstrip("-")


def _ids(results: list[Result]) -> Iterator[tuple[Result, str]]:
    """A supplement may begin its numbers again, so a repeated id gets a suffix."""
    seen = Counter[str]()
    for result in results:
        stem = re.sub(r"(?<!\d)0+", "", _id(result).replace(".", "-"))  # as a file's name sees it
        seen[stem] += 1
        yield result, _id(result) + f"-no{seen[stem]}" * (seen[stem] > 1)


def _fields(values: dict[str, object]) -> str:
    lines = []
    for name, value in values.items():
        if name == "statement":
            lines.append(_statement(str(value)))
        elif value:
            lines.append(_entry(f"{name}=", value, "    "))
    return "\n".join(lines)


def _entry(opening: str, value: object, indent: str) -> str:
    """A keyword's or a key's value, laid out as a formatter would leave it."""
    inner = indent + "    "
    if isinstance(value, Paper):
        return f"{indent}{opening}PAPER,"
    if isinstance(value, dict):
        brackets, lines = "{}", [_entry(f"{_string(k)}: ", v, inner) for k, v in value.items()]
    elif isinstance(value, list):
        line = f"{indent}{opening}[{', '.join(map(_string, value))}],"
        if len(line) <= _WIDTH:
            return line
        brackets, lines = "[]", [_entry("", each, inner) for each in value]
    else:
        line = f"{indent}{opening}{_string(str(value))},"
        if len(line) <= _WIDEST:
            return line
        # In two parts at least, since a formatter takes the brackets from a single one.
        width = min(_WIDTH - len(inner) - 3, len(str(value)) * 2 // 3 + 1)
        parts = textwrap.wrap(str(value), width, drop_whitespace=False, break_on_hyphens=False)
        brackets, lines = "()", [inner + _string(part) for part in parts]
    return "\n".join([indent + opening + brackets[0], *lines, f"{indent}{brackets[1]},"])


def _string(text: str) -> str:
    r"""
    >>> print(_string("a"), _string(r"\b"), _string('"c" \\'))
    "a" r"\b" '"c" \\'
    """
    if '"' not in text and text.isprintable() and not text.endswith("\\"):
        return "r" * ("\\" in text) + f'"{text}"'
    quote = "'" if text.count('"') > text.count("'") else '"'
    inside = "".join(repr(sign)[1:-1] for sign in text)
    return quote + inside.replace(quote, "\\" + quote) + quote


def _statement(prose: str) -> str:
    """In a raw string, whose line breaks and indentation prose ignores."""
    lines = []
    for line in prose.replace("\\\\ ", "\\\\\n").splitlines():
        wrapped = textwrap.wrap(line, _WIDTH - 4, break_long_words=False, break_on_hyphens=False)
        lines += [f"    {each}" for each in wrapped] or [""]
    if '"""' in prose or not "".join(lines).isprintable():
        return _entry("statement=", prose, "    ")
    return "\n".join(['    statement=r"""', *lines, '    """,'])
