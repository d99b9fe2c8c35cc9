import json

import pytest

PREAMBLE = """
import os, signal, time
import pytest
from verify.checks import Claim, Probability, control, exactly, instance

COIN = Claim(id="coin", title="A fair coin", statement="Heads has chance $1/2$.", limit=False)
DIE = Claim(id="die", title="A fair die", statement="Half its faces are even.", limit=False)
HALF = exactly(0.5, resolution=0.05, because="Symmetry.")

def flip(evidence, chance, **bands):
    trial = lambda rng, n, size: rng.random(size) < chance
    evidence.check(trial, Probability("heads", **bands), n=7)

@instance(COIN)
def test_fair(evidence):
    flip(evidence, 0.5, within=HALF)

@control(COIN, breaks="fairness")
def test_bent(evidence):
    flip(evidence, 0.8, outside=HALF)
"""


class Project:
    """Someone else's project, with two passing checks and whatever a test adds."""

    def __init__(self, pytester):
        self.pytester = pytester

    def write(self, more=""):
        self.pytester.makepyfile(test_coin=PREAMBLE + more)

    def run(self, *arguments):
        return self.pytester.runpytest_subprocess(*arguments, timeout=300)

    def evidence(self, folder="reports"):
        return json.loads((self.pytester.path / folder / "evidence.json").read_text())

    def checks(self, folder="reports"):
        return {check["id"]: check for check in self.evidence(folder)["checks"]}

    def page(self):
        return (self.pytester.path / "reports" / "index.html").read_text(encoding="utf-8")


@pytest.fixture
def project(pytester):
    made = Project(pytester)
    made.write()
    return made
