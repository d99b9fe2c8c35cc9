"""A paper's own macros, and the warning for a formula that is printed as typed."""

import pytest

from tests.engine.report import samples
from verify.engine.evidence.claims import Paper
from verify.engine.report.files import as_html
from verify.engine.report.prose_fields import formula_warnings, with_macros_expanded
from verify.engine.report.text.prose import literal, paragraphs

MACROS = {
    "E": r"\mathbb{E}", r"\eps": r"\varepsilon", "ab": "ab", "ip": r"\langle #1, #2 \rangle",
    "mean": r"\E[#1]", "loop": r"\loop\loop", "twice": r"\twice{#1#1}", "read": r"\input{x}",
}  # fmt: skip


def run(statement="", **fields):
    claim = samples.claim("a", statement=statement, paper=Paper(title="T", macros=MACROS))
    return samples.run([claim], [samples.check("a", "b", "instance", [], **fields)])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"\E X + \Eta", r"\E X + \Eta"),  # one unknown command leaves the whole as typed
        (r"\mean{\eps^2}", r"\mathbb{E}[\varepsilon^2]"),
        (r"\ip x{y + z}", r"\langle x, y + z \rangle"),
        (r"\ip\eps\ab", r"\langle \varepsilon, ab \rangle"),
        (r"\eps\ab", r"\varepsilon ab"),
        (r"x_\ab + \frac{1}\ab", "x_{ab} + \\frac{1}{ab}"),
    ],
)
def test_macros_are_written_out_as_tex_would(typed, meant):
    evidence = with_macros_expanded(run(f"${typed}$", law=f"$${typed}$$"))
    assert (evidence.claims[0].statement, evidence.checks[0].law) == (f"${meant}$", f"$${meant}$$")


@pytest.mark.parametrize(
    ("prose", "cause"),
    [
        (r"$\Var X$", r"\Var is not known"),
        (r"$\loop$", "cannot be expanded"),
        (r"$\twice x$", "cannot be expanded"),
        (r"$\ip x$", "cannot be expanded"),
        (r"$\read$", r"\input is not known"),
        ("$a^b^c$", "malformed"),
        (r"\begin{align} \bm x &= \Var X \end{align}", r"\Var is not known"),
        (r"$$\begin{tikzcd} a \end{tikzcd}$$", "environments"),
        ("$ x^2 $", "no space just inside"),
    ],
)
def test_a_formula_printed_as_typed_gets_one_warning(prose, cause):
    (warning,) = formula_warnings(run(f"{prose} and {prose}"))
    assert warning.startswith("Warning: a, statement: ")
    assert cause in warning


def test_a_formula_in_a_title_gets_a_warning():
    (warning,) = formula_warnings(run(title="The rate $n^{-1}$"))
    assert "a/b, title: $n^{-1}$" in warning


def test_sound_prose_gets_none():
    assert formula_warnings(samples.passing()) == []
    assert formula_warnings(run(r"It costs $5 or $10, \$x\$, and $\E X$.")) == []


@pytest.mark.parametrize("name", ["$x$", r"a\$b$", "$$x^2$$"])
def test_a_literal_name_stays_text(name):
    (pieces,) = paragraphs(literal(name))
    assert {piece.kind for piece in pieces} == {"text"}
    assert "".join(piece.content for piece in pieces) == name


def test_a_reference_shows_the_number_that_the_paper_gives():
    paper = Paper(title="T", numbers={"eq:a": "3.1"})
    claim = samples.claim("a", statement=r"$x$~\eqref{eq:a}", paper=paper)
    assert "\N{NO-BREAK SPACE}(3.1)" in as_html(samples.run([claim], [samples.exact("a")]))
