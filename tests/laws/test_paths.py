import numpy as np
import pytest

from theorems.laws.paths import Records, Typewriter, further_subsequence


def test_records_at_scattered_indices_have_the_joint_law_of_a_whole_run():
    rng, indices = np.random.default_rng(0), np.array([2, 3, 7])
    run = rng.random((100_000, 7))
    plain = (run == np.minimum.accumulate(run, axis=1))[:, indices - 1]
    drawn = Records().at(rng, indices, 100_000)
    shares = [np.bincount((w @ [1, 2, 4]).astype(int)) / 100_000 for w in (plain, drawn)]
    assert shares[1] == pytest.approx(shares[0], abs=0.008)


def test_the_typewriter_strikes_once_in_each_pass():
    w = Typewriter().at(np.random.default_rng(0), range(8, 16), 40_000)
    assert (w.sum(axis=1) == 1).all()
    assert w.mean(axis=0) == pytest.approx(
        [Typewriter().chance(k) for k in range(8, 16)], abs=0.007
    )


def test_thinning_takes_the_first_term_that_is_rare_enough_and_never_one_twice():
    assert further_subsequence(lambda i: 2 * i + 1, Records().chance, 4) == [3, 5, 9, 17]
    assert further_subsequence(lambda i: 100 * i, Records().chance, 3) == [100, 200, 300]


def test_a_sequence_that_does_not_vanish_cannot_be_thinned():
    with pytest.raises(ValueError, match=r"at most 2\*\*-2"):
        further_subsequence(lambda i: i, lambda k: 1 / 2, 3)
