"""A claim about the worst law at each n: search on every rung, and judge the worst gaps."""

from dataclasses import dataclass, field

from verify.engine.evidence.record import WORST_AT_EACH_N, Measurement, Search, SearchedLaw
from verify.engine.ladder import Ladder
from verify.engine.quantities.quantity import Quantity
from verify.engine.sampling.streams import Trial
from verify.engine.search.explore import drawn_in, explore
from verify.engine.search.law_search import LawSearch
from verify.engine.search.members import Member
from verify.engine.strategies import isolated_hypothesis
from verify.engine.verdicts import judge_law

# Of the laws that the ladder's top rung tries. A rung above it is dearer, and has the best start.
_SHARE_BELOW, _SHARE_ABOVE = 1 / 2, 1 / 8
_CARRIED = 4  # of the worst laws, from each rung to the next
_POWERS = (0.25, 0.5, 1)  # of n, at which the worst law may be moving into its corner
_SUDDEN_DROP = 0.4  # of the last rung's worst gap; less suggests that the trail was lost
_CLOSER_LOOK = 4  # times the replicates of a score, for choosing among the worst


@dataclass
class UniformSearch(LawSearch):
    """Each quantity that counts towards the scores follows its own worst law."""

    _path: list[SearchedLaw] = field(default_factory=list, init=False)
    _measured: list[Measurement] = field(default_factory=list, init=False)

    def run(self, examples: int, worst: int) -> None:
        __tracebackhide__ = True
        scored = [quantity.name for quantity, _ in self._scorer.banded]
        others = [q for q in self.plan.quantities if q.name not in scored]
        with isolated_hypothesis():
            for index, name in enumerate(scored):
                own = [q for q in self.plan.quantities if q.name == name]
                if not self._follow(index, own + others * (index == 0), examples, worst):
                    break

    def record(self, family: str) -> Search:
        found = super().record(family)
        hardest = self._path[-1] if self._path and not self._hardest else found.hardest
        return found.model_copy(update={"worst_by_n": self._path, "hardest": hardest})

    def measurements(self) -> list[Measurement]:
        return self._measured

    def surprise(self) -> str:
        if all(m.verdict == m.expected for m in self._measured):
            return ""
        return " ".join(f"The worst law at n = {law.n:,}: {law.description}." for law in self._path)

    def _follow(self, index: int, quantities: list[Quantity], examples: int, worst: int) -> bool:
        """Whether it went as the role expects."""
        __tracebackhide__ = True
        carried: list[Member] = []
        trials: dict[object, Trial] = {}  # one object for each law, so that rungs can be matched
        path = self._path = []
        top = self.plan.ns[-1]

        def worst_at(n: int) -> Trial:
            def gap(member: Member, effort: int = 1) -> float:
                label = f"{self.label}, looking for the worst law"
                with self._blaming(member):
                    found = self._scorer.gap_at(member.trial, index, n, label, effort)
                if n == top and effort == 1:
                    self._update(member, **found.recorded)
                return found.gap

            share = 1 if n == top else _SHARE_BELOW if n < top else _SHARE_ABOVE
            count = max(round(share * examples), min(examples, 3 * _CARRIED))
            rng, start, last = self._streams_for("laws").block(n, index), [], 0.0
            if path:
                step, last = (path[-1].n or n) / n, path[-1].score or 0.0
                moved = (drawn_in(self.trials, carried[0], step**power) for power in _POWERS)
                start = [carried[0], *filter(None, moved), *carried[1:]][: count // 2]
            explored = explore(self.trials, gap, count, rng, start)
            if (
                count < examples
                and last > 1
                and max(explored.scores.values()) < _SUDDEN_DROP * last
            ):
                explored = explore(self.trials, gap, examples, rng, explored.worst_first[:worst])
            if n == top:
                self._explored = explored
            candidates = {m: gap(m, _CLOSER_LOOK) for m in explored.worst_first[:worst]}
            member = max(candidates, key=candidates.__getitem__)
            carried[:] = dict.fromkeys([member, *explored.unlike(_CARRIED)])
            path.append(self._described(member, n=n, score=round(candidates[member], 4)))
            return trials.setdefault(member.identity, member.trial)

        ladder = Ladder(
            worst_at,
            self.plan.searched_at_each_n(quantities),
            self._streams_for(f"verdict on the worst laws for {quantities[0].name}"),
            self.runner,
            block=self.block,
            label=f"{self.label}, judging the worst law",
        )
        try:
            ladder.run()
        finally:
            found = ladder.measurements()
            self._measured += [
                m.model_copy(update={"name": m.name + WORST_AT_EACH_N}) for m in found
            ]
        self.notes += ladder.notes()
        verdict = judge_law(self.plan.role, found)
        path[-1] = self._described(carried[0], n=path[-1].n, score=path[-1].score, verdict=verdict)
        return all(m.verdict == m.expected for m in found)
