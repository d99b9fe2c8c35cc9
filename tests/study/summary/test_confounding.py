import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from verify.study.report.confounding import SELECTION_STUDIES, shared_support_error


def shift_at(rate):
    z = norm.ppf(0.975)
    return brentq(lambda shift: norm.sf(z - shift) + norm.cdf(-z - shift) - rate, 0, 9)


def test_figure_two_agrees_with_the_authors_sampled_version(authors_results):
    *selection, shared = pd.read_csv(authors_results / "confounding.csv").itertuples()
    for study, theirs in zip(SELECTION_STUDIES, selection, strict=True):
        assert study.signs == theirs.signs
        assert " ".join(map(str, study.support)) == theirs.support_1_based
        errors = study.type_one_errors()[1]
        assert len(errors) == theirs.n_null
        assert np.median(errors) == pytest.approx(theirs.median, abs=0.003)
        assert errors.mean() == pytest.approx(theirs.mean, abs=0.003)
        # They sampled 100·n rows, which leaves each shift a standard error of 0.1.
        assert shift_at(errors.max()) == pytest.approx(shift_at(theirs.max), abs=0.3)
    # They averaged 100 shifts with a standard deviation of 1.5.
    assert shift_at(shared_support_error()) == pytest.approx(shift_at(shared.mean), abs=0.45)
