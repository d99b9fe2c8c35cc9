"""The share of a call that goes on looking for failed hypotheses, timed inside that call."""

import time
import warnings
from importlib import import_module
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits
from validity_cases import linear

CALLS = [
    ("lasso", 200, 400), ("lasso", 2000, 400), ("lasso", 200, 4000), ("lasso", 1000, 10),
    ("post-lasso", 200, 400), ("glm", 200, 10), ("glm", 2000, 10), ("glm", 20_000, 10),
    ("glm", 2000, 100),
]  # fmt: skip


def share(test: str, model: str, n: int, p: int) -> tuple[float, float]:
    """The median share, and the median milliseconds for the whole call."""
    module, rng = import_module(f"verify.methods.{test}"), np.random.default_rng(0)
    diagnose, inside, whole = module.doubts_about, [], []

    def timed(*arguments, **options):
        started = time.process_time()
        found = diagnose(*arguments, **options)
        inside.append(time.process_time() - started)
        return found

    with patch.object(module, "doubts_about", timed):
        for _ in range(9):
            data, started = linear(rng, n, p, 0.34), time.process_time()
            getattr(module, test)(*data, x_model=model, y_model=model)
            whole.append(time.process_time() - started)
    return np.median(np.divide(inside, whole)), 1000 * np.median(whole)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        for model, n, p in CALLS:
            cells = (
                "{} {:.0%} of {:.1f} ms".format(test, *share(test, model, n, p))
                for test in ("gcm", "dcrt")
            )
            print(f"{model}, {n} × {p}: {'; '.join(cells)}", flush=True)
