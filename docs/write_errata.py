"""Print docs/errata.md from the claims, so that the page and the report cannot disagree."""

import textwrap

from theorems.paper import PAPER
from verify.cli.catalogue import marked_checks

OPENING = f"""# Errata

Some statements in {PAPER.citation}, do not hold as printed. The repairs are small, and the paper's
main results survive them. Every entry below has two checks: one supports the repaired statement,
and one runs the counterexample, which must refute the printed conclusion.

`python docs/write_errata.py > docs/errata.md` writes this page from the claims in `theorems/`."""

CLOSING = r"""## Two passages to read with care

**Theorem 3** puts its conditions on the fits and the moments on all laws of the null class. Taking
the laws one at a time is not enough: the conditions are needed for sequences drawn from the class,
which is how Corollary 3 states them. A control of Theorem 3 shows a class in which each law
qualifies, yet the GCM test's size tends to 1.

**The simulation study's second conclusion on power** ranks the post-lasso above the lasso.
The paper's figures and its discussion rank them the other way, so the two names
appear to have been exchanged. [The study's report](study.md) counts the cells."""


def page() -> str:
    claims = {claim.id: claim for claim, _ in marked_checks()}
    parts = [OPENING]
    for name in PAPER.claim_ids:
        if erratum := claims[name].erratum:
            parts += [
                f"## {name.replace('-', ' ').capitalize()}: {claims[name].title}",
                erratum.summary,
                f"**As printed.** {erratum.printed}",
                f"**Correction.** {erratum.correction}",
                f"**Counterexample.** {erratum.counterexample}",
                f"**What depends on it.** {erratum.consequences}",
            ]
    paragraphs = "\n\n".join([*parts, CLOSING]).split("\n\n")
    return "\n\n".join(map(_wrapped, paragraphs)) + "\n"


def _wrapped(paragraph: str) -> str:
    """Lines break only outside mathematics, where Markdown cannot mistake a sign for a list."""
    pieces = " ".join(paragraph.split()).split("$")
    pieces[1::2] = [formula.replace(" ", "\0") for formula in pieces[1::2]]
    width = 1000 if paragraph.startswith("#") else 100
    text = textwrap.fill("$".join(pieces), width, break_long_words=False, break_on_hyphens=False)
    return text.replace("\0", " ")


if __name__ == "__main__":
    print(page(), end="")
