"""The statement of Corollary 3."""

from ...named_hypotheses import OF_THEOREM_2
from ...notation import result

DOUBLE_ROBUSTNESS = result(
    "corollary-3",
    ref="cor:dcrt-double-robustness",
    title="The dCRT is doubly robust",
    statement=r"""Take classes of null laws such that every sequence of laws, one from each class,
    meets the hypotheses of Theorem 2. Chief among them, neither fit looks at the other's variable,
    the root mean square errors of the two fitted means satisfy $\sqrt n\, E_x E_y \to 0$, and the
    fitted variance of $X$ is consistent. Then the dCRT's largest size over the class has an upper
    limit of at most the level $\alpha$.""",
    hypotheses=OF_THEOREM_2
    | {"Uniformity": "The rest hold along every sequence of laws, and not only for each law."},
    remark=r"""The corollary bounds the size from above. Its proof gives more, that the size tends
    to $\alpha$, so most bands here have two sides.""",
    uses=["theorem-2"],
)
