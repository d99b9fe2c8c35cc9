"""Made-up evidence with one of everything that a report shows. No number here was measured."""

from statistics import NormalDist

from verify.engine.evidence.claims import Claim, Erratum, Paper
from verify.engine.evidence.pictures import Cells, Panel, Picture, Series
from verify.engine.evidence.record import Check, Evidence, Measurement, Search, SearchedLaw, Subject

LADDER = (100, 400, 1600)
PAPER = Paper(
    title="Limits of made-up statistics",
    citation="Doe and Roe, “Limits of made-up statistics”, 2031",
    topics={"Tests": ["theorem-2", "corollary-3"], "Averages": ["theorem-7", "theorem-8"]},
    macros={"E": r"\mathbb{E}", "abs": r"\lvert #1 \rvert"},
)
STATEMENT = (
    r"Let $W_{in}$ be independent given $\mathcal F_n$, with $\widehat S_n^2 = \frac1n "
    r"\sum_{i=1}^n \operatorname{Var}[W_{in} \mid \mathcal{F}_n]$ and $\hat\mu \ge -1$. Then "
    r"$$\sup_t \bigl|\mathbb P(T_n/\sqrt{n} \le t) - \Phi(t)\bigr| \xrightarrow{p} 0.$$"
    "\n\n"
    r"Also $\E\abs{\bar X - \tilde X}^{2+\delta} \log n \not\to 0$ if $X \perp\!\!\!\perp Y$."
)
ERRATUM = Erratum(
    summary=r"The moment condition needs $\delta \le 1$.",
    printed=r"Any $\delta > 0$.",
    correction=r"Ask for $0 < \delta \le 1$.",
    counterexample=r"Independent $N(0, n)$ terms.",
    consequences="The main results stand.",
)


def measured(name="size", n=1600, estimate=0.051, reach=0.008, **fields):
    usual = {
        "replicates": 16000,
        "interval": (estimate - reach, estimate + reach),
        "kind": "size",
        "target": 0.05,
        "method": "Clopper-Pearson",
    }
    return Measurement(name=name, n=n, estimate=estimate, **usual | fields)


def banded(n, estimate, verdict="supported", expected="supported", **fields):
    width = 0.01 + 0.2 / n**0.5
    usual = {"band": (0.05 - width, 0.05 + width), "basis": "rate", "because": r"Of order $1/n$."}
    return measured(n=n, estimate=estimate, verdict=verdict, expected=expected, **usual | fields)


def check(claim, name, role, measurements, **fields):
    usual = {
        "title": name.capitalize(),
        "law": r"$X = Z + \varepsilon$ with $Z \sim N(0, 1)$.",
        "verdict": {"instance": "supported", "survey": None}.get(role, "refuted"),
        "passed": True,
        "replay": f"pytest theorems/ -k {name} --verify-seed 7",
    }
    return Check(
        id=f"{claim}/{name}", claim=claim, role=role, measurements=measurements, **usual | fields
    )


def instance(claim, name="gaussian", **fields):
    sizes = [banded(n, 0.05 + 0.1 / n**0.5, degenerate=3 * (n == 100)) for n in LADDER]
    ratio = [
        measured("√n·Ê₁ ≤ δ", n, 3 / n**0.5, purpose="hypothesis", kind="quantile") for n in LADDER
    ]
    return check(claim, name, "instance", sizes + ratio, **fields)


def control(claim, role="control", **fields):
    rungs = [banded(n, 0.12, None, None) for n in LADDER[:2]]
    top = banded(1600, 0.1224, "refuted", "refuted")
    known = banded(1600, 0.1224, name="size, against its known value", purpose="known value")
    known = known.model_copy(
        update={"quantity": "size", "band": (0.1074, 0.1374), "target": 0.1224}
    )
    breaks = "the variance condition" if role == "control" else ""
    return check(claim, role, role, [*rungs, top, known], **{"breaks": breaks} | fields)


def limit(gaps=(0.16, 0.08, 0.04), name="Variance ratio − 1", top=None, **fields):
    """A Ky Fan distance that falls as the square root of n. `top` changes the judged rung."""
    usual = {"kind": "ky fan", "target": 0.0, "tolerance": 0.05} | fields
    rungs = [measured(name, n, gap, gap / 8, **usual) for n, gap in zip(LADDER, gaps, strict=True)]
    judged = {"band": (0.0, 0.05), "basis": "limit", "slope": -0.5}
    judged |= {"verdict": "supported", "expected": "supported"} | (top or {})
    return [*rungs[:-1], rungs[-1].model_copy(update=judged)]


