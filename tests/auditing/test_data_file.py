import csv
import io

import numpy as np
import pandas as pd
import pytest

from verify import spreadsheet
from verify.auditing import data_file
from verify.auditing.data_file import read_data
from verify.errors import UsageError

CLEAN = """\
dose,Größe m²,income,site
0.5,1,1200.25,north
-1.125,0,300,south
2.0,1,45000,north
"""
EXPECTED = pd.DataFrame(
    {
        "dose": [0.5, -1.125, 2.0],
        "Größe m²": [1.0, 0.0, 1.0],
        "income": [1200.25, 300, 45000],
        "site": ["north", "south", "north"],
    }
)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "code page": CLEAN.encode("cp1252"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "decimal commas": GERMAN,
    "thousands, German": GERMAN.replace("1200", "1.200").replace("45000", "45.000"),
    "thousands, quoted": CLEAN.replace("1200.25", '"1,200.25"').replace("45000", '"45,000"'),
    "currency": CLEAN.replace("1200", "$1200").replace("300", "$300").replace("45000", "$45000"),
    "title and blank rows": "Dose, by site\n\n" + CLEAN.replace("\n", "\r\n,,,\r\n"),
    "spaces after quotes": CLEAN.replace("north", '"north" '),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "a title with quotes": '"Dose" study\n' + CLEAN,
    "a Markdown fence": f"```csv\n{CLEAN}```\n",
    "wide digits": CLEAN.replace("300", "３００"),
    "typographic minus": CLEAN.replace("-", "−"),
    "a pandas index": EXPECTED.to_csv(),
}


def read(tmp_path, content, x="dose", y="Größe m²", **options):
    path = tmp_path / "data.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_data(path, x, y, **options)


@pytest.mark.parametrize("name", SAME)
def test_untidy_files_give_the_clean_table(tmp_path, name):
    data = read(tmp_path, SAME[name])
    pd.testing.assert_frame_equal(pd.concat([data.x, data.y, data.z], axis=1), EXPECTED)


def test_whatever_is_passed_over_is_said(tmp_path):
    header, *rows = EXPECTED.to_csv().splitlines()
    notes = read(tmp_path, "\n".join(["A title", header, rows[0], "", header, *rows[1:]])).notes
    assert notes == [
        "Skipped as a title, above the header: row 1.",
        "Skipped as blank: row 4.",
        "Skipped as a repeat of the header: row 5.",
        "Column 1 was left out: it has no name and numbers the rows.",
        "Read as numbers: 'dose', 'Größe m²', 'income'.",
        "Column 'site' was read as text, with 2 levels; a level occurs only once in row 6.",
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,0,,north", "'income' is empty, a missing value"),
        ("1,0,7", "'site' is empty, a missing value"),
        ("1,0,7,N/A", "'site' is 'N/A', a missing value"),
        ("#DIV/0!,0,7,north", "a missing value"),
        ("1,0,<5,north", "'income' is '<5', which is not a number"),
        ("1,0,10³,north", "'10³', which is not a number"),
        ("1,0,2₁,north", "which is not a number"),
        ("1,0,1①,north", "which is not a number"),
        ('1,0,"1"5,north', "'\"1\"5', which is not a number"),
        ('1,0, "1" 5,north', "which is not a number"),
        ("1,0,inf,north", "which is not a number"),
        ("1,0,1e999,north", "too large"),
        ('"1,5",0,7,north', "the decimal mark is a point"),
        ("1,0,7,12", "a number among text"),
        ("1,0,7,North", "an earlier row has 'north'"),
        ("1,5,0,7,north", "5 fields under a header of 4"),
        ('1,0,7,"north\n2,1,8,south', "never closed"),
        ("1.4,2,46500,Total", "summary row"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(tmp_path, row, cause):
    with pytest.raises(UsageError, match=f"row 5: .*{cause}"):
        read(tmp_path, f"{CLEAN}{row}\n")


def test_a_gap_in_an_unused_column_does_no_harm(tmp_path):
    assert len(read(tmp_path, f"{CLEAN}1,0,,north\n", z=["SITE"]).z) == 4


@pytest.mark.parametrize(("decimal", "value"), [("point", 1234), ("comma", 1.234)])
def test_a_separator_that_could_be_either_must_be_settled(tmp_path, decimal, value):
    text = "x\ty\n7\t0\n1,234\t1\n"
    with pytest.raises(UsageError, match=r"row 3: .*decimals or thousands"):
        read(tmp_path, text, "x", "y")
    assert read(tmp_path, text, "x", "y", decimal=decimal).x[1] == value


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (CLEAN, {"x": "dosis"}, "no column 'dosis'; did you mean 'dose'"),
        (GERMAN, {"x": "q", "y": "w"}, "it has 'dose', 'Größe m²', 'income', 'site'"),
        (CLEAN, {"z": ["site", "dose"]}, "'dose' is used twice"),
        (CLEAN.replace("income", "dose"), {}, "columns 1 and 3 both match"),
        (CLEAN.replace("income", ""), {}, "column 3 has values but no name"),
        (CLEAN.partition("\n")[0], {}, "no rows"),
        (CLEAN, {"z": ["site"], "factors": ["income"]}, "'income', which is not among"),
        (CLEAN.replace("site", "site,more"), {}, "'more' is empty, and it has no value in any row"),
        (CLEAN, {"cluster": "sight"}, "no column 'sight'"),
        (CLEAN, {"missing": ["north", "south"], "drop_missing": True}, "every row .* 'site'"),
        (f"{CLEAN}1,0,7,North\n", {"cluster": "site"}, "row 5: .*spell them alike"),
        (f"{CLEAN}1,0,300.0,north\n", {"factors": ["income"]}, "row 5: .*spell them alike"),
        (f"{CLEAN}1,0,7,\n", {"cluster": "site"}, "row 5: .*missing value"),
        (b"\x1f\x8b\x08\x00rest of an archive", {}, "not a text file"),
        (
            "x,y,day\n" + "".join(f"1,2,2024-01-{10 + k // 2}\n" for k in range(40)),
            {"x": "x", "y": "y"},
            "like a date",
        ),
    ],
)
def test_a_bad_request_is_refused(tmp_path, content, options, cause):
    with pytest.raises(UsageError, match=cause):
        read(tmp_path, content, **options)


