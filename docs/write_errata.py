"""Print docs/errata.md from the claims, so that the page and the report cannot disagree."""

import textwrap
from itertools import groupby

from theorems.paper import PAPER
from verify.cli.checks import papers_claims
from verify.engine.evidence.claims import by_topic
from verify.engine.report.content.claims import (
    WEIGHT_HEADINGS,
    SharedErratum,
    counted_by_weight,
    errata_of,
    label,
)
from verify.engine.report.numbers import listed

OPENING = """# Errata

We found {count} in {citation}. The repairs are small, and the paper's main results survive them. A
mistake that a theorem shares with its corollary is counted once.

Every claim below has a check that supports the repaired statement. Where there is a
counterexample, another check runs it, and must refute what is printed.
[Another page](paper.md#the-hypotheses)
explains the hypotheses."""

CLOSING = """## In the simulation study

The second conclusion on power ranks the post-lasso above the lasso. The paper's figures and its
discussion rank them the other way, so the two names appear to have been exchanged. This is not
counted above. [The study's results](../reports/study/README.md) count
the cells."""

PARTS = {
    "printed": "As printed",
    "correction": "Correction",
    "counterexample": "Counterexample",
    "consequences": "What depends on it",
}


def page() -> str:
    claims = {each.claim.id: each.claim for each in papers_claims()}
    errata = errata_of(by_topic(list(claims.values())))
    parts = [OPENING.format(count=counted_by_weight(errata), citation=PAPER.citation)]
    for weight, group in groupby(errata, key=lambda shared: shared.erratum.weight):
        parts.append(f"## {WEIGHT_HEADINGS[weight]}")
        parts += [part for shared in group for part in _entry(shared)]
    paragraphs = "\n\n".join([*parts, CLOSING]).split("\n\n")
    return "\n\n".join(map(_wrapped, paragraphs)) + "\n"


def _entry(shared: SharedErratum) -> list[str]:
    """Where the claims word a part differently, each wording is given."""
    names = listed(claim.label or label(claim.id) for claim in shared.claims)
    parts = [f"### {names}: {shared.claims[0].title}", shared.erratum.summary]
    for field, heading in PARTS.items():
        wordings = {getattr(claim.erratum, field): label(claim.id) for claim in shared.claims}
        for text, name in wordings.items():
            parts.append(f"**{heading}{f' ({name})' if len(wordings) > 1 else ''}.** {text}")
    return parts


def _wrapped(paragraph: str) -> str:
    """Lines break only outside mathematics, where Markdown cannot mistake a sign for a list."""
    pieces = " ".join(paragraph.split()).split("$")
    pieces[1::2] = [formula.replace(" ", "\0") for formula in pieces[1::2]]
    width = 1000 if paragraph.startswith("#") else 100
    text = textwrap.fill("$".join(pieces), width, break_long_words=False, break_on_hyphens=False)
    return text.replace("\0", " ")


if __name__ == "__main__":
    print(page(), end="")