def stalled(claim):
    top = {"verdict": "refuted", "expected": "refuted", "slope": -0.02}
    return check(claim, "stalled", "control", limit((0.32, 0.31, 0.3), top=top))


def search(claim, verdict="supported", raising=0):
    laws = [
        SearchedLaw(
            description=f"Gamma terms of skew {k / 4}", parameters={"skew": k / 4}, score=k / 40
        )
        for k in range(1, 31)
    ]
    laws[-1] = laws[-1].model_copy(update={"verdict": verdict, "n": 1600})
    for k in range(raising):
        laws[k] = laws[k].model_copy(update={"score": None, "error": "ZeroDivisionError"})
    hunt = Search(family="Gamma terms with $a > 0$", laws=laws, hardest=laws[-1], parameter="skew")
    rungs = limit(law=laws[-1].description, top={"verdict": verdict})
    passed = verdict == "supported"
    return check(claim, "hunt", "instance", rungs, searches=[hunt], verdict=verdict, passed=passed)


def over(claim, values=(0.25, 1.0, 4.0)):
    rungs = [
        banded(40, 0.04 + k / 100, name=f"#{k}", quantity="Welch size", parameters={"ratio": value})
        for k, value in enumerate(values)
    ]
    return check(claim, "ratios", "instance", rungs)


def rate(claim):
    """A mean with no bounds: its rate, and a strict inequality."""
    usual = {"kind": "mean", "target": None, "assumption": "the mean is nearly normal"}
    rungs = [measured("MSE", n, n**-0.8, n**-0.8 / 10, **usual) for n in LADDER]
    judged = usual | {"verdict": "supported", "expected": "supported"}
    slope = {"kind": "slope", "basis": "slope", "target": -0.8, "tolerance": 0.05}
    strict = {"basis": "strict", "target": 0.0, "side": "upper", "band": (None, 0.0)}
    return check(
        claim,
        "kernel",
        "instance",
        [
            *rungs,
            measured("Slope", 1600, -0.79, quantity="MSE", band=(-0.85, -0.75), **judged | slope),
            measured("Risk saved", 10, -2.0, 0.5, **judged | strict),
        ],
    )


def curves(text="t"):
    grid = [k / 5 for k in range(-15, 16)]

    def line(label, style, shift):
        return Series(label=label, style=style, x=grid, y=[NormalDist(shift).cdf(t) for t in grid])

    points = Series(
        label=text, style="estimate", x=[-1, 1], y=[0.16, 0.84], low=[0.1, 0.8], high=[0.2, 0.9]
    )
    panels = [
        Panel(
            title=f"n = {n}",
            series=[
                *(line("given one draw", "draw", k * 3 / n**0.5) for k in (-1, 0.4, 1)),
                line("limit", "theory", 0),
                points,
            ],
        )
        for n in LADDER
    ]
    return Picture(caption=f"Curves of {text}.", x_label=text, y_label=text, panels=panels)


def cloud(caption="A cloud."):
    dots = Series(label="data sets", style="dots", x=[0.1, 0.5, 0.9], y=[0.2, 0.4, 0.9])
    bars = Series(label="draws", style="bars", x=[0.25, 0.75], y=[0.5, 1.5])
    return Picture(caption=caption, x_label="p", y_label="q", panels=[Panel(series=[dots, bars])])


def size_map(claim):
    rates = [0.1, 0.2, 0.3, 0.4, 0.5]
    values = [[NormalDist(1.645).cdf(1600 ** (0.5 - a - b)) for a in rates] for b in rates]
    boundary = Series(label="a + b = 1/2", style="theory", x=[0.05, 0.45], y=[0.45, 0.05])
    panel = Panel(series=[boundary], cells=Cells(label="size", x=rates, y=rates, values=values))
    cells = [measured(f"cell {a}, {b}") for a in rates for b in rates]
    picture = Picture(caption="Size over $a$ and $b$.", x_label="a", y_label="b", panels=[panel])
    return check(claim, "map", "survey", cells, pictures=[picture])


def survey(claim):
    sizes = {"GCM": (0.2, 0.12, 0.09), "dCRT": (0.08, 0.055, 0.05), "MX(2)": (0.1, 0.08, 0.064)}
    rows = [
        measured(name, n, size)
        for name, ladder in sizes.items()
        for n, size in zip(LADDER, ladder, strict=True)
    ]
    return check(claim, "sparse", "survey", rows, title="Sparse data")


