"""What is claimed, and by which paper."""

from difflib import get_close_matches
from typing import Any, Literal

from pydantic import ConfigDict, field_validator, model_validator

from verify.engine.evidence import Record

_MOST_NAMED = 12  # missing results; a longer list would bury the verdicts


class Erratum(Record):
    """How a published statement is wrong. The text may hold TeX between dollar signs.

    Parameters
    ----------
    summary
        The mistake, in one sentence. Claims whose errata have the same summary share one entry in
        the report.
    printed
        The statement as it was published.
    correction
        What it should say.
    counterexample
        A law on which the published statement fails. A check marked `@erratum` exhibits it.
    consequences
        What depends on the statement, and whether that survives.
    weight
        A "correction" changes what is claimed, a "clarification" fixes a reading, and a "slip" is
        a mistake of wording. A "gap" is a step of a proof that does not follow, and a "remark" is
        a wrong statement in passing. Since the numbered result stands in those two cases, make the
        step or the remark a claim of its own.
    """

    summary: str
    printed: str
    correction: str
    counterexample: str
    consequences: str
    weight: Literal["correction", "clarification", "slip", "gap", "remark"] = "correction"


class Paper(Record):
    r"""Where claims come from. The report takes its title and its order from here.

    Parameters
    ----------
    title
        The title of the page and of the appendix.
    citation
        It is printed as given, so leave it empty for blind review if it names you.
    topics
        The id of every claim, by topic and in order, as in `{"Limits": ["theorem-1"]}`. A run
        that lacks one of these claims is reported as partial.
    macros
        TeX macros for the claims' formulas, as in `{"E": r"\mathbb{E}"}`.
    numbers
        What a reference to each key prints, as in `{"eq:rate": "3.1"}`. A key with no number is
        printed itself. Inside the paper's own document, TeX's numbers take their place.
    """

    model_config = ConfigDict(extra="forbid")

    title: str
    citation: str = ""
    topics: dict[str, list[str]] = {}
    macros: dict[str, str] = {}
    numbers: dict[str, str] = {}

    @property
    def claim_ids(self) -> list[str]:
        return [name for names in self.topics.values() for name in names]


class Claim(Record):
    r"""A statement to check. Checks name it, and the report groups them under it.

    All arguments are given by keyword.

    Parameters
    ----------
    id
        A name that no other claim has. A check's id is `claim-id/function-name`, and its random
        numbers derive from that id, so changing either name changes them.
    title
        What the claim says, in one line of plain text.
    statement
        The claim in full, as corrected if it has an erratum. It may hold TeX between dollar signs,
        environments such as `equation` and `align`, and `\ref`, `\eqref` and `\cite`.
    hypotheses
        What the claim assumes, as a sentence for each short name. Quantities and checks refer to
        those names, and the report shows how each hypothesis was tested. A name is plain text, and
        its sentence may hold TeX between dollar signs.
    label
        A word or two by which the report refers to the claim. By default an id such as
        "theorem-2" gives "Theorem 2", and any other claim is called by its title.
    ref
        The key that the paper's source gives to the statement with `\label`, as in "thm:power".
        The appendix cites the claim by it, where the document defines that key.
    limit
        Whether the claim is about n → ∞. If so, an instance needs three or more sample sizes
        that span a factor of 16. Pass False for a claim that holds at each n.
    main
        Whether this is a main result. Each main result has a figure at the top of the page and in
        the brief appendix. If no claim is marked, the report chooses up to six.
    figure
        What that figure shows; giving it also marks the claim as a main result. The name of a
        check's function gives the last picture that the check shows, or its plot if it shows
        none. The name of a quantity gives that quantity's plots. The default is a picture that an
        instance shows, or else the conclusion that most checks measure. If a check fails, the
        figure shows the failure instead. A name that matches nothing gets a warning.
    paper
        The `Paper` that the claim comes from, which gives `topic` and `source` their defaults.
    topic
        The heading under which the report lists the claim.
    source
        A citation.
    uses
        The ids of the claims on which its proof rests. The report draws them as a diagram.
    remark
        How to read the statement. It may hold TeX between dollar signs.
    erratum
        An `Erratum`, if the statement is wrong as it was published.
    """

    model_config = ConfigDict(extra="forbid")

    id: str
    title: str
    statement: str  # prose
    topic: str = ""
    source: str = ""
    uses: list[str] = []
    limit: bool = True
    erratum: Erratum | None = None
    remark: str = ""  # prose
    paper: Paper | None = None
    main: bool = False
    label: str = ""
    ref: str = ""
    figure: str = ""
    hypotheses: dict[str, str] = {}  # prose, by name

    @field_validator("hypotheses")
    @classmethod
    def _names_are_words(cls, hypotheses: dict[str, str]) -> dict[str, str]:
        if not all(name.strip() for name in hypotheses):
            raise ValueError("each hypothesis needs a name")
        return hypotheses

    @model_validator(mode="before")
    @classmethod
    def _defaults_from_the_paper(cls, data: Any) -> Any:
        if not (isinstance(data, dict) and isinstance(paper := data.get("paper"), Paper)):
            return data
        topic = next((topic for topic, ids in paper.topics.items() if data.get("id") in ids), "")
        return {"topic": topic, "source": paper.citation, **data}


def require_hypothesis(claim: Claim, name: str, *, or_free_text: bool = False) -> None:
    """Free text is refused only if it looks like a mistyped name."""
    if name in claim.hypotheses:
        return
    names = {known.casefold(): known for known in claim.hypotheses}
    if or_free_text:
        alike = [known for known in names if len(known.split()) == len(name.split())]
        close = get_close_matches(name.casefold(), alike, 1, 0.8 if " " in name.strip() else 0.6)
    else:
        close = get_close_matches(name.casefold(), names, 1, 0)
    if close or not or_free_text:
        hint = f"the nearest is {names[close[0]]!r}" if close else "name them in its hypotheses="
        raise ValueError(f"the claim {claim.id!r} has no hypothesis {name!r}; {hint}")


def in_paper_order(claims: list[Claim]) -> list[Claim]:
    """Each paper's claims together, as it lists them. Others keep the order given."""
    papers = [claim.paper for claim in claims]

    def place(claim: Claim) -> tuple[int, int]:
        listed = claim.paper.claim_ids if claim.paper else []
        return papers.index(claim.paper), [*listed, claim.id].index(claim.id)

    return sorted(claims, key=place)


def by_topic(claims: list[Claim]) -> list[Claim]:
    """In their papers' order, with each topic's claims together."""
    claims = in_paper_order(claims)
    topics = [(claim.paper, claim.topic) for claim in claims]
    return sorted(claims, key=lambda claim: topics.index((claim.paper, claim.topic)))


def missing_results(claims: list[Claim]) -> list[str]:
    """The reason why a run of these claims is partial, if their paper has more."""
    present = {claim.id for claim in claims}
    for listed in (claim.paper.claim_ids for claim in claims if claim.paper):
        if missing := [name for name in listed if name not in present]:
            names = " and ".join(filter(None, [", ".join(missing[:-1]), missing[-1]]))
            ending = f", and lacks {names}." if len(missing) <= _MOST_NAMED else "."
            covered = len(listed) - len(missing)
            return [f"It covers {covered} of the paper's {len(listed)} results{ending}"]
    return []
