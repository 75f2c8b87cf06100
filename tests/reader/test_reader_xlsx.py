"""Workbooks give the numbers that they show, or a message."""

import datetime
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotkarepro import InputError, read_table, reader

SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("reader") / "table.xlsx"

    def save(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(path)
        return path

    return save


def edited(path, old, new, part=SHEET):
    """The workbook with some XML replaced, for what openpyxl itself does not write."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def test_titles_margins_footnotes_and_numbers_stored_as_text(save):
    rows = [
        ["Life table"],
        ["Year", 2020],
        [],
        [None, " Age", "Number\nalive", "qx"],
        [None, 0, "100 000", 1.234],
        [],
        [None, "1-4", "87'500,5"],
        [None, "5+", 1234, "0,5"],
        [],
        ["These figures are invented"],
    ]
    table = read_table(save(Data=rows))
    assert table.fillna(-1).to_dict("list") == {
        "age": [0, 1, 5],
        "number alive": [100000, 87500.5, 1234],
        "qx": [1.234, -1, 0.5],
    }
    assert list(table.attrs["notes"]) == [1, 2, 10]


def test_a_sheet_is_chosen_only_if_no_other_holds_numbers(save):
    men, women = [["x"], [1]], [["x"], [2]]
    assert read_table(save(About=[["Words"]], Women=women))["x"].tolist() == [2]
    path = save(Men=men, Women=women)
    assert read_table(path, sheet="Women")["x"].tolist() == [2]
    with pytest.raises(InputError, match="sheet= one of 'Men', 'Women'"):
        read_table(path)
    with pytest.raises(InputError, match="no sheet 'All'"):
        read_table(path, sheet="All")


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (datetime.datetime(2024, 1, 4), "is a date"),
        ("=A2+1", "is a formula saved without its result"),
        ("#DIV/0!", "is not a number"),
        (True, "is not a number"),
        ("1,234", "decimal="),
    ],
)
def test_faults_are_named_by_the_row_of_the_sheet(save, cell, message):
    with pytest.raises(InputError, match=f"line 4, column 'age'.*{message}"):
        read_table(save(Data=[["age", "n"], [0, 1], [], [cell, 2], [15, 3]]))


def test_a_formula_gives_its_stored_result_unless_that_is_a_placeholder(save):
    def path(result):
        rows = [["x", "y"], [0, "=A2+7"]]
        return edited(save(Data=rows), "</f><v />", f"</f><v>{result}</v>")

    assert read_table(path(7)).to_dict("list") == {"x": [0], "y": [7]}
    with pytest.raises(InputError, match="formula"):
        read_table(path(0))
    with pytest.raises(InputError, match="formula"):
        read_table(edited(path(0), 'OnLoad="1"', 'OnLoad="true"', "xl/workbook.xml"))
    calculated = edited(path(0), ' fullCalcOnLoad="1"', "", "xl/workbook.xml")
    assert read_table(calculated)["y"].tolist() == [0]


def test_the_strict_format_is_named(save):
    usual = "schemas.openxmlformats.org/spreadsheetml/2006/main"
    strict = "purl.oclc.org/ooxml/spreadsheetml/main"
    with pytest.raises(InputError, match="Strict Open XML"):
        read_table(edited(save(Data=[["x"], [1]]), usual, strict, "xl/workbook.xml"))


def test_escapes_are_undone(save):
    table = read_table(save(Data=[["Number_x000D_\nalive", "note"], [1, "a_x0009_b_x000D_"]]))
    assert table.to_dict("list") == {"number alive": [1], "note": ["a\tb"]}


def test_headings_over_merged_cells_and_flags(save):
    rows = [[None, "Men", None, "Women"], ["age", "qx", "lx", "qx", "lx"], [0, 0.1, 9, 0.2, 8]]
    assert read_table(save(Data=rows)).attrs["full_names"]["lx 2"] == "women lx"
    table = read_table(save(Data=[["geo", 2019, 2020], ["AT", 1.234, "2.5 p"], ["BE", ":", 3]]))
    assert table.to_csv(index=False).splitlines()[1:] == ["AT,1.234,2.5,p", "BE,,3.0,"]


def test_an_empty_cell_in_a_lone_column_stays_missing(save):
    path = save(Data=[[None, "age"], [None, 105], [], [None, 107]])
    assert read_table(path)["age"].isna().tolist() == [False, True, False]
    assert read_table(path, skip=[3])["age"].tolist() == [105, 107]


def test_a_column_of_dates_is_text(save):
    table = read_table(save(Data=[["day", "n"], [datetime.datetime(2024, 1, 4), 2]]))
    assert table.to_dict("list") == {"day": ["2024-01-04"], "n": [2]}


@pytest.mark.parametrize("size", ["A1:A1", "A1:XFD1048576"])
def test_the_declared_size_of_a_sheet_is_not_trusted(save, size):
    path = edited(save(Data=[["x", "y"], [1, 2], [3, 4]]), "A1:B3", size)
    assert read_table(path).to_dict("list") == {"x": [1, 3], "y": [2, 4]}


def test_a_sparse_sheet_is_refused_before_it_is_filled_in(save):
    with pytest.raises(InputError, match=r"limit of .* cells"):
        read_table(save(Data=[{16384: "x"}, *[[1]] * 1000]))


def test_a_small_file_that_unpacks_to_a_huge_one_is_refused(save):
    path = save(Data=[["x"], [1]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("padding", bytes(reader.MAX_UNPACKED_BYTES))
    with pytest.raises(InputError, match="when unpacked"):
        read_table(path)


def test_a_damaged_workbook(save):
    path = save(Data=[["x"], [1]])
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="damaged"):
        read_table(path)


@settings(max_examples=15)
@given(st.lists(st.tuples(*[st.integers(-(10**9), 10**9)] * 2), min_size=1, max_size=5))
def test_round_trip(save, pairs):
    rows = [[a / 1000, b] for a, b in pairs]
    assert read_table(save(Data=[["x", "y"], *rows])).to_numpy().tolist() == rows
