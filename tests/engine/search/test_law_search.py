"""Verdicts of `evidence.search` on families whose counterexamples are known."""

from dataclasses import dataclass
from itertools import count

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy import stats

from verify.checks import (
    Claim,
    ConditionalDistance,
    Probability,
    Quantile,
    Vanishing,
    at_most,
    below,
    exactly,
    falls_as,
    tends_to,
)
from verify.engine import BrokenReplicateError, OutOfTimeError, Runner, Timekeeper, rungs
from verify.engine.checking.recorder import Recorder
from verify.engine.settings import Settings
from verify.engine.verdicts import judge_check

LADDER = (400, 1600, 6400)
HALF = exactly(0.5, resolution=0.05, because="Symmetry.")


@dataclass(frozen=True)
class Coin:
    chance: float = 0.5
    colour: int = 0

    def __str__(self):
        return f"a coin of colour {self.colour} with chance {self.chance:g}"

    def __call__(self, rng, n, size):
        return np.roll(rng.random(size + 999), self.colour)[:size] < self.chance


@dataclass(frozen=True)
class Error:
    rate: float = 0.5
    scale: float = 1
    offset: float = 0

    def __call__(self, rng, n, size):
        return self.offset + self.scale * n**-self.rate * (1 + 0.1 * rng.standard_normal(size))


FAIR = st.builds(Coin, colour=st.integers(0, 99))
BENT = st.builds(Coin, st.floats(0.5, 0.9), st.integers(0, 99))


def talkative(say):
    """So much time passes between any two steps that each is reported."""
    return Timekeeper(say=say, clock=count(step=100).__next__)


def recorder(role="instance", limit=False, progress=None, **settings):
    claim = Claim(id="c", title="", statement="", limit=limit)
    return Recorder(
        "c/law",
        claim,
        role,
        Settings(**settings),
        Runner(talkative(progress)) if progress else None,
    )


def search(trials, *quantities, role="instance", settings=None, n=5, **options):
    """The search's record, its measurements, and the check's verdict and whether it passed."""
    evidence = recorder(role, limit=n != 5, **settings or {})
    options.setdefault("block", None if isinstance(quantities[0], ConditionalDistance) else 512)
    options.setdefault("examples", 30)
    found = evidence.search(trials, *quantities, n=n, **options)
    measurements = evidence._findings()["measurements"]
    assert len({(m.name, m.n) for m in measurements}) == len(measurements)
    return found, measurements, judge_check(role, measurements)


def heads(**bands):
    return Probability("heads", **bands or {"within": HALF})


def test_a_sound_family_passes_on_its_worst_few():
    found, measurements, outcome = search(FAIR, heads(), family="Coins.")
    assert outcome == ("supported", True)
    assert (found.family, len({law.description for law in found.laws})) == ("Coins.", 30)
    judged = [law for law in found.laws if law.verdict]
    assert len(judged) == 3
    assert max(law.score for law in judged) == max(law.score for law in found.laws)
    assert {m.law for m in measurements} == {law.description for law in judged}
    assert found.hardest in judged
    assert {(law.scored_at, law.may_be_noise) for law in found.laws} == {(5, True)}


@pytest.mark.parametrize("role", ["instance", "control", "erratum"])
def test_a_counterexample_is_found_shrunk_and_confirmed(role):
    quantity = heads() if role == "instance" else heads(outside=HALF)
    found, measurements, outcome = search(BENT, quantity, role=role)
    assert outcome == ("refuted", role != "instance")
    assert found.hardest.parameters["colour"] == 0
    assert found.hardest.parameters["chance"] in (0.7, 0.8)
    assert found.parameter == "chance"
    assert not any(law.may_be_noise for law in found.laws if law.parameters["chance"] > 0.65)
    assert [m.verdict for m in measurements] == ["refuted", "refuted"]


def test_a_control_without_a_counterexample_fails_and_says_so():
    evidence = recorder("control")
    evidence.search(FAIR, heads(outside=HALF), n=5, examples=30)
    findings = evidence._findings()
    assert judge_check("control", findings["measurements"]) == ("supported", False)
    assert findings["notes"][0].startswith("No counterexample among 30 laws")


