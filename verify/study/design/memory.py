"""The memory that one worker needs for a setting, and the limit on it."""

GIB = 2**30
LIMIT_GIB = 4


def bytes_needed(n: int, p: int) -> int:
    """An upper estimate: copies of the covariates, a Gram matrix and a factor for each fold."""
    rows = 2 * n
    return 8 * (6 * rows * p + 17 * min(p, 2 * rows) ** 2 + 300 * (rows + p))


def memory_problem(n: int, p: int) -> str | None:
    if (needed := bytes_needed(n, p)) <= LIMIT_GIB * GIB:
        return None
    size = f"about {needed / GIB:.3g}" if needed < 2**100 else "far too many"
    return (
        f"n = {n:.12g} with p = {p:.12g} needs {size} GiB of memory for each worker, "
        f"over the limit of {LIMIT_GIB} GiB"
    )
