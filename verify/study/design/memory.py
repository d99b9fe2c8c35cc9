"""The memory that one worker needs for a setting, and the limit on it."""

GIB = 2**30
LIMIT_GIB = 4


def bytes_needed(n: int, p: int) -> int:
    """An upper estimate: copies of the 2n × p covariates, and a p × p Gram matrix for each fold."""
    return 8 * (6 * 2 * n * p + 12 * p * p + 400 * n)


def memory_problem(n: int, p: int) -> str | None:
    if (needed := bytes_needed(n, p)) <= LIMIT_GIB * GIB:
        return None
    size = f"about {needed / GIB:.3g}" if needed < 2**100 else "far too many"
    return (
        f"n = {n:.12g} with p = {p:.12g} needs {size} GiB of memory for each worker, "
        f"over the limit of {LIMIT_GIB} GiB"
    )
