"""A paper's results, with what names them, what restates them and what their proofs cite."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher

from verify.manuscript.definitions import Macro
from verify.manuscript.source import Tokens, text_of
from verify.manuscript.wording import REFERENCES, Label, plain

_IS_A_RESULT = re.compile(
    r"(?i)\b(th?[eé]or[eè]m|thm|satz|lem|propos|prop\b|[ck]oroll?[aá]|cor\b|claim|conj|fact|result)"
)
_REFERRED = re.compile(rf"(?:{'|'.join(map(re.escape, REFERENCES))})\*? ?\{{(.*?)\}}")
_ALIKE = 0.8  # the share of their words that a statement and its restatement have in common


@dataclass(eq=False)
class Result:
    kind: str
    number: str  # empty if it has none
    counter: str
    title: Tokens
    topic: Tokens
    macros: dict[str, Macro]  # as they stood there
    place: str
    body: Tokens = field(default_factory=list)
    keys: list[str] = field(default_factory=list)
    uses: list["Result"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return f"{self.kind} {self.number}".strip()


# Results, or the keys or words such as "Lemma 2" that name them, perhaps before they are stated.
Names = list[Result | str]


@dataclass
class Manuscript:
    title: Tokens = field(default_factory=list)
    macros: dict[str, Macro] = field(default_factory=dict)
    results: list[Result] = field(default_factory=list)
    others: Counter[str] = field(default_factory=Counter)  # definitions, remarks and the like
    labels: dict[str, Label] = field(default_factory=dict)
    owners: dict[str, Result | str] = field(default_factory=dict)  # of statements' and items' keys
    citations: list[tuple[Names, str]] = field(default_factory=list)  # a proof's results, and a key
    notes: list[str] = field(default_factory=list)

    def add(self, result: Result, restates: Names) -> Names:
        """Keep a statement if it is a new result. Returns what a proof after it would prove."""
        if not (restates or _IS_A_RESULT.search(result.kind)):
            self.others[result.kind] += 1
            return []
        restates = restates or [each for each in self.results if _repeats(result, each)]
        if not restates:
            self.results.append(result)
            return [result]
        self.owners |= {key: restates[0] for key, each in self.owners.items() if each is result}
        return restates

    def prefer(self, compiled: dict[str, str], origin: str) -> None:
        """Take TeX's numbers. A result with no label follows the last one that has."""
        for key, number in compiled.items():
            self.labels[key] = replace(self.labels.get(key, Label("", "")), number=number)
        shifts: dict[tuple[str, str], tuple[str, int]] = {}
        changed = []
        for result in (each for each in self.results if each.number):
            counted, (stem, count) = result.name, _split(result.number)
            if known := next((plain(compiled[k]) for k in result.keys if k in compiled), ""):
                result.number, (new_stem, new_count) = known, _split(known)
                shifts[result.counter, stem] = new_stem, new_count - count
            elif count and (shift := shifts.get((result.counter, stem))):
                result.number = f"{shift[0]}{count + shift[1]}"
            changed += [f"it has {result.name} for what counts as {counted}"] * (
                result.name != counted
            )
        if not compiled:
            self.notes.append(f"The numbers were counted, since {origin} gives none.")
            return
        self.notes.append(f"The numbers come from {origin}.")
        self.notes += [f"See that it is up to date: {each}." for each in changed[:1]]

    def link(self) -> None:
        """Fill in what each result uses."""
        by_name: dict[Result | str, Result] = {each.name: each for each in self.results}
        by_name |= {each: each for each in self.results}
        for _ in range(2):  # the key of a restatement leads to the key of the statement
            by_name |= {k: by_name[owner] for k, owner in self.owners.items() if owner in by_name}
        for proved, key in self.citations:
            for result in filter(None, map(by_name.get, proved)):
                if (cited := by_name.get(key)) and cited not in [result, *result.uses]:
                    result.uses.append(cited)


def names_in(tex: str) -> Names:
    r"""
    >>> names_in(r"Proof of \cref{a, b} and Lemma~A.2")
    ['a', 'b', 'Lemma A.2']
    """
    keys = [key.strip() for each in _REFERRED.findall(tex) for key in each.split(",")]
    return [*keys, *re.findall(r"[A-Z][a-z]+ [A-Z]?\.?\d+(?:\.\d+)*", tex.replace("~", " "))]


def _repeats(later: Result, earlier: Result) -> bool:
    if later.name != earlier.name and later.number:
        return False
    words, earlier_words = (text_of(each.body).split() for each in (later, earlier))
    is_alike = SequenceMatcher(None, words, earlier_words, autojunk=False).ratio() > _ALIKE
    return is_alike or bool({*later.keys} & {*earlier.keys})


def _split(number: str) -> tuple[str, int]:
    stem = number.rstrip("0123456789")
    return stem, int(number[len(stem) :] or 0)
