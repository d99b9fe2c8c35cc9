import numpy as np

from verify.checks import Claim
from verify.engine.checking.recorder import Recorder
from verify.engine.evidence.record import Check, Evidence
from verify.engine.settings import Settings

CLAIM = Claim(id="c", title="c", statement="", limit=False)


def normal(rng, n, mean=0.5):
    return mean + rng.standard_normal(n)


def z_test(x, se=1.0, shift=0.0):
    """For a known variance of 1. `se` multiplies the standard error."""
    return {"estimate": x.sum() / len(x) + shift, "se": se / np.sqrt(len(x))}


def evaluated(methods, draw=normal, name="a", **options):
    """The table, and the evidence of a run with this one check."""
    recorder = Recorder(f"c/{name}", CLAIM, "survey", Settings())
    table = recorder.evaluate(draw, methods, **{"truth": 0.5, "n": 16} | options)
    fields = {"claim": "c", "role": "survey", "verdict": None, "passed": True}
    check = Check(id=f"c/{name}", **fields, **recorder._findings())
    return table, Evidence(seed=0, claims=[CLAIM], checks=[check])


def values(table, column="value"):
    return dict(zip(table["measure"], table[column], strict=True))
