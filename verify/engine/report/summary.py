"""A run in a few lines of Markdown, for a pull request."""

import re

from verify.engine.evidence.record import Evidence
from verify.engine.report.content.claims import sections
from verify.engine.report.content.overview import Overview
from verify.engine.report.findings import WORDS, Finding, findings_of, tally
from verify.engine.report.terminal import format_number

_MOST_ROWS, _LONGEST_CELL = 20, 300
_HEADER = ("Result", "Check", "Finding", "Baseline", "Now")
# What Markdown, its tables, HTML or GitHub's mentions, formulas and emoji would act on.
_ACTIVE = re.compile(r"[\\`*_\[\]<>|&~$@#!]|:(?=\S)|(?<=www)\.")


def as_markdown(evidence: Evidence, *, failed: bool) -> str:
    overview, comparison = Overview(evidence, sections(evidence)), evidence.comparison
    findings = findings_of(comparison.changes if comparison else [])
    failures = [
        (each.outcome.replace("failed: ", ""), each.check.id, each.finding, "", "")
        for _, each in overview.failures
    ]
    # A failed check has its own row, which says more than that its verdict changed.
    ids = {each.check.id for _, each in overview.failures}
    changes = [f for f in findings if f.largest.name or f.largest.check not in ids]
    rows = [*map(_row, (f for f in changes if f.largest.shuts_the_gate)), *failures]
    rows += [("caveat", each.check.id, text, "", "") for _, each, text in overview.caveats]
    rows += map(_row, (f for f in changes if not f.largest.shuts_the_gate))

    opening = [overview.headline, *(f"Partial run. {reason}" for reason in evidence.partial)]
    if comparison:
        against = f"{comparison.conclusion}, against {comparison.baseline}: {tally(comparison)}."
        opening = [against, *opening, comparison.caveat]
    blocks = [f"### Simulation checks {'failed' if failed else 'passed'}", _text(" ".join(opening))]
    if rows:
        cells = [[_text(_shortened(cell)) for cell in row] for row in rows[:_MOST_ROWS]]
        table = [_HEADER, ("---", "---", "---", "--:", "--:"), *cells]
        blocks.append("\n".join(f"| {' | '.join(row)} |" for row in table))
    if len(rows) > _MOST_ROWS:
        blocks.append(f"The report has {len(rows) - _MOST_ROWS} more.")
    return "\n\n".join(blocks) + "\n"


def _row(finding: Finding) -> tuple[str, str, str, str, str]:
    change = finding.largest
    what = change.name + f" at n = {change.n}" * bool(change.n)
    said = "; ".join(filter(None, [what, change.detail, finding.elsewhere]))
    old, new = (format_number(value) * bool(change.name) for value in (change.old, change.new))
    return WORDS[change.status], change.check, said, old, new


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"


def _text(text: str) -> str:
    r"""
    >>> print(_text("a|b\n<i>*c*"))
    a\|b \<i\>\*c\*
    """
    # A backslash does not stop a mention, but an invisible joiner does.
    return _ACTIVE.sub(r"\\\g<0>", " ".join(text.split())).replace("@", "@\N{WORD JOINER}")
