"""Noticing replicates that are not independent, or that a comparison has made of NaN.

What shows the trial to be at fault is an error. What a sound trial could also do is a remark.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaln, expit, xlogy

from verify.arrays import Floats
from verify.engine.execution.guard import ForeignRandomnessError
from verify.engine.sampling.screening import Undefined, arrays_in
from verify.engine.sampling.watched_generator import Seeds

FALSE_ALARM = 1e-9  # the chance that one test finds independent blocks to disagree
FINGERPRINTED = 4096  # replicates, from the first
_TESTED_AT = (2, 4, 8, 16, 32, 64, 128, 256)  # blocks
_FEWEST_TO_AGREE, _LARGE_SCATTER = 16, 1.5
_INFLATIONS = (2, 6, 20, 80, 400)  # of a block's variance, under the alternatives
_MEANS = expit(np.linspace(-7, 7, 141))[:, None, None]
_SMALLEST_SAMPLE, _SHARE_OF_COPIES = 8, 0.1
_WEIGHTS = np.sqrt(np.arange(2, 66))
_OF_SAMPLES = ("size", "coverage", "power", "level ratio")  # kinds that mean nothing without chance


class DependentReplicatesError(Exception):
    """The intervals assume independent replicates, so these have no verdict but `error`."""


class Signs(NamedTuple):
    """What the drawing of one block showed. Only the first few blocks are looked at."""

    ignores_rng: bool = False
    seeds: Seeds | None = None
    may_share_a_draw: bool = False
    fingerprints: Floats | None = None
    undefined: Sequence[Undefined] = ()  # for each quantity


class Inspection:
    """Of one trial's blocks at one n. A block may be shown again, for other quantities."""

    def __init__(self) -> None:
        self.first = Signs()
        self._first_values: list[Any] = []
        self._fingerprints: dict[int, Floats] = {}
        self._undefined: dict[str, dict[int, Undefined]] = defaultdict(dict)
        self._agreements: dict[tuple[int, int | None], _Agreement] = {}

    def add(
        self,
        number: int,
        signs: Signs,
        quantities: Sequence[Any],
        values: list[Any],
        inner: int | None,
    ) -> None:
        if number == 0:
            self.first, self._first_values = signs, values
        if signs.ignores_rng:
            self._require_constant(values)
        if seeds := self.first.seeds:
            require_enough(seeds, number + 1)
        if signs.fingerprints is not None:
            self._fingerprints[number] = signs.fingerprints
        for quantity, undefined in zip(quantities, signs.undefined, strict=False):
            self._undefined[quantity.name][number] = undefined
        for quantity, own in zip(quantities, values, strict=True):
            # More draws given each F_n change the values' law, so those blocks are kept apart.
            if (key := (id(quantity), inner)) not in self._agreements:
                self._agreements[key] = _Agreement(quantity)
            self._agreements[key].add(number, own)

    def blocks_to_agree(self) -> Iterator[int]:
        """The numbers of blocks to see, one after another, for as long as they might disagree."""
        for count in _TESTED_AT if self.first.may_share_a_draw else ():
            if count <= _FEWEST_TO_AGREE or any(
                each.is_scattered for each in self._agreements.values()
            ):
                yield count + 1  # the first only chooses what is counted

    def remark_on(self, quantity: Any) -> str:
        said = [_on_nan(list(self._undefined[quantity.name].values())), self._on_copies()]
        if self.first.ignores_rng and quantity.kind in _OF_SAMPLES:
            said.append(
                "The trial never drew from `rng`, so every replicate is a copy of the first. Draw "
                "each sample inside the trial."
            )
        return " ".join(filter(None, said))

    def _require_constant(self, values: list[Any]) -> None:
        """Values that vary although `rng` is unused came from a generator of the trial's own."""
        pairs = zip(self._first_values or values, values, strict=False)
        if any((own != earlier[0]).any() for earlier, own in pairs if len(earlier)):
            raise ForeignRandomnessError(
                "the trial's values vary although it never used `rng`, so its replicates may "
                "repeat and cannot be replayed. Draw from `rng` alone"
            )

    def _on_copies(self) -> str:
        seen = np.concatenate([[], *self._fingerprints.values()])
        copies = len(seen) - len(np.unique(seen))
        if copies <= _SHARE_OF_COPIES * len(seen):
            return ""
        return (
            f"Samples recur: {copies:,} of {len(seen):,} were exact copies of earlier ones. The "
            "result is about those few samples, and not about a law that they were drawn from. "
            "Draw each afresh from `rng`."
        )


def require_enough(seeds: Seeds, blocks: int) -> None:
    """From half as many replicates as seeds, the variance is 1.5 times what an interval assumes."""
    if seeds.possible == 1:
        raise ForeignRandomnessError(
            "the trial seeds a generator of its own and never uses `rng`, so its replicates are "
            "copies of one sample. Draw from `rng` alone"
        )
    if seeds.per_block * blocks > seeds.possible / 2:
        raise DependentReplicatesError(
            f"the trial seeds a generator of its own from only {seeds.possible:,.0f} values, so "
            "its samples recur. Draw from `rng` itself, or take seeds from rng.integers(2**32)"
        )


