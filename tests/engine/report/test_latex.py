"""The appendix, as pdflatex sets it."""

import csv
import re
import shutil
import subprocess
from functools import partial

import pytest

from tests.engine.report import samples
from verify.engine.evidence.record import Change, Comparison, Evidence, Subject
from verify.engine.report import files
from verify.engine.report.files import as_html, write_latex

SPECIALS = (
    r"[50%] & #1_a^b ~ {c \input{absent} \end{document} $5 and $10 $\input{absent}$ $a^b^c$ "
    '<|>"` -- √n·μ̂ₓ ≤ δ² Ŝ é ő ą 中 😀 \x00\x1b ^^5c\n\n$x^2$ ' + "w" * 120
)
CLASSES = [
    "{article}", "[12pt]{article}", "{amsart}", "[preprint,12pt]{elsarticle}", "[5p]{elsarticle}",
    "[journal]{IEEEtran}", "[twocolumn]{revtex4-2}",
]  # fmt: skip
PAPER = r"""\documentclass%s
\usepackage{amsmath,amssymb,graphicx}
\begin{document}
\section{Introduction} Some text.
\appendix
\input{../evidence/appendix-body}
See \ref{verify:theorem-8}.
\end{document}
"""


def complaints(log):
    return re.findall(r"^(?:Overfull|Missing character|LaTeX Warning).*", log, flags=re.MULTILINE)


@pytest.fixture(scope="module")
def appendix(tmp_path_factory):
    return write_latex(samples.passing(), tmp_path_factory.mktemp("latex") / "evidence")


def test_it_compiles_alone_within_the_margins(appendix, pdflatex):
    assert complaints(pdflatex(appendix)) == []


@pytest.fixture(scope="module", params=["full", "brief"])
def fragment(request, tmp_path_factory):
    """Every kind of check, a display wider than a column, and more claims than letters."""
    one, other = samples.passing(), samples.every_kind()
    wide = "$$" + " + ".join(f"x_{{{k}}}" for k in range(30)) + "$$"
    bare = [samples.claim(f"lemma-{k}", statement=wide, paper=None) for k in range(10, 35)]
    claims = [*one.claims, other.claims[-1], *bare]
    claims[3] = claims[3].model_copy(update={"figure": "test_skewed"})
    claims[0] = claims[0].model_copy(update={"main": True})
    folder = tmp_path_factory.mktemp("paper") / "evidence"
    write_latex(
        samples.run(claims, one.checks + other.checks), folder, brief=request.param == "brief"
    )
    return folder


@pytest.mark.parametrize("document_class", CLASSES)
def test_the_fragment_fits_a_journals_class_and_keeps_its_heading(
    fragment, pdflatex, document_class
):
    if not subprocess.run(
        ["kpsewhich", re.search("{(.*)}", document_class)[1] + ".cls"], capture_output=True
    ).stdout:
        pytest.skip("the class is not installed")
    paper = fragment.parent / str(CLASSES.index(document_class)) / "paper.tex"
    paper.parent.mkdir()
    paper.write_text(PAPER % document_class)
    log = pdflatex(paper, passes=1)
    assert [line for line in complaints(log) if not re.search("[Rr]eference|Label", line)] == []
    assert r"\newlabel{verify:theorem-8}" in paper.with_suffix(".aux").read_text()
    assert "Ignoring useless" not in log  # IEEEtran's word for a heading that it drops


def test_a_brief_appendix_of_35_claims_has_at_most_ten_pages(tmp_path, pdflatex):
    names = [f"theorem-{k}" for k in range(1, 36)]
    claims = [samples.claim(name, main=k < 7, paper=None) for k, name in enumerate(names)]
    pictured = partial(samples.instance, pictures=[samples.curves()])
    makers = (pictured, samples.search, samples.stalled)
    evidence = samples.run(claims, [make(name) for name in names for make in makers])
    appendix = write_latex(evidence, tmp_path, brief=True)
    assert int(re.search(r"\((\d+) pages", pdflatex(appendix, passes=1))[1]) <= 10
    body = appendix.with_name("appendix-body.tex").read_text()
    assert body.count("\n\\verifybeside{") == body.count("\n\\verifyfigure{") == 7
    assert all(f"The subject of {name}" in body for name in names)