def test_a_counterexample_to_an_erratum_must_meet_its_hypotheses():
    unmet = Probability("tails", np.logical_not, within=HALF, hypothesis=True)
    found, _, (_, passed) = search(BENT, heads(outside=HALF), unmet, role="erratum")
    assert not passed
    assert found.hardest.verdict == "inconclusive"


def test_a_slow_law_climbs_and_reports_the_n_that_it_needed():
    family = st.builds(Error, st.sampled_from([0.5, 0.3, 0.1]))
    found, _, outcome = search(family, Vanishing("error"), n=LADDER, up_to=10**18)
    assert outcome == ("supported", True)
    assert found.hardest.parameters["rate"] == 0.1
    assert 0.05**-10 < found.hardest.n < 0.025**-10 * 4
    assert min(law.n for law in found.laws) < LADDER[-1]


@pytest.mark.parametrize("up_to", [None, 10**6])
def test_a_slow_law_that_cannot_climb_far_enough_is_no_counterexample(up_to):
    slow = st.builds(Error, st.just(0.15), st.floats(1, 2))
    assert search(slow, Vanishing("error"), n=LADDER, up_to=up_to)[2] == ("inconclusive", False)


def test_slow_laws_with_larger_gaps_do_not_hide_a_stalled_one():
    family = st.builds(Error, st.just(0.3), st.floats(8, 12)) | st.builds(
        Error, offset=st.just(0.2)
    )
    found, _, outcome = search(family, Vanishing("error"), n=LADDER, up_to=10**12)
    assert outcome == ("refuted", False)
    assert found.hardest.parameters["offset"] == 0.2


@pytest.mark.parametrize("seed", range(1000, 1005))
def test_shrinking_stops_short_of_the_sound_laws(seed):
    family = st.builds(Error, st.floats(-0.3, 0.3), st.floats(0.5, 2))
    quantity = Vanishing("error", outside=tends_to(0))
    found, _, outcome = search(family, quantity, role="control", n=LADDER, settings={"seed": seed})
    assert outcome == ("refuted", True)
    assert found.hardest.parameters["rate"] <= 0


@dataclass(frozen=True)
class Conditional:
    shift: float

    def __call__(self, rng, n, size, inner):
        return self.shift + rng.standard_normal((size, inner))


@pytest.mark.parametrize(
    ("quantity", "law", "sound", "unsound", "n"),
    [
        (heads(within=at_most(0.5, resolution=0.03, because="-")), Coin, (0, 0.5), (0, 0.7), 5),
        (heads(within=below(0.5, because="-")), Coin, (0, 0.4), (0, 0.7), 5),
        (Quantile("error", within=falls_as(0.5)), Error, (0.49, 0.51), (0.5, 0.8), LADDER),
        (
            ConditionalDistance("law", to=stats.norm(), within=tends_to(0)),
            Conditional, (0, 0), (0, 1), LADDER,
        ),
    ],
    ids=["bound", "strict", "slope", "conditional"],
)  # fmt: skip
def test_every_kind_of_band_can_be_searched(quantity, law, sound, unsound, n):
    for ends, verdict in ((sound, "supported"), (unsound, "refuted")):
        assert search(st.builds(law, st.floats(*ends)), quantity, n=n, examples=8)[2][0] == verdict


def test_a_sound_family_raises_no_more_false_alarms_than_a_plain_check(monkeypatch):
    """Every law sits just inside the band's end, and intervals miss a tenth of the time."""
    monkeypatch.setattr(rungs, "MISS", 0.1 * len(rungs.LOOKS))
    monkeypatch.setattr(Probability, "cap", lambda *_: 72)
    family, seeds = st.builds(Coin, st.just(0.549), st.integers(0, 999)), range(1000, 1150)
    plain = searched = 0
    for seed in seeds:
        checked = recorder(seed=seed).check(Coin(0.549), heads(), n=5)
        plain += checked["heads"][0].verdict == "refuted"
        outcome = search(family, heads(), examples=6, block=2048, settings={"seed": seed})[2]
        searched += outcome[0] == "refuted"
    assert plain > 0
    assert searched <= plain