def exact(claim, counterexample=None):
    verdict = "refuted" if counterexample else "supported"
    found = Measurement(
        name="Jensen's inequality",
        replicates=200,
        basis="arithmetic",
        expected=verdict,
        verdict=verdict,
        counterexample=counterexample,
    )
    return check(claim, verdict, "control" if counterexample else "instance", [found])


def claim(name, **fields):
    usual = {
        "title": f"The subject of {name}",
        "statement": STATEMENT,
        "paper": PAPER,
    }
    return Claim(id=name, **usual | fields)


def run(claims, checks, **fields):
    usual = {
        "seed": 7,
        "seconds": 93.2,
        "command": "pytest theorems/",
        "started": "2026-01-02T03:04:05+00:00",
        "versions": {"python": "3.11.2", "numpy": "2.4.6"},
    }
    return Evidence(claims=claims, checks=checks, **usual | fields)


def passing():
    claims = [
        claim("theorem-2", uses=["theorem-8", "theorem-7", "lemma-99"]),
        claim("corollary-3", uses=["theorem-2", "lemma-4"], remark="Along every sequence."),
        claim("theorem-7", erratum=ERRATUM, uses=["lemma-4"]),
        claim("theorem-8"),
        claim("lemma-4"),
    ]
    checks = [
        *(make(each.id) for each in claims[:4] for make in (instance, control)),
        instance("theorem-8", "skewed", pictures=[curves()]),
        control("theorem-7", "erratum"),
        survey("theorem-2"),
        size_map("corollary-3"),
        exact("lemma-4"),
        exact("lemma-4", "Fraction(1, 2)"),
    ]
    return run(claims, checks)


def every_kind():
    """Limits, a search, a rate, a strict band and a curve along a parameter."""
    moment = limit(name="Lyapunov ratio", purpose="hypothesis")
    claims = [claim("theorem-2", main=True), claim("theorem-8"), claim("welch")]
    checks = [
        check("theorem-2", "gaussian", "instance", limit() + moment),
        search("theorem-2"),
        stalled("theorem-2"),
        rate("theorem-8"),
        over("welch"),
    ]
    return run(claims, checks)


def troubled():
    """A refuted instance, an error, an erratum that was not exhibited, and a check cut short."""
    claims = [claim("theorem-2"), claim("theorem-7", erratum=ERRATUM), claim("theorem-8")]
    missed = [banded(100, 0.06), banded(400, 0.055), banded(1600, 0.0912, "refuted")]
    checks = [
        check("theorem-2", "shrunk", "instance", missed, verdict="refuted", passed=False),
        instance("theorem-7"),
        check("theorem-7", "printed", "erratum", [], verdict="error", passed=False, error="Boom"),
    ]
    return run(claims, checks, partial=["it was interrupted"], unfinished=["theorem-8/skewed"])


def saying(text):
    """A user's own claims, with `text` in every field that takes any."""
    erratum = Erratum(**dict.fromkeys(Erratum.model_fields.keys() - {"weight"}, text))
    words = dict.fromkeys(["title", "statement", "topic", "source", "remark"], text)
    words["paper"] = Paper(title=text, citation=text + ".")
    claims = [
        Claim(id=text, main=True, erratum=erratum, **words),
        Claim(id="other", uses=[text], label=text + "!", figure=text + "!", **words),
        Claim(id="pictured", figure="f", **words),
    ]
    rungs = [banded(n, 0.05, name=text, because=text, method=text) for n in LADDER]
    limits = limit(name=text, law=text, assumption=text, advice=text)
    law = SearchedLaw(description=text, parameters={text: text}, score=1, error=text)
    hunt = Search(family=text, laws=[law], hardest=law, parameter=text, axis=text)
    words = dict.fromkeys(["title", "law", "breaks", "error", "replay"], text)
    checks = [
        check(text, "a", "instance", rungs, pictures=[curves(text)], notes=[text], **words),
        check(text, "b", "survey", [measured(text)], title=text),
        check(text, "c", "instance", [], verdict="error", passed=False, **words),
        exact("other", text),
        check("pictured", "f", "instance", rungs, pictures=[curves(text)], title=text),
        check(text, "d", "instance", limits, searches=[hunt], title=text),
        check(text, "e", "instance", [banded(40, 0.05, parameters={text: v}) for v in (text, "b")]),
    ]
    words = dict.fromkeys(["profile", "command", "law"], text)
    words["subject"] = Subject(kind=text, name=text)
    return run(claims, checks, partial=[text], unfinished=[text], versions={text: text}, **words)
