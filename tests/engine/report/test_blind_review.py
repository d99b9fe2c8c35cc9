"""No report says where its author keeps things."""

import pytest

from tests.engine.report import samples
from verify.engine.evidence.record import Comparison
from verify.engine.report.blind_review import for_blind_review
from verify.engine.report.files import write_html, write_latex

PATHS = [
    "/home/ada/paper/test_x.py", "/home/ada", "/Users/ada/", "~/ada/x.py", "~ada/x.py",
    "../../ada/x.py", r"C:\Users\ada\x.py", "C:/ada/x.py", r"\\ada\share\x.py", r"..\ada\x.py",
    "file:///srv/ada/x.py", "/srv/My Own ada/x.py", r"C:\\Users\\ada\\x.py", "home/ada/x.py",
]  # fmt: skip


def cleaned(**fields):
    check = samples.check("a", "b", "instance", [], **fields)
    return for_blind_review(samples.run([], [check])).checks[0]


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("form", ["%s", "no file '%s'", 'File "%s", line 3', "at %s:12: (%s)"])
def test_a_path_in_a_message_loses_its_folders(path, form):
    assert "ada" not in cleaned(error=form.replace("%s", path)).error


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ("pytest '/srv/ada b/t.py::test_a[x/y]' -n 0", "pytest '.../t.py::test_a[x/y]' -n 0"),
        ("pytest /a/ada tests/t.py --out=/a/b/c", "pytest .../ada tests/t.py --out=.../c"),
        (r"pytest C:\ada\t.py -n 0", "pytest .../t.py -n 0"),
        ("pytest checks/t.py --out reports/replay", "pytest checks/t.py --out reports/replay"),
    ],
)
def test_a_command_keeps_its_words(command, shown):
    assert cleaned(replay=command).replay == shown


@pytest.mark.parametrize(
    "text",
    [
        "T/S and/or |x|/n/2, (a)/b/c or a / b /2",
        r"$a /b/c$ and $$x \\ /y/z$$",
        r"$x$~\eqref{a} and ~\cite{b}",
        "\\begin{align} x \\\\y\n /b/c \\end{align}",
        "see https://example.org/a/b",
        "1, 2, .../3",
    ],
)
def test_what_is_not_a_path_is_left_alone(text):
    assert cleaned(law=text).law == text


def test_no_file_of_either_report_has_a_path(tmp_path):
    path = "/home/adalovelace/paper/x.py"
    evidence = samples.saying(path).model_copy(
        update={"comparison": Comparison(baseline=path, changes=[])}
    )
    write_html(evidence, tmp_path)
    write_latex(evidence, tmp_path)
    for file in tmp_path.iterdir():
        assert b"adalovelace" not in file.read_bytes().replace(rb"\penalty200{}", b""), file.name
