"""One search: score many laws, judge the worst afresh, and shrink a counterexample."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from hypothesis.strategies import SearchStrategy

from verify.engine.effort import Plan
from verify.engine.estimate import gap
from verify.engine.evidence.record import (
    Measurement,
    Search,
    SearchedLaw,
    Verdict,
    estimate_of,
)
from verify.engine.execution.runner import Runner
from verify.engine.ladder import Ladder, at_every_n
from verify.engine.sampling.streams import Streams
from verify.engine.search.explore import Explored, explore, shrink
from verify.engine.search.members import Member, rebuild, recipe_of
from verify.engine.search.parameters import describe, most_telling, parameters_of, words_for
from verify.engine.search.scores import Score, Scorer
from verify.engine.strategies import isolated_hypothesis
from verify.engine.verdicts import expects_failure, judge_law, on_any_law, set_aside

_CLEARLY_OUTSIDE = 4.0  # tolerances; a gap this large is cheap to confirm
_CLEARLY_GROWING = 1.2  # times itself over a factor of 16, which noise in a score seldom fakes


@dataclass
class LawSearch:
    """`call` is the search's place among its check's calls. `label` opens the lines of progress.

    `record` and `measurements` hold what is known so far, even after an error.
    """

    trials: SearchStrategy[Any]
    plan: Plan
    streams: Streams
    call: int
    runner: Runner
    label: str
    block: int | None = None
    notes: list[str] = field(default_factory=list, init=False)
    _laws: dict[object, SearchedLaw] = field(default_factory=dict, init=False)
    _scores: dict[object, Score] = field(default_factory=dict, init=False)
    _judged: dict[str, list[Measurement]] = field(default_factory=dict, init=False)
    _words: dict[str, str] = field(default_factory=dict, init=False)
    _explored: Explored = field(default_factory=Explored, init=False)
    _hardest: Member | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        streams = self._streams_for("scores")
        self._scorer = Scorer(self.plan, streams, self.runner, self.block)

    def run(self, examples: int, worst: int) -> None:
        __tracebackhide__ = True

        def suspicion(member: Member) -> float:
            doing = f"scoring law {len(self._laws) + 1} of {examples}"
            return self._list(member, doing).suspicion

        with isolated_hypothesis():
            rng = self._streams_for("laws").block(0, 0)
            self._explored = explore(self.trials, suspicion, examples, rng)
            suspects = self._explored.unlike(
                worst, lambda m: self._scores[m.identity].looks_stalled
            )
            for place, member in enumerate(suspects, 1):
                doing = f"judging law {place} of the worst {len(suspects)}"
                if self._judge(member, doing) == "refuted" and self._confirm(member):
                    return
        self._hardest = max(suspects, key=self._hardness)

    def replay(self, recipe: str) -> None:
        """Score and judge one law, on the streams that it had in the search."""
        __tracebackhide__ = True
        with isolated_hypothesis():
            self._hardest = member = rebuild(self.trials, recipe)
        self._judge(member, "judging the replayed law")

    def record(self, family: str) -> Search:
        laws = list(self._laws.values())
        hardest = self._laws[self._hardest.identity] if self._hardest else None
        return Search(
            family=family,
            laws=laws,
            hardest=hardest,
            parameter=(parameter := most_telling(laws)),
            axis=self._words.get(parameter, ""),
            even=self._explored.even,
            is_whole=self._explored.is_whole,
        )

    def measurements(self) -> list[Measurement]:
        return on_any_law(list(self._judged.values()))

    def surprise(self) -> str:
        """A line for the message of a search that did not end as its role expects."""
        assert self._hardest
        law = self._laws[self._hardest.identity]
        if law.verdict == ("refuted" if expects_failure(self.plan.role) else "supported"):
            return ""
        if law.verdict == "refuted":
            return f"The simplest counterexample found: {law.description}"
        count = f"{len(self._laws)} law{'s' * (len(self._laws) > 1)}"
        return f"No counterexample among {count}. The hardest: {law.description}"

    def _confirm(self, suspect: Member) -> bool:
        """Refute the simplest law that can be, or failing that the suspect a second time.

        Since it takes two refutations, judging several laws adds nothing to the false alarms.
        """
        __tracebackhide__ = True
        first = self._scores[suspect.identity]
        # Simplifying leads towards the edge of failure, and just beyond that lie sound, slow laws.
        least_gap = min(_CLEARLY_OUTSIDE, (1 + first.gap) / 2)
        least_kept = min(_CLEARLY_GROWING, 0.9 * first.kept)

        def still_fails(member: Member) -> bool:
            if member.identity in self._laws and self._laws[member.identity].verdict:
                return False
            score = self._score(member, "simplifying a counterexample")
            return score.gap >= least_gap and score.kept >= least_kept

        simpler = shrink(self.trials, suspect, still_fails)[1:]
        for member in dict.fromkeys(simpler[-1:] + simpler[: len(simpler) // 2][-1:]):
            if self._judge(member, "confirming a simpler counterexample") == "refuted":
                self._hardest = member
                return True
        label = self._label(suspect)
        if self._judge(suspect, "confirming a counterexample", again=True) == "refuted":
            self._hardest = suspect
            return True
        self._judged[label] = set_aside(self._judged[label])
        return False

    def _score(self, member: Member, doing: str) -> Score:
        __tracebackhide__ = True
        if member.identity not in self._scores:
            with self._blaming(member):
                self._scores[member.identity] = self._scorer(member.trial, f"{self.label}, {doing}")
        return self._scores[member.identity]

    def _list(self, member: Member, doing: str) -> Score:
        """Score a law and put it in the evidence."""
        __tracebackhide__ = True
        score = self._score(member, doing)
        self._update(member, **score.recorded)
        return score

    def _judge(self, member: Member, doing: str, *, again: bool = False) -> Verdict:
        __tracebackhide__ = True
        score = self._list(member, doing)
        law, suffix = self._laws[member.identity], ", again" if again else ""
        ladder = Ladder(
            at_every_n(member.trial),
            self.plan.to_the_end() if score.is_free_of_n else self.plan,
            self._streams_for(f"verdict on {law.recipe}{suffix}"),
            self.runner,
            block=self.block,
            label=f"{self.label}, {doing}",
        )
        label = self._label(member) + suffix
        try:
            with self._blaming(member):
                ladder.run()
        finally:
            self._judged[label] = measurements = [
                m.model_copy(update={"name": f"{m.name} ({label})", "law": law.description})
                for m in ladder.measurements()
            ]
        self.notes += [f"On the law {label}, {note}" for note in ladder.notes()]
        verdict = judge_law(self.plan.role, measurements)
        self._update(member, verdict=verdict, n=_n_needed(measurements))
        return verdict

    def _hardness(self, member: Member) -> tuple[bool, int]:
        law = self._laws[member.identity]
        return law.verdict != "supported", law.n or 0

    def _label(self, member: Member) -> str:
        """The law's sentence, with its recipe if that reads like an earlier law's."""
        law = self._laws[member.identity]
        namesake = next(each for each in self._laws.values() if each.description == law.description)
        return law.description if namesake is law else f"{law.description}, recipe {law.recipe}"

    def _described(self, member: Member, **found: Any) -> SearchedLaw:
        self._words |= words_for(member.trial)
        return SearchedLaw(
            description=describe(member.trial),
            parameters=parameters_of(member.trial),
            recipe=recipe_of(member, self.call),
            **found,
        )

    def _update(self, member: Member, **fields: Any) -> SearchedLaw:
        law = self._laws.get(member.identity) or self._described(member)
        self._laws[member.identity] = law = law.model_copy(update=fields)
        return law

    @contextmanager
    def _blaming(self, member: Member) -> Iterator[None]:
        """A law that raises ends the search, and is named in the error and in the evidence."""
        __tracebackhide__ = True
        try:
            yield
        except Exception as error:
            law = self._update(member, verdict="error", error=f"{type(error).__name__}: {error}")
            self._hardest = member
            error.add_note(f"on the law: {law.description}\nwith parameters {law.parameters}")
            raise

    def _streams_for(self, purpose: str) -> Streams:
        return replace(self.streams, name=f"{self.streams.name} {purpose}")


def _n_needed(measurements: Sequence[Measurement]) -> int | None:
    """The n from which every limit is shown to stay in its tolerance, or else the n reached."""
    judged = [m for m in measurements if m.verdict]
    conclusions = [m for m in judged if m.purpose == "conclusion"] or judged
    return max((_first_inside(top, measurements) for top in conclusions), default=None)


def _first_inside(top: Measurement, measurements: Sequence[Measurement]) -> int:
    n = top.n or 0
    if top.basis == "limit" and top.verdict == "supported":
        below = [m for m in measurements if m.quantity == top.quantity and (m.n or 0) < n]
        for rung in sorted(below, key=lambda m: m.n or 0, reverse=True):
            if gap(estimate_of(rung), top.target or 0.0, top.side).high > (top.tolerance or 0):
                break
            n = rung.n or n
    return n
