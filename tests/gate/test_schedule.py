"""Where the gate spends its effort. The clock counts fits, so nothing here depends on speed."""

import pytest

from tests.gate import users
from tests.gate.helpers import Run, estimator
from verify.checks import Probability, instance, tends_to
from verify.engine import OutOfTimeError, WorkersLostError
from verify.gate.checks import estimator as checks
from verify.gate.trials import BothTests

ALL = checks.test_estimation_error, checks.test_agreement, checks.test_local_power, checks.test_size


def counted(name, *functions, fits, **settings):
    clock = lambda: users.Counted.fits  # noqa: E731
    return Run(estimator(name, **settings), *functions, budget=fits, clock=clock)


def test_a_wrong_size_is_refuted_by_the_first_fits_whatever_else_is_waiting():
    run = counted("CountedMean", *ALL, fits=2 * 4 * 72 + 1)
    with pytest.raises(OutOfTimeError, match="budget of 577 s ran out"):
        run.finish(0)
    size = run.finish(3)
    assert (size.verdict, size.cut_short) == ("refuted", True)
    assert "breaks hypothesis SP1" in size.notes[0]
    news = [line for line in run.lines if line.startswith("estimator-size/size: Size")]
    assert "at n = 100 (interval" in news[0]
    assert "Size of the GCM test at n = 1600: refuted" in news[1]


def test_the_size_is_judged_before_any_other_check_has_a_fit():
    run = counted("CountedMean", *ALL, fits=2 * 2 * 72 + 1)
    with pytest.raises(OutOfTimeError):
        run.finish(0)
    assert run.finish(3).verdict == "refuted"
    # Its errors were not measured, so nothing may be said of them.
    assert run.experiments[0].findings()["notes"] == []


def test_the_checks_under_the_null_share_their_fits():
    run = Run(estimator("Counted", ns=(100, 400)), checks.test_size, checks.test_agreement)
    before = users.Counted.fits
    size, agreement = (
        max(m.replicates for m in check.measurements) for check in run.evidence().checks
    )
    assert users.Counted.fits - before == 2 * (288 + max(size, agreement))


def test_a_budget_that_ends_below_the_top_says_what_was_seen():
    run = counted("CountedMean", checks.test_size, fits=144)
    with pytest.raises(OutOfTimeError):
        run.finish()
    [note] = run.experiments[0].findings()["notes"]
    assert "far from its limit of 0.05" in note


def test_a_borderline_size_does_not_keep_the_other_checks_waiting():
    @instance(checks.SIZE)
    def on_the_end_of_the_band(experiment):
        rejects = Probability(
            "Size", lambda found: found.gcm_pvalue <= 0.07, kind="size", within=tends_to(0.05)
        )
        experiment.check(BothTests(experiment.settings), rejects)

    run = counted("Counted", on_the_end_of_the_band, *ALL[:2], fits=12_000, ns=(100, 400))
    with pytest.raises(OutOfTimeError):
        run.finish(0)
    assert [run.finish(index).verdict for index in (1, 2)] == ["supported", "supported"]


def test_neither_workers_nor_other_checks_change_a_measurement():
    settings = estimator("Jittery", ns=(100, 400))
    alone = Run(settings, checks.test_agreement).finish()
    together = Run(settings, checks.test_agreement, checks.test_the_law_is_confounded, workers=2)
    assert together.finish().measurements == alone.measurements


def test_a_worker_that_dies_is_an_error_of_its_check():
    with pytest.raises(WorkersLostError, match=r"died.*\nat n = 100"):
        Run(estimator("Dies"), checks.test_size, workers=2).finish()


def test_an_interrupt_keeps_what_was_measured():
    run = Run(estimator("InterruptedAtTheTop"), checks.test_size)
    with pytest.raises(OutOfTimeError, match="interrupted"):
        run.finish()
    assert {m.n for m in run.experiments[0].measurements} == {100}


def test_a_check_whose_look_was_broken_off_is_still_measured_in_full():
    """As when pytest-timeout fires in one check's test while another check is drawing."""
    settings = estimator("TimedOutOnce", ns=(100, 400))
    run = Run(settings, checks.test_agreement, checks.test_estimation_error)
    with pytest.raises(pytest.fail.Exception):
        run.finish(0)
    unbroken = Run(estimator("LeastSquares", ns=(100, 400)), checks.test_estimation_error)
    assert run.finish(1).measurements == unbroken.finish().measurements
