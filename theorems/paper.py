"""The paper: its citation, and the order of its results."""

from verify.checks import Paper

_TOPICS = {
    "Resampling": [
        "dcrt-validity", "theorem-1", "theorem-9", "corollary-1", "corollary-7", "lemma-3",
        "theorem-4", "lemma-8",
    ],
    "Equivalence and robustness": [
        "theorem-2", "proposition-1", "lemma-6", "lemma-7", "corollary-2", "section-3",
        "corollary-3", "corollary-5",
    ],
    "Optimality": ["theorem-3", "corollary-4", "theorem-10", "lemma-9"],
    "Conditional convergence": [
        "theorem-5", "theorem-6", "theorem-7", "corollary-6", "theorem-8", "lemma-1", "lemma-2",
        "lemma-5", "lemma-10", "lemma-13", "lemma-15",
    ],
    "Exact statements": ["lemma-4", "lemma-11", "lemma-12", "lemma-14"],
}  # fmt: skip

_TITLE = "Reconciling model-X and doubly robust approaches to conditional independence testing"

PAPER = Paper(
    title=_TITLE,
    citation=f"Niu, Chakraborty, Dukes and Katsevich, “{_TITLE}”, arXiv 2211.14698",
    topics=_TOPICS,
)
