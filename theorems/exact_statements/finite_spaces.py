"""Hypothesis strategies for finite probability spaces and the random variables on them."""

from fractions import Fraction

from hypothesis import strategies as st

from ..laws.finite import FiniteSpace

# Listed, simplest first, because Hypothesis draws from a list far faster than it builds fractions.
_GRID = sorted(
    {Fraction(top, bottom) for top in range(-12, 13) for bottom in range(1, 7)},
    key=lambda value: (value.denominator, abs(value), value < 0),
)
RATIONALS = st.sampled_from(_GRID)
POSITIVE = st.sampled_from([value for value in _GRID if value > 0])
SMALL_INTEGERS = st.integers(1, 4)

COIN = FiniteSpace(weights=(1, 1), cells=(0, 0))  # F is trivial


def spaces(*values, outcomes=8):
    """A space whose F has up to three atoms, then a random variable for each of `values`."""

    def assemble(rows):
        weights, cells, *variables = zip(*rows, strict=True)
        return FiniteSpace(weights, cells), *variables

    outcome = st.tuples(st.integers(1, 20), st.integers(0, 2), *values)
    return st.lists(outcome, min_size=2, max_size=outcomes).map(assemble)


def everywhere(relation, sides):
    """The statement that `relation` holds between a case's two sides at every outcome."""
    return lambda case: all(relation(*pair) for pair in zip(*sides(*case), strict=True))
