"""What the package's own functions must satisfy exactly. These are no results of the paper."""

from typing import Any

from verify.checks import Claim

from ..notation import addition


def _of_the_package(name: str, **description: Any) -> Claim:
    return addition(name, "Beyond the paper: the package's functions", limit=False, **description)


SIZES = _of_the_package(
    "exact-sizes",
    title="The public tests have the sizes that Student's law gives",
    label="Exact sizes",
    statement="""With normal noise, each of the four tests is on some law an increasing function
    of a statistic whose distribution is known. Its size at every $n$ and level follows.""",
    remark="""Each size is paired with that statistic's decision, which is worked out apart from the
    package, so only the samples on which the two differ add noise.""",
)
DEFINITIONS = _of_the_package(
    "definitions",
    title="The public tests and estimators compute what they are defined to",
    label="Definitions",
    statement="""Whatever the estimator, the family, the rule for the variance and the way of
    fitting, each test gives the statistic and the p-value of its definition, and each estimator
    solves its own problem.""",
    remark="The definitions are evaluated by slow, plain code that is kept apart from the package.",
)
INVARIANCE = _of_the_package(
    "invariance",
    title="P-values do not depend on units, codes or the order of the columns",
    label="Invariance",
    statement="""With the GLM, the lasso or the post-lasso, no p-value changes with the origin or
    the scale of a continuous $X$ or $Y$, with the codes of a binary one, or with the units and the
    order of the columns of $Z$. Negating $Y$ swaps the two one-sided p-values. The GCM test is
    symmetric in $X$ and $Y$.""",
)
