"""The typesetting of laws, quantities and parameters, which are plain text."""

import pytest

from verify.engine.report.text import html, latex
from verify.engine.report.text.names import parameter_words


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "poisson X of mean 0.1·(n/400)^-0.2",
            "Poisson <X> of mean 0.1·(<n>/400)<sup>−0.2</sup>",
        ),
        ("1/n^(3/4)", "1/<n><sup>3/4</sup>"),
        ("n^-1/2 and n^2/2", "<n><sup>−1/2</sup> and <n><sup>2</sup>/2"),
        ("n^-1e-05", "<n><sup>−10⁻⁵</sup>"),
        ("0.25^j", "0.25<sup><j></sup>"),
        ("p = 5e-08, spread -0.5", "<p> = 5×10⁻⁸, spread −0.5"),
        ("1 - 0.6·Z₁ + -2", "1 − 0.6·<Z>₁ − 2"),
        ("r_x² of a fit", "<r><sub><x></sub>² of a fit"),
        ("Y's mean, the fits' errors", "<Y>’s mean, the fits’ errors"),
    ],
)
def test_mathematics_in_a_name_is_set(text, expected):
    assert str(html.quantity(text)).replace("<var>", "<").replace("</var>", ">") == expected


@pytest.mark.parametrize(
    "text",
    [
        "Lyap-2 sum, 2031-01-02, pages 3-4",
        "A max_n of 5 s, e.g. up_to=1e-05",
        "recipe 1_2.0_-0.3",
        "stats.poisson(2), déjà vu, pytest -n 0",
    ],
)
def test_other_text_is_left_alone(text):
    assert html.quantity(text) == text


def test_a_note_keeps_the_words_of_a_command():
    assert html.note("Try --estimator glm") == "Try --estimator glm"


def test_latex_sets_the_same_and_escapes_the_rest():
    assert latex.quantity("n^-2 & x^{%}") == (
        r"\textit{n}\textsuperscript{\ensuremath{-}2} \& \textit{x}\textsuperscript{\%}"
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("spread_y", "spread of Y"),
        ("variance_ratio", "variance ratio"),
        ("sigma_x", "σ_x"),
        ("lambda_", "λ"),
        ("noise.shape", "shape of the noise"),
        ("beta.2", "β_2"),
        ("_", "_"),
        ("any text, as given", "any text, as given"),
    ],
)
def test_a_parameter_is_named_in_words(name, words):
    assert parameter_words(name) == words
