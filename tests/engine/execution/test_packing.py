"""Work gives the same answer in a worker as it does here, or else it stays here."""

import random
import warnings
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.ensemble import RandomForestRegressor

import verify
from tests.engine.checking.helpers import FINITE
from verify.checks import Mean, Probability, exactly, instance, run, survey
from verify.engine import Comparison, Processes, Runner
from verify.engine.execution.guard import guarded, seed_global_generators
from verify.engine.execution.packing import is_installed, packed


def travelled(draw):
    return packed(draw, True, None, by_value=False).unpacked()


@pytest.fixture(scope="module")
def runner():
    with closing(Runner(processes=lambda: 1)) as made:
        yield made


@dataclass
class Forgetful:
    """It comes out of a pickle with its default."""

    shift: float = 0.0

    def __reduce__(self):
        return Forgetful, ()

    def __call__(self, x, y, z):
        return stats.norm.sf(x @ y / np.sqrt(x**2 @ y**2) + self.shift)


@pytest.mark.parametrize(
    ("law", "mean"),
    [(stats.Normal(mu=1, sigma=2), 1), (3 * stats.Normal(mu=1, sigma=2), 3), (stats.Normal(), 0)],
)
def test_a_normal_law_reaches_a_worker_with_its_parameters(law, mean):
    assert travelled(lambda number: law.cdf(mean)).draw(0) == 0.5


@pytest.mark.parametrize(
    "draw", [np.random.uniform, stats.expon().rvs, stats.norm.rvs, random.random, random.gauss]
)
def test_a_method_of_a_global_generator_stays_one(draw):
    found = []
    for function in (draw, travelled(draw).draw):
        with guarded():
            seed_global_generators(5)
            found.append(function())
    assert found[0] == found[1]


def test_an_object_that_travels_badly_is_noticed_at_a_later_point():
    @instance(FINITE)
    def centred(evidence):
        mean = Mean("mean", within=exactly(0, resolution=0.02, because="No shift."))
        laws = [Forgetful(0.0), Forgetful(1.0)]
        evidence.check(
            lambda rng, n, size, law: rng.normal(law.shift, 1, size), mean, n=1, over={"law": laws}
        )

    assert [check.verdict for check in run(centred, workers=2).checks] == ["refuted"]


def test_and_in_an_audit():
    x, y = np.random.default_rng(0).normal(size=(2, 60))
    here, there = (verify.audit(x, y, test=Forgetful(1.5), rng=0, workers=w) for w in (1, 2))
    assert here.verdict == there.verdict == "inflated"
    assert (here.pvalue, here.nulls[0].pvalues) == (there.pvalue, there.nulls[0].pvalues)
    assert any("changed by pickling" in note for note in there.notes)


def test_code_under_test_that_never_repeats_stays_on_the_workers(runner):
    runner.call(lambda: np.random.default_rng().random(), "", Comparison(np.isclose, seeded=True))
    assert not runner.setbacks


def test_a_worker_has_the_callers_filters(runner):
    class Local(UserWarning):
        pass

    def noisy():
        RandomForestRegressor(2).fit([[0], [1]], [0, 1])  # which applies the filters once more
        np.median([])
        warnings.warn("shown", Local, stacklevel=1)
        try:
            np.log(np.zeros(1))
        except RuntimeWarning:
            return "caught"
        return "not raised"

    with warnings.catch_warnings(record=True, action="error") as shown:
        warnings.filterwarnings("ignore", category=RuntimeWarning, module="numpy")
        warnings.filterwarnings("always", category=Local)
        assert runner.call(noisy, "") == "caught"
    assert [(str(each.message), each.category) for each in shown] == [("shown", Local)]
    assert not runner.setbacks


def test_a_worker_that_grows_is_kept():
    def grow():
        import os
        import time

        vars(np).setdefault("kept", np.ones(45_000_000))
        time.sleep(1.1)  # loky looks once a second
        return os.getpid()

    with closing(Runner(processes=lambda: 1)) as own:
        assert len({own.call(grow, "") for _ in range(3)}) == 1


@pytest.mark.parametrize(
    "wrap", [lambda a: a, lambda a: a[::2, 1], lambda a: pd.DataFrame(a), np.asfortranarray]
)
def test_a_large_array_is_stored_once_and_is_gone_with_the_run(wrap):
    data = wrap(np.arange(1e6).reshape(-1, 2))
    with closing(Processes(1)) as workers:
        jobs = [
            packed(lambda _, k=k: data + k, False, workers.store, by_value=False) for k in (0, 1)
        ]
        [path] = {Path(path) for job in jobs for path in job.arrays.values()}
        assert len(jobs[1].pickled) < 20_000
        assert np.array_equal(jobs[1].unpacked().draw(0), data + 1)
    assert not path.parent.exists()


def test_a_large_array_that_is_changed_between_two_calls_is_sent_again():
    chances = np.zeros(2**18)

    @instance(FINITE)
    def twice(evidence):
        for chance in (0.5, 0.9):
            chances[:] = chance
            heads = Probability(
                str(chance), within=exactly(chance, resolution=0.05, because="Set.")
            )
            evidence.check(lambda rng, n, size: rng.random(size) < chances[-1], heads, n=1)

    assert run(twice, workers=2).passed


def test_an_object_that_travels_badly_is_noticed_in_a_later_scenario_of_a_table():
    tables = []

    @survey("table")
    def shifted(evidence):
        def draw(rng, n, law):
            return rng.normal(law.shift, 1, n)

        over = {"law": [Forgetful(0.0), Forgetful(1.0)]}
        tables.append(
            evidence.evaluate(draw, {"mean": np.mean}, truth=0, n=100, over=over, replicates=400)
        )

    run(shifted, workers=2)
    assert list(tables[0].query("measure == 'bias'").value) == pytest.approx([0, 1], abs=0.03)


def test_the_libraries_of_another_environment_are_not_the_users_own():
    assert is_installed("/elsewhere/lib/site-packages")
    assert is_installed("/elsewhere/lib/dist-packages/numpy/__init__.py")
    assert not is_installed("/project/my-site-packages/model.py")
