"""The check of ordinary units, which is the same for an estimator and for a whole test."""

from functools import partial
from typing import Any

from verify.arrays import Bools
from verify.checks import Claim, Probability, at_most
from verify.gate import units
from verify.gate.diagnosis import WORSE_WITH
from verify.gate.experiment import Experiment
from verify.gate.trials import NOTICEABLE, InOrdinaryUnits

GROSS = 1.0  # a shift of a normal score that takes a size of 0.05 to 0.26


def in_ordinary_units(subject: str, test: str) -> Claim:
    return Claim(
        id=f"{subject}-units",
        label="Units",
        topic=f"The {subject}",
        title=f"This {subject} does as well in ordinary units",
        statement=f"""On this null law, at the largest $n$, {test} agrees as closely with a test
        that knows the true means when $Z$, $X$ and $Y$ are given origins and scales of their
        own.""",
        remark=f"""{units.IN_WORDS} The package's kernel ridge is defined only for $Z$ in $[0, 1]$
        and for means that are 0 at $Z = 0$, so for it only the scales of $X$ and $Y$ change.""",
        limit=False,
    )


def check_units(experiment: Experiment) -> None:
    no_worse = at_most(
        1 / 2,
        resolution=0,
        because="If the units do not matter, either is the worse at most half of the time.",
    )
    never = at_most(0, resolution=0.05, because="A change of units tells the test nothing new.")
    experiment.check(
        InOrdinaryUnits(experiment.settings),
        Probability(
            f"Normal score is over {NOTICEABLE:g} further from the oracle's in ordinary units",
            lambda losses: losses.together > NOTICEABLE,
            within=no_worse,
        ),
        Probability(
            f"Normal score is over {GROSS:g} further from the oracle's in ordinary units",
            lambda losses: losses.together > GROSS,
            within=never,
        ),
        *(
            Probability(
                WORSE_WITH + change,
                partial(_is_worse_alone, column),
                hypothesis=True,
                replicates=72,
            )
            for column, change in enumerate(experiment.settings.changes_of_units)
        ),
        n=experiment.settings.ns[-1:],
    )


def _is_worse_alone(column: int, losses: Any) -> Bools:
    return losses.alone[:, column] > NOTICEABLE
