"""Unlabelled rows for a sample that came without any."""

from dataclasses import replace

import numpy as np

from verify.methods.inputs.sample import FEWEST_ROWS, Sample


def split_in_half(sample: Sample) -> Sample:
    """Drop y from half of the rows.

    The split is the same on every run, ignores the rows' order, and shares out the rare values
    of a binary x or y.
    """
    if sample.n < 2 * FEWEST_ROWS:
        raise ValueError(
            f"x and y must have at least {2 * FEWEST_ROWS} rows to be split in half, or "
            f"unlabeled must be given; got {sample.n} rows"
        )
    x, y = sample.x, sample.y
    in_x, in_y = (v.values * (v.family == "binomial") for v in (x, y))
    # In this order the ones of x are adjacent and so are those of y; rows are then dealt in turn.
    strata = np.where(in_x, in_y, 3 - in_y)
    order = np.lexsort([np.random.default_rng(0).permutation(sample.n), strata])
    labelled = np.sort(order[::2])
    rows = np.concatenate([labelled, np.sort(order[1::2])])
    for variable in (x, y):
        if not np.ptp(variable.values[labelled]):
            raise ValueError(
                f"{variable.name} is constant in the half of the rows kept for testing; "
                "give unlabeled, or use dcrt"
            )
    note = f"With no unlabelled rows, {sample.n // 2} of the {sample.n} were set aside to fit x."
    return Sample(
        replace(x, values=x.values[rows], notes=(*x.notes, note)),
        replace(y, values=y.values[labelled]),
        sample.z[rows],
    )
