"""Mathematics in prose, and its fall back to literal text."""

import random
import re

import pytest

from verify.engine.report.text import formulas, html, latex
from verify.engine.report.text.mathml import to_mathml
from verify.engine.report.text.prose import Piece, paragraphs

DOCUMENT = r"""\documentclass{article}\usepackage{amsmath,amssymb,graphicx}\begin{document}
%s
\end{document}"""
TOKENS = r"""x 1 { } { } ^ _ ' ( ) [ ] | . * ~ \, \{ \% δ é ≤ \frac \sqrt \hat \mathbb \text \left
    \right \middle \big \sum \limits \not \operatorname \xrightarrow \overset \pmod \dots \mathop
    \underbrace \boldsymbol \colon \bmod \displaystyle \implies \log \ne \notin"""


def typeset(prose):
    return [piece.content for each in paragraphs(prose) for piece in each if piece.kind != "text"]


@pytest.mark.parametrize(
    ("prose", "found"),
    [
        ("$5 and $10", []),
        ("from $5-$10", []),
        ("$ x$ and $x $", []),
        (r"\$x\$", []),
        ("$x\n\ny$", []),
        ("$x +\n   y$", ["x + y"]),
        ("costs $5, and $n$ grows", ["n"]),
        ("$a$, $$ b $$ and $c$th", ["a", " b ", "c"]),
    ],
)
def test_dollar_signs_follow_pandocs_rule(prose, found):
    assert typeset(prose) == found


@pytest.mark.parametrize(
    "tex",
    [
        r"\input{x}", r"\def\a{b}", r"\csname x\endcsname", r"\href{a}{b}", r"\text{\input{x}}",
        "^^5cinput", "a^b^c", "a^b'", "x_", "{a", "a}", r"\frac{a}", r"\left( a", r"a \right)",
        "a & b", "a % b", "#1", r"a \\ b", r"\text{a_b}", "{" * 400 + "}" * 400,
    ],
)  # fmt: skip
def test_bad_or_unsafe_tex_stays_literal(tex):
    assert paragraphs(f"${tex}$") == [[Piece("text", f"${tex}$")]]


def test_every_listed_command_is_known_to_both_formats(tmp_path, pdflatex):
    alone = formulas.SYMBOLS | formulas.OPERATORS | formulas.SPACES | formulas.ESCAPED
    listed = [
        *(f"a{name.strip()} b" for name in alone | formulas.SWITCHES | formulas.DELIMITERS),
        *(rf"\left{name} a \right{name}" for name in formulas.DELIMITERS),
        *(f"{name}| a" for name in formulas.SIZES),
        *(name + "{A}" for name in formulas.ONE_ARGUMENT | formulas.WORDS),
        *(f"x_{name}{{A}}" for name in formulas.FONTS),
        *(name + "{a}{b}" for name in formulas.TWO_ARGUMENTS),
    ]
    for tex in listed:
        assert typeset(f"${tex}$") == [tex]
        assert not re.search(r"\\\w", to_mathml(tex)), tex
    path = tmp_path / "commands.tex"
    path.write_text(DOCUMENT % "\n\n".join(latex.prose(f"${tex}$") for tex in listed))
    pdflatex(path, passes=1)


def test_whatever_is_accepted_compiles(tmp_path, pdflatex):
    tokens = TOKENS.split()
    rng = random.Random(0)
    drawn = {" ".join(rng.choices(tokens, k=rng.randint(2, 6))) for _ in range(15_000)}
    accepted = [f"${tex}$" for tex in sorted(drawn) if typeset(f"${tex}$")]
    assert len(accepted) > 1000
    path = tmp_path / "random.tex"
    path.write_text(DOCUMENT % "\n\n".join(map(latex.prose, accepted)))
    pdflatex(path, passes=1)


def test_words_in_a_formula_are_escaped():
    assert "&lt;b&gt;" in html.prose(r"$\text{<b>}$")


def test_styled_letters_need_no_mathvariant():
    assert re.sub("<.*?>", "", to_mathml(r"\mathcal F \mathbb E \mathbf 1")) == "ℱ𝔼𝟏"


@pytest.mark.parametrize(
    ("tex", "spaced"),
    [("a-b", "a − b"), ("a=-b", "a = −b"), ("2|x|/n", "2|x|/n"), (r"\log n", "log n")],
)
def test_spacing_follows_tex(tex, spaced):
    assert re.sub("<.*?>", "", to_mathml(tex).replace("</mspace>", " ")) == spaced
