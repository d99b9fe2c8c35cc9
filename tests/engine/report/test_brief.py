"""The brief appendix gives a referee what it takes to judge it, and little else."""

import re
import shutil
import subprocess

import pytest

from tests.engine.report import samples
from verify.engine.report.files import write_latex

PAPER = r"""\documentclass[%s]{article}
\usepackage[T1]{fontenc}\usepackage{lmodern,amsmath,amssymb,graphicx}
\newtheorem{theorem}{Theorem}
\begin{document}
\setcounter{theorem}{40}\begin{theorem}\label{thm:power_1} True. \end{theorem}
\appendix
\input{appendix-body}
\end{document}
"""


def body(evidence, folder):
    return write_latex(evidence, folder, brief=True).with_name("appendix-body.tex").read_text()


@pytest.fixture
def printed(pdflatex):
    """The text of a document, once compiled."""
    if shutil.which("pdftotext") is None:
        pytest.skip("pdftotext is not on the PATH")

    def text(path, passes=2):
        assert "undefined" not in pdflatex(path, passes) or passes == 1
        words = ["pdftotext", "-raw", path.with_suffix(".pdf"), "-"]
        return subprocess.check_output(words, text=True)

    return text


def test_a_claim_has_the_documents_own_number_where_that_defines_its_label(tmp_path, printed):
    claims = [
        samples.claim("theorem-2", ref="thm:power_1", main=True),
        samples.claim("named", label="Power", paper=None, ref="thm:power_1"),
        samples.claim("theorem-7", ref="thm:absent"),
        samples.claim("theorem-8", ref=r"}\input{absent}%"),
    ]
    run = samples.run(claims, [samples.instance(claim.id) for claim in claims])
    alone, paper = write_latex(run, tmp_path, brief=True), tmp_path / "paper.tex"
    paper.write_text(PAPER % "")
    for path, names in ((alone, ["Theorem 2", "Power"]), (paper, ["Theorem 41", "(statement 41)"])):
        text = printed(path)
        for name in [*names, "Theorem 7", "Theorem 8"]:
            assert f"{name}. The subject" in text


@pytest.mark.parametrize("columns", ["onecolumn", "twocolumn"])
def test_a_table_that_breaks_repeats_its_heads(tmp_path, printed, columns):
    claims = [samples.claim(f"lemma-{k}", paper=None, main=k == 0) for k in range(60)]
    body(samples.run(claims, [samples.instance(claim.id) for claim in claims]), tmp_path)
    (paper := tmp_path / "paper.tex").write_text(PAPER % columns)
    _, *later, _ = printed(paper, passes=1).split("\f")
    later = [page for page in later if "Table 1" not in page and "The subject" in page]
    assert len(later) >= 2
    for page in later:
        assert page.startswith("Claims, continued")
    assert later[0].count("Interval") == (2 if columns == "twocolumn" else 1)


def test_each_check_in_a_figure_has_its_law_and_an_erratum_its_counterexample(tmp_path):
    run = samples.every_kind()
    checks = [c.model_copy(update={"law": f"Law {k}."}) for k, c in enumerate(run.checks)]
    checks += [samples.instance("theorem-7"), samples.control("theorem-7", "erratum")]
    claims = [*run.claims, samples.claim("theorem-7", erratum=samples.ERRATUM)]
    text = body(samples.run(claims, checks), tmp_path)
    assert sorted(re.findall(r"Law (\d)\.", text)) == list("0123")
    assert "Gamma terms with $a > 0$" in text
    assert "Independent $N(0, n)$ terms." in text
    assert re.search(r"is 0\.1224, with the interval \S*0\.1144, 0\.1304", text)


def test_the_method_is_one_paragraph_on_what_is_printed(tmp_path):
    def method(*checks, **fields):
        text = body(samples.run([samples.claim("a")], list(checks), **fields), tmp_path)
        return re.search(r"\{Method\.\}(.*?)not proof\.", text)[1]

    limit = samples.check("a", "limit", "instance", samples.limit())
    assert all(term in method(limit, samples.stalled("a")) for term in ("Ky Fan", "control"))
    assert not re.search("Ky Fan|control|search|caveat", method(samples.instance("a"), limit))
    assert "at least 5000 replicates" in method(limit, min_replicates=5000)


def test_claims_that_the_paper_does_not_list_are_left_out_unless_they_bring_news(tmp_path):
    claims = [*map(samples.claim, ["theorem-2", "quiet", "failed", "doubted"])]
    claims.append(samples.claim("misprinted", erratum=samples.ERRATUM))
    doubted = samples.limit(top={"advice": "It stays put."})
    checks = [*map(samples.instance, ["theorem-2", "quiet", "misprinted"])]
    checks += [
        samples.search("failed", "refuted"),
        samples.check("doubted", "b", "instance", doubted),
    ]
    text = body(samples.run(claims, checks), tmp_path)
    assert [claim.id for claim in claims if claim.title not in text] == ["quiet"]
    assert "leaves out one claim" in text
    assert "quiet" in (tmp_path / "measurements.csv").read_text(encoding="utf-8")
    assert "The subject of quiet" in body(samples.run(claims[1:2], checks[1:2]), tmp_path)
