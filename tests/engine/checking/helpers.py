from verify.checks import Claim
from verify.engine.checking.recorder import Recorder
from verify.engine.settings import Settings
from verify.engine.verdicts import judge_check

LIMIT = Claim(id="claim", title="A limit", statement="It converges.")
FINITE = Claim(id="claim", title="A fact", statement="It holds at each n.", limit=False)


def check(trial, *quantities, role="instance", claim=LIMIT, seed=0, profile="standard", **options):
    """The check's verdict, whether it passed, and its measurements."""
    recorder = Recorder("claim/test", claim, role, Settings(seed=seed, profile=profile))
    recorder.check(trial, *quantities, **options)
    measurements = recorder._findings()["measurements"]
    for m in measurements:  # as the evidence file would
        type(m).model_validate(m.model_dump())
    return *judge_check(role, measurements), measurements
