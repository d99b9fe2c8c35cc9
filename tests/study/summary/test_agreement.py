import pandas as pd
import pytest

from verify.errors import UsageError
from verify.study.agreement import compare, read_reference
from verify.study.tables import REFERENCE_COLUMNS


def table(*rates, nu=0.3, replicates=400, se=None):
    rows = [
        ("gaussian", "supervised", "null", 200, 400, 5, 0.4, level, nu, 0, "maxway", x, replicates)
        for level, x in enumerate(rates)
    ]
    frame = pd.DataFrame(rows, columns=REFERENCE_COLUMNS)
    return frame.assign(se=se or (frame.rate * (1 - frame.rate) / replicates) ** 0.5)


def test_differences_are_measured_in_pooled_standard_errors():
    agreement = compare(table(0.7, 1.0, 0.5, replicates=100), table(0.45, 1.0, 0.5))
    assert list(agreement.cells.z) == pytest.approx([0.25 / (0.25 / 80) ** 0.5, 0, 0])
    assert (agreement.within, list(agreement.outliers.level), agreement.met) == (2, [0], False)


def test_the_noise_of_the_cutoffs_counts_on_both_sides():
    assert compare(table(0.6, se=0.04), table(0.4)).cells.z.item() == pytest.approx(
        0.2 / ((0.25 + 400 * 0.04**2 - 0.24) / 200) ** 0.5
    )


def test_a_small_steady_offset_misses_the_target():
    assert compare(table(0.51, 0.51), table(0.5, 0.5)).met
    assert not compare(table(0.53, 0.53), table(0.5, 0.5)).met


def test_cells_with_another_law_are_not_compared():
    agreement = compare(table(0.5, 0.5), table(0.5, 0.5, nu=0.32))
    assert agreement.cells.empty
    assert "2 cells have another ν or θ" in str(agreement)


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (table(0.5, 50), "row 3: rate must be between 0 and 1"),
        (table(0.5).drop(columns="method"), "lacks method"),
        (table(0.5, 0.6).assign(level=0), "lists a cell twice"),
        (table(0.5).head(0), "no rows"),
    ],
)
def test_a_bad_reference_is_refused(tmp_path, frame, cause):
    frame.to_csv(tmp_path / "rates.csv", index=False)
    with pytest.raises(UsageError, match=cause):
        read_reference(tmp_path / "rates.csv")