@pytest.mark.parametrize(
    ("module", "name", "most", "cause"),
    [
        (data_file, "MOST_ROWS", 2, "more than 2 rows"),
        (data_file, "MOST_VALUES", 11, "12 values"),
        (spreadsheet, "MOST_MEGABYTES", 0, "larger than 0 MB"),
    ],
)
def test_each_limit_on_size_is_stated(tmp_path, monkeypatch, module, name, most, cause):
    monkeypatch.setattr(module, name, most)
    with pytest.raises(UsageError, match=cause):
        read(tmp_path, CLEAN)


def table_text(**columns):
    """x and y, unless given, and these columns, as pandas writes them."""
    n = len(next(iter(columns.values())))
    x, y = np.random.default_rng(0).normal(size=(2, n)).round(3)
    return pd.DataFrame({"x": x, "y": y} | columns).to_csv(index=False)


def read_with(tmp_path, cells, name="c", **options):
    return read(tmp_path, table_text(**{name: cells}), "x", "y", **options)


AGES, SCORES = [*range(18, 91)], [1, 2, 3, 4, 5] * 4


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (AGES, "-99"),
        (AGES, "-1"),
        (AGES, "99"),
        (AGES, "-99,-98"),
        (SCORES, "9,8"),
        ([0, 10, 5000, 90000], "-9"),
        ([-3.5, 0.25, 12.75, 20.5], "999.9"),
    ],
)
def test_a_likely_code_is_named_and_the_advice_removes_it(tmp_path, values, codes):
    cells = [*values, *map(float, codes.split(","))]
    doubts = read_with(tmp_path, cells).doubts
    assert f"--missing {codes} --drop-missing" in doubts[0]
    assert f" {len(values) + 2}" in doubts[0]

    with pytest.raises(UsageError, match=f"row {len(values) + 2}: .*--drop-missing"):
        read_with(tmp_path, cells, missing=codes.split(","))
    data = read_with(tmp_path, cells, missing=codes.split(","), drop_missing=True)
    assert list(data.z.c) == values
    assert f"Dropped {len(cells) - len(values)} of {len(cells)} rows" in data.notes[0]


@pytest.mark.parametrize(
    "values",
    [range(100), range(-99, 0), [-1, 0, 1], [0, 9], range(2, 10), [-3, -1.5, -1.4, -1.3, -1.2]],
)
def test_a_value_that_continues_the_others_is_no_code(tmp_path, values):
    assert not read_with(tmp_path, list(values)).doubts


