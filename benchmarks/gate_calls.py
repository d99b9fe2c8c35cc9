"""How often the gate calls the code that it checks. Prints the figures in docs/gate.md.

    python benchmarks/gate_calls.py [--seeds N,N] [GATE ...]

A gate is ESTIMATOR.LAW or test.LAW. The test is least squares' t-test, at sizes 100 and 400.
"""

import argparse
import statistics

from verify.engine import MARK, Runner, checks_in
from verify.engine.checking import results
from verify.engine.settings import Settings
from verify.gate.checks import estimator, pvalues
from verify.gate.schedule import Schedule
from verify.gate.settings import GateSettings

GATES = "test.linear glm.linear glm.logistic glm.poisson kernel-ridge.smooth lasso.sparse"


def calls_made(gate, seed):
    """The calls, and the checks that did not pass. A control calls none of the user's code."""
    name, law = gate.split(".")
    if name == "test":
        settings = GateSettings(test="tests.gate.users:t_test", law=law, ns=(100, 400))
        module = pvalues
    else:
        settings = GateSettings(estimator=name, law=law)
        module = estimator
    schedule = Schedule(settings, Settings(seed), Runner())
    for marked in checks_in(module):
        role = marked.mark(MARK).kwargs
        check = results.unrun_check(marked.name, marked.function, **role)
        if check.role == "instance":
            marked.function(schedule.add(check, role["claim"]))
    failed = []
    for experiment in schedule.checks.values():
        schedule.finish(experiment)
        if experiment.error or any(m.verdict != m.expected for m in experiment.measurements):
            failed.append(experiment.id)
    return sum(blocks.calls for blocks in schedule.shared.blocks.values()), failed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gates", nargs="*", default=GATES.split())
    parser.add_argument("--seeds", default="0")
    args = parser.parse_args()
    for gate in args.gates:
        counts, failed = zip(
            *(calls_made(gate, int(seed)) for seed in args.seeds.split(",")), strict=True
        )
        spread = f"{min(counts):,} to {max(counts):,}"
        print(f"{gate}: median {statistics.median(counts):,.0f} ({spread})", *filter(None, failed))


if __name__ == "__main__":
    main()
