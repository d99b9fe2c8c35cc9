"""How often the searches with a hypothesis dropped find a counterexample, steered and at random.

Both ways score the same number of laws. A law looks bad if it scores outside the band.
"""

import argparse
import sys
from dataclasses import dataclass
from unittest.mock import patch

import numpy as np
from hypothesis import strategies as st
from runs import ROOT
from scipy import stats
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(ROOT))

from theorems.conditional_convergence import test_central_limit, test_weak_law
from theorems.equivalence import test_equivalence_search
from verify.checks import Claim, Probability, at_most, control
from verify.engine.checking.roles import conclude
from verify.engine.recorder import Recorder
from verify.engine.search import explore
from verify.engine.settings import Settings

POOLED = Claim(id="pooled-t", title="The pooled t-test has size 5%", statement="", limit=False)


@dataclass(frozen=True)
class TwoGroups:
    size_ratio: float
    variance_ratio: float

    def __call__(self, rng, n, size):
        a = rng.normal(0, 1, (size, n))
        b = rng.normal(0, self.variance_ratio**0.5, (size, round(self.size_ratio * n)))
        return stats.ttest_ind(a, b, axis=1).pvalue <= 0.05


@control(POOLED, breaks="equal variances")
def test_a_failure_in_one_corner(evidence):
    """Only laws near the corner where the small group is the noisy one are outside the band."""
    laws = st.builds(TwoGroups, st.floats(0.4, 2.5), st.floats(0.9, 1.6))
    band = at_most(0.05, resolution=0.015, because="The statistic would have Student's law.")
    evidence.search(laws, Probability("Size", kind="size", outside=band), n=20)


WIDENED = [
    test_weak_law.test_a_search_of_the_printed_statement,
    test_equivalence_search.test_a_search_with_any_fitted_variance,
    test_central_limit.test_a_search_without_lyapunov,
    test_equivalence_search.test_a_search_with_any_error_rates,
    test_a_failure_in_one_corner,
]


def search(function, seed: int) -> tuple[bool, int, int, str]:
    """Whether it passed, the place of the first bad law, how many were bad, and the one shown."""
    [mark] = [mark.kwargs for mark in function.pytestmark]
    claim, role = mark["claim"], mark["role"]
    check_id = f"{claim.id}/{function.__name__.removeprefix('test_')}"
    recorder = Recorder(check_id, claim, role, Settings(seed=seed))
    function(recorder)
    findings = recorder._findings()
    [found] = findings["searches"]
    bad = [law.score > 1 for law in found.laws]
    passed = conclude(role, findings["measurements"])[1]
    return passed, [*bad, True].index(True) + 1, sum(bad), found.hardest.description


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=201, help="the first seed")
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--match", default="", help="only searches whose name holds this text")
    args = parser.parse_args()
    for function in (each for each in WIDENED if args.match in each.__name__):
        print(function.__name__)
        for way, share in (("steered", explore.RANDOM_SHARE), ("at random", 1.0)):
            with patch.object(explore, "RANDOM_SHARE", share):
                runs = [search(function, args.first + k) for k in range(args.count)]
            passed, first, bad, shown = zip(*runs, strict=True)
            print(
                f"  {way}: confirmed on {sum(passed)} of {args.count} seeds; on average the first "
                f"bad law is number {np.mean(first):.1f}, and {np.mean(bad):.1f} are bad\n"
                f"    for example: {shown[0]}",
                flush=True,
            )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