def _on_nan(blocks: list[Undefined]) -> str:
    if not any(each.is_found for each in blocks):
        return ""
    count, total = sum(each.counted for each in blocks), sum(each.total for each in blocks)
    return (
        f"In {count or 'some'} of the first {total} replicates, the quantity's function met a NaN, "
        "which a comparison takes for False. Say what those replicates count as, with np.isnan, "
        "or leave them out with given=."
    )


def fingerprints_of(drawn: Any, n: int, size: int) -> Floats | None:
    """A number for each replicate that holds a sample which a continuous law could have given."""
    arrays = [a for _, a in arrays_in(drawn) if a.dtype.kind in "fbiu" and a.shape[:1] == (size,)]
    if size < 2 or not (samples := [array for array in arrays if _is_continuous(array, n)]):
        return None
    # A mixture may give some replicates a constant or discrete sample, which recurs by right.
    is_untied = np.any([_has_no_ties(_starts(array)) for array in samples], axis=0)
    starts = (_starts(array) for array in arrays if array.size)
    with np.errstate(all="ignore"):
        found = np.asarray(sum((each * _WEIGHTS[: each.shape[1]]).sum(axis=1) for each in starts))
    return found[np.isfinite(found) & is_untied]


def _starts(array: Any) -> Any:
    """The first few values of each replicate, as a row."""
    return array.reshape(len(array), -1)[:, : len(_WEIGHTS)]


def _has_no_ties(rows: Any) -> Any:
    ordered = np.sort(rows)
    return (ordered[..., 1:] != ordered[..., :-1]).all(axis=-1)


def _is_continuous(array: Any, n: int) -> bool:
    """Resamples and permutations recur by right. Unlike these, they share their values."""
    if array.dtype.kind != "f" or array[0].size < max(n, _SMALLEST_SAMPLE):
        return False
    return bool(_has_no_ties(_starts(array[:2]).ravel()))


class _Agreement:
    """Counts in each block an event that the first block chooses, and tests that they agree."""

    def __init__(self, quantity: Any) -> None:
        self._quantity = quantity  # which also keeps its id from being used again
        self._event: tuple[Any, Any] | None = None
        self._seen: set[int] = set()
        self._counts: list[tuple[int, int]] = []

    @property
    def is_scattered(self) -> bool:
        return len(self._counts) > 1 and _are_scattered(*np.array(self._counts).T)

    def add(self, number: int, values: Any) -> None:
        if len(self._counts) >= _TESTED_AT[-1] or number in self._seen or not len(values):
            return
        self._seen.add(number)
        values = values.reshape(len(values), -1)[:, 0]
        if self._event is None:
            # A quartile, since it moves with a shared scale as well as with a shared centre.
            cut = np.sort(values)[len(values) * 3 // 4]
            self._event = np.less if (values < cut).any() else np.not_equal, cut
            return
        happens, cut = self._event
        self._counts.append((int(np.count_nonzero(happens(values, cut))), len(values)))
        if len(self._counts) in _TESTED_AT and disagree(*np.array(self._counts).T):
            shares = [count / total for count, total in self._counts]
            raise DependentReplicatesError(
                f"{self._quantity.name!r}: the blocks disagree far beyond chance. One event's "
                f"share ranges from {min(shares):.0%} to {max(shares):.0%} over {len(shares)} "
                "calls of the trial, so the replicates of one call depend on each other. Draw "
                "whatever is random once for each replicate, with size=size. To hold a design "
                "fixed, draw it outside the trial"
            )


def disagree(counts: Any, totals: Any) -> bool:
    """Whether beta-binomial laws explain the counts far better than any one binomial law does.

    The ratio of the likelihoods has a mean of at most 1 under every binomial law. So by Markov's
    inequality this is true of independent blocks with a chance of at most `FALSE_ALARM`.
    """
    if not _are_scattered(counts, totals):  # as nearly always, and quick
        return False
    chance, others = counts.sum() / totals.sum(), totals - counts
    correlations = np.minimum((np.array(_INFLATIONS) - 1) / (totals.max() - 1), 0.95)[:, None]
    a, b = (mean * (1 / correlations - 1) for mean in (_MEANS, 1 - _MEANS))
    mixed = (betaln(counts + a, others + b) - betaln(a, b)).sum(axis=-1)
    binomial = xlogy(counts.sum(), chance) + xlogy(others.sum(), 1 - chance)
    return bool(mixed.max() - math.log(mixed.size) - binomial > -math.log(FALSE_ALARM))


def _are_scattered(counts: Any, totals: Any) -> bool:
    chance = counts.sum() / totals.sum()
    scatter = ((counts - chance * totals) ** 2 / totals).mean()
    return bool(scatter > _LARGE_SCATTER * chance * (1 - chance) and totals.max() > 1)
