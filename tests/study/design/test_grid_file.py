import pytest

from tests.study.helpers import GRID
from verify.errors import UsageError
from verify.study.design.grid import Cell, Setting, read_grid

HEADER, *ROWS = GRID.splitlines()
GAUSSIAN = [("null", 0, 0, 0), ("null", 1, 0.5, 0)]
GAUSSIAN += [("alternative", 0, 0.25, 0), ("alternative", 1, 0.25, 0.6)]
BINARY = [("null", 0, 0.75, 0), ("alternative", 0, 0.5, 1.5)]
EXPECTED = (
    Setting("gaussian", 40, 6, 2, 0.4, "-+", tuple(Cell(*cell) for cell in GAUSSIAN)),
    Setting("binary", 60, 6, 3, -0.2, "++-", tuple(Cell(*cell) for cell in BINARY)),
)
SAME = {
    "clean": GRID,
    "byte-order mark": GRID.encode("utf-8-sig"),
    "utf-16 with tabs": GRID.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": GRID.encode("utf-16-be"),
    "decimal commas": GRID.replace(",", ";").replace(".", ","),
    "quoted decimal commas": GRID.replace("0.25", '"0,25"'),
    "spaces": GRID.replace(",", " , "),
    "capitals": GRID.upper(),
    "blank rows": GRID.replace("\n", "\r\n,,,,\r\n\r\n"),
    "old line ends": GRID.replace("\n", "\r"),
    "a title in a code page": f"Étude n; p, s\n\n{GRID}".encode("cp1252"),
    "rows in another order": "\n".join([HEADER, *reversed(ROWS)]),
    "columns in another order": "\n".join(",".join(x.split(",")[::-1]) for x in GRID.split()),
    "a column of notes": "\n".join([f"{HEADER},note", *(f"{row},fine" for row in ROWS)]),
    "two files pasted together": "\n".join([HEADER, *ROWS[:4], HEADER, *ROWS[4:]]),
    "signs marked as text": GRID.replace(",-+", ",'-+"),
    "a typographic minus": GRID.replace("-", "−"),
    "counts with decimals": GRID.replace(",40,", ",40.0,"),
}


def read(tmp_path, content):
    path = tmp_path / "grid.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_grid(path)


@pytest.mark.parametrize("name", SAME)
def test_untidy_files_give_the_clean_grid(tmp_path, name):
    assert read(tmp_path, SAME[name]) == EXPECTED


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("poisson,null,40,6,2,0.4,2,0.5,0,-+", "family must be gaussian or binary"),
        ("gaussian,,40,6,2,0.4,2,0.5,0,-+", "scenario must be null or alternative, but is empty"),
        ("gaussian,null,39,6,2,0.4,2,0.5,0,-+", "n must be a whole number of at least 40"),
        ("gaussian,null,40.5,6,2,0.4,2,0.5,0,-+", "n must be a whole number"),
        ("gaussian,null,1.600,6,2,0.4,2,0.5,0,-+", "thousands separator"),
        ("gaussian,null,40,1,2,0.4,2,0.5,0,-+", "s must be at most p"),
        ("gaussian,null,40,6,2,1,2,0.5,0,-+", "rho must be strictly between"),
        ("gaussian,null,40,6,2,0.4,2,nan,0,-+", "nu must be a number"),
        ("gaussian,null,40,6,2,0.4,2,1e200,0,-+", "nu must be smaller than"),
        ("gaussian,null,40,6,2,0.4,2,0.5,0.1,-+", "theta must be 0 under the null"),
        ("gaussian,null,40,6,2,0.4,2,0.5,0,-+-", "signs must be s = 2 characters"),
        ("gaussian,null,40,6,2,0.4,2,0.5,0,++", "as in this setting's earlier rows"),
        ("gaussian,null,40,6,2,0.4,2,0.5,0,#NAME?", "took signs for a formula"),
        ("gaussian,null,40,6,2,0.4,1,0.7,0,-+", "already has a null row at level 1"),
        ("gaussian,null,40,6,2,0,4,2,0,5,0,-+", "decimals are written with commas"),
        ("gaussian,null,40,6,2,0.4,2", "signs must be"),
        ("gaussian,null,1000000,5000,2,0.4,2,0.5,0,-+", "over the limit of 4 GiB"),
        ("gaussian,null,1e300,1e300,2,0.4,2,0.5,0,-+", "over the limit of 4 GiB"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(tmp_path, row, cause):
    with pytest.raises(UsageError, match=f"row 10: .*{cause}"):
        read(tmp_path, f"A title\n\n{GRID}{row}\n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (HEADER, "a header but no rows"),
        (GRID.replace("theta", "effect"), "row 1: the header lacks theta"),
        (GRID.replace("signs", "signs,n"), "names n twice"),
        (b"PK\x03\x04rest of a workbook", "save it as CSV"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, content, cause):
    with pytest.raises(UsageError, match=cause):
        read(tmp_path, content)