@pytest.mark.parametrize(
    "evidence",
    [samples.troubled(), samples.saying(SPECIALS), Evidence(seed=0, checks=[])],
    ids=["troubled", "special characters", "empty"],
)
@pytest.mark.parametrize("brief", [False, True], ids=["full", "brief"])
def test_any_run_compiles_within_the_margins(tmp_path, pdflatex, evidence, brief):
    assert complaints(pdflatex(write_latex(evidence, tmp_path, brief=brief))) == []


def test_a_name_is_never_read_as_part_of_a_length(tmp_path, pdflatex):
    """After "1fil", TeX takes a following L for "fill", and after "5pt" it looks for "plus"."""
    if shutil.which("pdftotext") is None:
        pytest.skip("pdftotext is not on the PATH")
    checks = [samples.check("a", "b", "instance", samples.limit(name=n)) for n in ("Lag", "plus")]
    for brief, name in ((True, "Lag (Ky"), (False, "plus (Ky")):
        path = write_latex(samples.run([samples.claim("a")], checks), tmp_path, brief=brief)
        pdflatex(path, passes=1)
        assert name.encode() in subprocess.check_output(
            ["pdftotext", path.with_suffix(".pdf"), "-"]
        )


@pytest.mark.parametrize("blank", ["", " \n"])
@pytest.mark.parametrize("brief", [False, True], ids=["full", "brief"])
def test_blank_text_leaves_no_stray_punctuation(tmp_path, brief, blank):
    hunt = samples.search("a")
    searches = [hunt.searches[0].model_copy(update={"family": blank})]
    checks = [
        hunt.model_copy(update={"searches": searches}),
        samples.instance("a", pictures=[samples.cloud(blank)]),
        samples.control("a", breaks=blank),
    ]
    erratum = samples.ERRATUM.model_copy(update={"consequences": blank})
    run = samples.run([samples.claim("a", erratum=erratum)], checks)
    body = write_latex(run, tmp_path, brief=brief).with_name("appendix-body.tex").read_text()
    for text in (body, as_html(run)):
        assert re.findall(r"Family|Breaks|Consequences|[:.}] +\.[\s}<]", text) == []


def test_the_figures_are_vectors_with_no_bitmap_font(appendix):
    figures = appendix.with_name("appendix-figures.pdf").read_bytes()
    assert b"/Subtype /Image" not in figures
    assert b"/Type3" not in figures
    body = appendix.with_name("appendix-body.tex").read_text(encoding="ascii")
    used = re.findall(r"\\verify(?:tile|plot)\{(\d+)\}", body)
    assert sorted(map(int, used)) == list(range(1, figures.count(b"/Type /Page ") + 1))


def test_failures_and_a_partial_run_are_stated(tmp_path):
    body = write_latex(samples.troubled(), tmp_path).with_name("appendix-body.tex").read_text()
    for words in ("This run is partial", "instance A, failed: refuted", "Boom", "not exhibited"):
        assert words in body


def test_the_estimator_its_law_and_a_regression_are_stated(tmp_path):
    comparison = Comparison(baseline="old.json", changes=[Change(check="a", status="worse")])
    evidence = samples.run(
        [],
        [],
        subject=Subject(kind="estimator", name="my:fit"),
        law="sparse",
        comparison=comparison,
    )
    body = write_latex(evidence, tmp_path).with_name("appendix-body.tex").read_text()
    assert r"estimator \texttt{my:fit} on the law \texttt{sparse}" in body
    assert "Regression found" in body


def test_the_csv_holds_every_measurement_exactly(appendix):
    with appendix.with_name("measurements.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    measured = [(c, m) for c in samples.passing().checks for m in c.measurements]
    for row, (check, m) in zip(rows, measured, strict=True):
        assert (row["check"], row["name"]) == (check.id, m.name)
        for name, ends in (("interval", m.interval), ("band", m.band)):
            cells = row[f"{name}_low"], row[f"{name}_high"]
            assert tuple(map(float, cells)) == ends if ends else cells == ("", "")


def test_a_crash_leaves_the_previous_appendix_whole(tmp_path, monkeypatch):
    write_latex(samples.troubled(), tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(files, "measurements_csv", lambda evidence: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        write_latex(samples.saying("new"), tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
