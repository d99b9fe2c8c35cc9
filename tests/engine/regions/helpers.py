from verify.checks import Claim, Observations, Probability, at_most, instance, run

CLAIM = Claim(id="claim", title="A bound", statement="It holds for every law.", limit=False)
SMALL = at_most(0.05, resolution=0.02, because="A test of the engine.")
UP_TO_0 = {"x": Observations("normal", between=(-0.5, 0), total=True)}


def z_test(rng, n, size, x):
    """At n = 25 and a mean of m, it rejects with chance Φ(5m − 1.6449)."""
    return x > 1.6448536269514722 * n**0.5


def a_check(trial=z_test, region=UP_TO_0, role=instance, name="Size", n=25, **bands):
    bands = bands or {"within": SMALL}

    def test_region(evidence):
        evidence.certify(trial, Probability(name, **bands), n=n, region=region, block=2048)

    return (role(CLAIM, breaks="Null") if role.__name__ == "control" else role(CLAIM))(test_region)


def certified(*arguments, seed=0, **options):
    """The check, and its one measurement."""
    [check] = run(a_check(*arguments, **options), seed=seed, workers=1).checks
    assert check.error is None, check.error
    return check, *check.measurements


def normal(low, high):
    return {"x": Observations("normal", between=(low, high), total=True)}