def test_dropping_agrees_with_pandas(tmp_path):
    text = table_text(a=["1", "NA", "3", "-99.0", "5", "6"], b=["u", "v", "", "v", "u", "refused"])
    data = read(tmp_path, text, "x", "y", missing=["-99", "Refused"], drop_missing=True)
    expected = pd.read_csv(io.StringIO(text), na_values=[-99, "refused"]).dropna()
    found = pd.concat([data.x, data.y, data.z], axis=1)
    pd.testing.assert_frame_equal(found, expected.reset_index(drop=True))


@pytest.mark.parametrize(
    ("name", "cells", "doubted"),
    [
        ("c", [*range(1, 31)] * 3, True),
        ("c", ["007", "012", "450"] * 3, True),
        ("site_no", [101, 205, 317] * 3, True),
        ("c", AGES * 3, False),
        ("c", [0, 1] * 9, False),
        ("width", [101, 205, 317] * 3, False),
    ],
)
def test_numbers_that_look_like_labels_are_named_until_declared(tmp_path, name, cells, doubted):
    assert ("--factor" in "".join(read_with(tmp_path, cells, name).doubts)) == doubted
    data = read_with(tmp_path, cells, name, factors=[name])
    assert not data.doubts
    assert data.z[name].dtype == "category"
    assert list(data.z[name]) == list(map(str, cells))


def test_ticked_options_are_no_decimals_beside_decimal_points(tmp_path):
    ticks = ["1", "2", "1,3", "2,3"]
    with pytest.raises(UsageError, match=r"row 4: column 'c' is '1,3'.*point.*--factor"):
        read_with(tmp_path, ticks)
    assert list(read_with(tmp_path, ticks, factors=["c"]).z.c) == ticks


def test_a_unit_inside_a_cell_joins_no_digits(tmp_path):
    assert list(read_with(tmp_path, ["1%5", "2%5"]).z.c) == ["1%5", "2%5"]
    assert list(read_with(tmp_path, ["-$1", "$ 2"]).z.c) == [-1, 2]


def test_na_is_a_region_if_the_user_says_so(tmp_path):
    regions = ["EU", "NA", "APAC", "NA"]
    with pytest.raises(UsageError, match=r"row 3: .*if 'NA' is a label.*--factor"):
        read_with(tmp_path, regions)
    assert "if 'NA' is a label" in read_with(tmp_path, regions, drop_missing=True).notes[0]
    data = read_with(tmp_path, regions, factors=["c"])
    assert list(data.z.c) == regions
    assert "'NA' is a level" in data.notes[-1]
    assert list(read_with(tmp_path, regions, factors=["c"], cluster="c").cluster) == regions
    for cells, codes in ((regions, ["NA"]), (["1", "NA", "2"], [])):
        with pytest.raises(UsageError, match=r"row 3: .*missing value"):
            read_with(tmp_path, cells, factors=["c"], missing=codes)


def test_the_clusters_are_no_covariate_unless_listed(tmp_path):
    data = read(tmp_path, CLEAN, cluster="site")
    assert (list(data.z), list(data.cluster)) == (["income"], list(EXPECTED.site))
    assert list(read(tmp_path, CLEAN, z=["site"], cluster="site").z) == ["site"]


def test_a_long_header_and_a_long_cell_are_read_whole(tmp_path):
    genes = [f"ENSG{k:011}" for k in range(10_000)]
    rows = [[*genes, "x", "y", "remark"], [*map(str, range(10_002)), "word " * 40_000]]
    limit = csv.field_size_limit()
    text = "A title\n" + "\n".join(map(",".join, rows))
    data = read(tmp_path, text, "x", "y", z=genes[-1:])
    assert (data.x[0], data.y[0], data.z.iloc[0, 0]) == (10_000, 10_001, 9_999)
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(
    ("name", "row", "cause"),
    [
        ("MOST_ABSENT", "1,2", "row 7: 2 fields under a header of 4"),
        ("MOST_SKIPPED", "", "no data"),
    ],
)
def test_rows_that_cost_memory_but_no_bytes_are_limited(tmp_path, monkeypatch, name, row, cause):
    monkeypatch.setattr(spreadsheet, name, 5)
    with pytest.raises(UsageError, match=cause):
        read(tmp_path, CLEAN + f"{row}\n" * 9 + "1,0,7,north")
