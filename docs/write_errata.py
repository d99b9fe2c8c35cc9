"""Print docs/errata.md from the claims, so that the page and the report cannot disagree."""

import textwrap

from verify import paper
from verify.running.catalogue import marked_checks

OPENING = f"""# Errata

Some statements in {paper.CITATION}, are false as printed. Each needs only a small repair, and none
overturns the paper's main results. For each one the suite checks the corrected statement as an
instance, and exhibits the counterexample as a check that must refute the printed conclusion.

`python docs/write_errata.py > docs/errata.md` writes this page from the claims in `theorems/`."""

CLOSING = r"""## Two statements that need a reading

**Theorem 3** asks that the conditions on the fits and the moments hold for all laws of the null
class. They must hold along every sequence of such laws, as Corollary 3 words it. A control of
Theorem 3 shows a class in which each law qualifies, yet the GCM test's size tends to 1.

**The simulation study's second conclusion on power** gives the lasso less power than the
post-lasso. The authors' own results and the rest of their text say the opposite, so the two names
appear to have been exchanged. [The study's report](study.md) counts the cells."""


def page() -> str:
    claims = {claim.id: claim for claim, _ in marked_checks()}
    parts = [OPENING]
    for name in paper.TOPIC_OF:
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