def test_verdicts_use_streams_that_scores_never_saw():
    first_draws = {"scoring": set(), "judging": set()}
    doing = []

    def law(colour):
        def trial(rng, n, size):
            values = rng.random(size)
            first_draws[doing[-1].split()[1]].add(values[0])
            return values < 0.5

        return trial

    recorder(progress=doing.append).search(st.integers(0, 99).map(law), heads(), n=5, examples=30)
    assert len(first_draws["scoring"]) == 2048 // 512  # the same blocks for all 30 laws
    assert not first_draws["scoring"] & first_draws["judging"]
    assert "c/law, scoring law 30 of 30: 0 of about 2048 replicates at n = 5" in doing


def test_the_seed_decides_the_laws():
    first, again, other = (search(BENT, heads(), settings={"seed": s})[0] for s in (0, 0, 1000))
    assert first == again
    assert first.laws != other.laws


def test_the_thorough_profile_tries_ten_times_as_many():
    found, _, _ = search(FAIR, heads(), examples=4, settings={"profile": "thorough"})
    assert len(found.laws) == 40


def test_a_recipe_replays_the_verdict_number_for_number():
    found, measurements, _ = search(BENT, heads())
    replayed, again, outcome = search(BENT, heads(), settings={"recipe": found.hardest.recipe})
    assert replayed.laws == [found.hardest]
    assert (again, outcome) == (measurements[-1:], ("refuted", False))


@dataclass(frozen=True)
class Fragile:
    weight: float
    nan: bool

    def __call__(self, rng, n, size):
        if self.weight > 0.8 and not self.nan:
            raise ZeroDivisionError("too heavy")
        return rng.random(size) * (np.nan if self.weight > 0.8 else 1)


@pytest.mark.parametrize(
    ("nan", "error"), [(False, ZeroDivisionError), (True, BrokenReplicateError)]
)
def test_a_law_that_raises_is_reported_and_can_be_replayed(nan, error):
    family = st.builds(Fragile, st.floats(0, 1), st.just(nan))
    quantity, evidence = Probability("heads", lambda u: u < 0.5, within=HALF), recorder()
    with pytest.raises(error, match=r"with parameters \{'weight'"):
        evidence.search(family, quantity, n=5)
    law = evidence._findings()["searches"][0].hardest
    assert (law.verdict, law.score) == ("error", None)
    assert law.parameters["weight"] > 0.8
    assert law.error.startswith(error.__name__)
    with pytest.raises(error):
        recorder(recipe=law.recipe).search(family, quantity, n=5)


def test_a_search_that_runs_out_of_time_keeps_its_laws_and_blames_none():
    def progress(line):
        if "scoring law 9 " in line:
            raise OutOfTimeError("Time ran out")

    evidence = recorder(progress=progress)
    with pytest.raises(OutOfTimeError):
        evidence.search(FAIR, heads(), n=5)
    found = evidence._findings()["searches"][0]
    assert (len(found.laws), found.hardest) == (8, None)


@pytest.mark.parametrize(
    ("trials", "options", "message"),
    [
        (st.nothing(), {}, "gave no trial"),
        (FAIR.filter(lambda coin: coin.colour > 99), {}, "gave no trial"),
        (st.floats(0, 1), {}, "must give trials"),
        (st.just(Coin), {}, "must give trials"),
        (st.just(lambda rng, n: 0), {}, r"which takes \(rng, n\)"),
        (Coin(), {}, "use evidence.check"),
        ([Coin()], {}, "sampled_from"),
        (st.integers(0, 0).map(lambda k: 1 / k), {}, "building a trial from the values"),
        (FAIR, {"examples": 0}, "examples must be"),
        (FAIR, {"worst": 1.5}, "worst must be"),
        (FAIR, {"family": FAIR}, "family is a sentence"),
    ],
)
def test_bad_input_is_named(trials, options, message):
    with pytest.raises((TypeError, ValueError, ZeroDivisionError), match=message):
        search(trials, heads(), **options)


@pytest.mark.parametrize("role", ["instance", "control", "survey"])
def test_a_search_without_a_band_is_refused(role):
    with pytest.raises(ValueError, match="needs a band"):
        search(FAIR, Probability("heads"), role=role)
