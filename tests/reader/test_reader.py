"""Text files as people save them give the numbers that they show, or a message."""

import csv
import io
import math
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotkarepro import DataWarning, InputError, read_table, reader
from lotkarepro.lifetable import LifeTable

TABLE = {"age": [0, 1, 5], "lx": [100000, 87500.5, 1234]}
PLAIN = "age,lx\n0,100000\n1,87500.5\n5,1234\n"


def columns(frame):
    return {name: [None if pd.isna(x) else x for x in frame[name]] for name in frame}


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.rstrip(),
        PLAIN + "\x1a",
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " "),
        PLAIN.replace(",", " , "),
        PLAIN.replace(",", "\t\t"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "\r\r\n"),
        PLAIN.replace("\n", ",\n") + ",,\n,,\n",
        PLAIN.replace("0\n", "0,\n"),
        PLAIN.replace("\n", "\n\n  \n"),
        "# " + PLAIN,
        "# " + PLAIN.replace(",", " "),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Life table\n\n" + PLAIN,
        "Switzerland, females\n" + PLAIN,
        "Life table, 2020\n" + PLAIN,
        "Year:,2020\nExported,3\n,\n" + PLAIN,
        '"Life" table\n' + PLAIN,
        PLAIN.replace("lx\n", "lx\nyears,persons\n"),
        PLAIN.replace("lx\n", "lx\n(years),[per 100000]\n"),
        PLAIN + "Source: HMD, 2020\nAll rights reserved\n",
        PLAIN + "\nFigures for 2020 are provisional\n",
        PLAIN + "* estimated\n",
        PLAIN + "\n1 Provisional figures.\n",
        "age;lx\nMoins de 1 an;100 000\n1 à 4 ans;87 500,5\n5 ans ou plus;1 234\n",
        "age;lx\n0 Jahre;100'000\n1 Jahr;87'500.5\n5 und älter;1'234\n",
        "age,lx\nUnder 1 year,100000\n1-4 years,87500.5\n5 years and over,1234\n",
        PLAIN.replace(",", " ") + "\nFigures for 2020 are provisional\n",
        ' AGE ,"Lx "\n"0","100,000"\n"1-4","87,500.5"\n"5+","1,234"\n',
        "age;lx\n0;100.000\n1;87.500,5\n5;1.234\n",
        "age;lx\n<1;100 000\n1 – 4;87\xa0500,5\n5 and over;1\u202f234\n",
        "age\tlx\n0\t100'000\n1\t87’500.5\n5\t1\u2009234\n",
        "age  lx\n0  100 000\n1  87 500,5\n5  1 234\n",
        "age lx\n0 100,000\n1 87,500.5\n5 1,234\n",
        "| age | lx |\n|---|---|\n| 0 | 1e5 |\n| 1 | 8.75005E+04 |\n| 5 | 1234 |\n",
        "Sweden, Table 1\tLast modified: 12 Jan 2020\n\n  Age     lx\n    0 100000\n"
        "  1-4 87500.5\n   5+   1234\n",
    ],
)
def test_one_table_saved_in_many_ways(read, content):
    assert columns(read(content)) == TABLE


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_encodings(read, encoding):
    content = "Âge;Décès\r\n0;1’200,5\r\n1;–3\r\n".encode(encoding)
    assert columns(read(content)) == {"âge": [0, 1], "décès": [1200.5, -3]}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("0.125,0.250\n0.375,0.500\n", {"column 1": [0.125, 0.375], "column 2": [0.25, 0.5]}),
        ("1790,3.9\n1800,5.3\n", {"column 1": [1790, 1800], "column 2": [3.9, 5.3]}),
        ("0;0,5\n1;0,7\n", {"column 1": [0, 1], "column 2": [0.5, 0.7]}),
        ("Bern,5\nBasel,6\n", {"column 1": ["Bern", "Basel"], "column 2": [5, 6]}),
        ("Title\n1790,3.9\n1800,5.3\n", {"column 1": [1790, 1800], "column 2": [3.9, 5.3]}),
        ("1.234\n", {"column 1": [1.234]}),
        ("NA\n2\n", {"column 1": [None, 2]}),
        ("x\n1.234\n2.345\n", {"x": [1.234, 2.345]}),
        ("x,y\n1,1.234\n2,500\n", {"x": [1, 2], "y": [1.234, 500]}),
        ("x,y\n1,234\n2,345\n", {"x": [1, 2], "y": [234, 345]}),
        ("x y\n1 234\n2 345\n", {"x": [1, 2], "y": [234, 345]}),
        ("hours\n1,5\n2,25\n", {"hours": [1.5, 2.25]}),
        ("Bulbs, 1952\nhours\n1,5\n2\n", {"hours": [1.5, 2]}),
        ("life in hours\n1 067\n919\n", {"life in hours": [1067, 919]}),
        ('hours\n1\n\n2\n""\n\n', {"hours": [1, None, 2, None]}),
        ("hours,\n,\n1,\n2,\n,\n", {"hours": [None, 1, 2]}),
        ("hours\n\n1\n\n2\n", {"hours": [1, 2]}),
        ("hours\r\r\n1\r\r\n\r\r\n2\r\r\n", {"hours": [1, None, 2]}),
        ("hours\n-----\n1\n2\n\nSource: Office\n", {"hours": [1, 2]}),
        ("5qx\n0.1\n", {"5qx": [0.1]}),
        (
            "x,lx,ex\n0,99,70\n1,98\n5\n",
            {"x": [0, 1, 5], "lx": [99, 98, None], "ex": [70, None, None]},
        ),
        (
            "x,y,note\n0,10\n1,9,new\n5,8\n",
            {"x": [0, 1, 5], "y": [10, 9, 8], "note": [None, "new", None]},
        ),
        ("n;rate\n56 577;13,412\n", {"n": [56577], "rate": [13.412]}),
        ("lx;ex\n100'000;81.123\n", {"lx": [100000], "ex": [81.123]}),
        (
            "Year  Age\n1914-  12-\n1914+  55+\n1915  12-\n",
            {"year": [1914, 1914, 1915], "age": [12, 55, 12]},
        ),
        ("id,1990,2000,2010\nA,5,6,7\n", {"id": ["A"], "1990": [5], "2000": [6], "2010": [7]}),
        ("x;y\n−1,5;7 %\n.;2,5‰\n", {"x": [-1.5, None], "y": [0.07, 0.0025]}),
        ("x;y\n0,5;1,234\n", {"x": [0.5], "y": [1.234]}),
        ("x\ty\n0.5\t1,234\n", {"x": [0.5], "y": [1234]}),
        ("x,y,z\n1,,\n2,NA,\n3,4,\n", {"x": [1, 2, 3], "y": [None, None, 4], "z": [None] * 3}),
        ("x,note\n1\n2,a guess\n", {"x": [1, 2], "note": [None, "a guess"]}),
        ("id,n\nA,NaN\nB,5\n", {"id": ["A", "B"], "n": [None, 5]}),
        ("x,y\n1990,\n2000,5\n", {"x": [1990, 2000], "y": [None, 5]}),
        ('Title\n""\nhours\n1\n', {"hours": [1]}),
        ("x,ci\n1,1.2-3.4\n2,1.1-2\n", {"x": [1, 2], "ci": ["1.2-3.4", "1.1-2"]}),
        ("n\tname\n1\tGroup 0\n2\tGroup 1\n", {"n": [1, 2], "name": ["Group 0", "Group 1"]}),
        ("Life table\n\n1\t5\t7\n", {"column 1": [1], "column 2": [5], "column 3": [7]}),
        ("20 f\n30 f\n", {"column 1": [20, 30], "column 2": ["f", "f"]}),
        (",qx,\n,men,women\n0,1,2\n", {"column 1": [0], "men": [1], "women": [2]}),
        ("x,code\n1,NA\n2,CH\n", {"x": [1, 2], "code": ["NA", "CH"]}),
        ('x,note\n1,"a;\nb, c"\n2,d\n', {"x": [1, 2], "note": ["a;\nb, c", "d"]}),
        ("name,n\nGroup 1,5\nGroup 2,6\n", {"name": ["Group 1", "Group 2"], "n": [5, 6]}),
        ("city name  n\nNew York   5\n", {"city name": ["New York"], "n": [5]}),
        ('"a b" "c"\n"x y" 5\n', {"a b": ["x y"], "c": [5]}),
        (",q,q\n0,1,2\n", {"column 1": [0], "q 1": [1], "q 2": [2]}),
        ("Age lx dx Lx\n0 9 2 8\n", {"age": [0], "lx": [9], "dx": [2], "lx 2": [8]}),
        ("q,q,q 1\n0,1,2\n", {"q 2": [0], "q 3": [1], "q 1": [2]}),
        ("Deaths\nage,1990,2000\n0,5,6\n", {"age": [0], "1990": [5], "2000": [6]}),
        ("group,n\n0-4,7\n5-9,8\n10+,9\n", {"group": [0, 5, 10], "n": [7, 8, 9]}),
        (
            "age    men  women\n  0     10     11\n  1            12\n  2     13\n",
            {"age": [0, 1, 2], "men": [10, None, 13], "women": [11, 12, None]},
        ),
    ],
)
def test_files_that_need_no_argument(read, content, expected):
    assert columns(read(content)) == expected


@pytest.mark.parametrize(
    ("content", "message", "options", "last_column"),
    [
        ("x;lx\n0;1,234\n", "column 'lx'.*decimal=','", {"decimal": ","}, [1.234]),
        ('x,lx\n0,"1,234"\n', "column 'lx'.*decimal='.'", {"decimal": "."}, [1234]),
        ("x;lx\n0;1.234\n", "column 'lx'.*decimal=", {"decimal": ","}, [1234]),
        ("h\n1.067\n919\n", "column 'h'.*decimal=", {"decimal": ","}, [1067, 919]),
        ("h\n1,067\n919\n", "column 'h'.*decimal=", {"decimal": "."}, [1067, 919]),
        ("1,5\n2,7\n", "separator=','", {"separator": ","}, [5, 7]),
        ("1,5\n2,7\n", "separator=", {"decimal": ","}, [1.5, 2.7]),
        ("1 250\n2 300\n", "separator=", {"separator": "\n"}, [1250, 2300]),
        ("US census\n1790,39\n1800,53\n", "separator=", {"separator": ","}, [39, 53]),
        ("life, h\n1,5\n2\n3\n", "separator=", {"separator": "\n"}, [1.5, 2, 3]),
        ("age;5.5\n0;1\n", "line 1.*header=", {"header": 1}, [1]),
        (",1990,2000\n0,5,6\n", "line 1.*header=", {"header": 1}, [6]),
        ("x,y\n1,2\n\nTotal,2\n", r"line 4, column 'x'.*skip=\[4\]", {"skip": [4]}, [2]),
        ("x,y\n1,2\n3,4\n\nx,y\n5,6\n", "line 5", {"skip": range(5, 9)}, [2, 4]),
        ("x\n1\nlost\n2\n3\n", r"skip=\[3\]", {"skip": [3]}, [1, 2, 3]),
        ("x,y\n1,2\n2,-\n", r"missing=\['-'\]", {"missing": ["-"]}, [2, None]),
        ("x,id\n1,7\n2,7b\n", r"text=\['id'\]", {"text": ["ID"]}, ["7", "7b"]),
        ("x,n\n1,ť\n".encode("cp1250"), "encoding=", {"encoding": "cp1250"}, ["ť"]),
    ],
)
def test_a_doubt_names_the_argument_that_settles_it(
    read, content, message, options, last_column
):
    with pytest.raises(InputError, match=message):
        read(content)
    assert list(columns(read(content, **options)).values())[-1] == last_column


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Title\n\nx,y\n1,2\n\n3,1O\n5,6\n", "table.csv: line 6, column 'y': '1O' is not a"),
        ('x,y,n\n1,2,"a\nb"\n3,?,c\n', "line 4, column 'y'"),
        ("x,y\n0,about 5\n1,6\n2,7\n", "line 2, column 'y'"),
        ("x,y\nnone,none\n1,6\n2,7\n", "line 2"),
        ("x,y\n1990,?\n2000,6\n2010,7\n", "line 2, column 'y'"),
        ("x,y\nFemales,\n1,6\n2,7\n", "line 2, column 'x'"),
        ("Total,5000\n0,100\n1,200.5\n", "line [12]"),
        ("h\nabout 5\n6\n7\n", "line 2"),
        ("h\n5\n6\nunknown\n", "line 4"),
        ("h\n5\n---\n6\n", "line 3"),
        ("h\n5\n12¹\n", "line 3"),
        ("h\n5\n1_000\n", "line 3"),
        ("h\n5\n1e999\n", "line 3.*too large"),
        ("h\n1067\n1200+\n900\n", "line 3.*is a range"),
        ("h\n900\n1200+\n1200+\n", "line 3.*is a range"),
        ("x;y\n1;0.5\n2;0,5\n3;0.7\n", "line 3.*decimal mark"),
        ("x;y\n1;1.234\n2;2,5\n3;3.456\n", "decimal="),
        ("x,y\n1,5%\n2,6\n", "line 3.*percentages"),
        ("age,y\n0,1\n01-Apr,2\n05-Sep,3\nOct-14,4\n", "line 3.*date"),
        ("x,y\n1,2.5\n3\n4,5.5\n", "line 3 has 1 cell,"),
        ("x,y\nFemales\n1,6\n2,7\n", "separator="),
        ("city,n\nBern,lost\nBasel,5\nChur,6\n", "line 2"),
        ("id,n\nA,about 8.8\nB,5\nC,6\n", "line 2, column 'n'"),
        ("x,y\n\n1990,?\n2000,6\n2010,7\n", "line 3, column 'y'"),
        ("city,1990,2000\nBern,5,4\n", "header="),
        ("x y\n1 2\n# 3 4\n5 6\n", "line 3"),
        ("x,y\n1,5\n\nSource: Office\n2,?\n", "line 4"),
        ("cause,n\nheart,5\nlung,6\n(a) other,?\n", "line 4"),
        ("2020,2021\n5.5,6.5\n7.5,8\n", "line 1.*header="),
        ("Country,Sweden\nYear,2020\n\nname,n\nA,1\n", "header=4"),
        ("age,lx,ex\n0,1000,70\n1,69\n", "line 3 has 2 cells"),
        ("age,deaths, all,rate\n0,10,0.5\n1,9,0.4\n", "line 2 has 3 cells"),
        ("age\n1O5\n107\n108\n", "line 2, column 'age'"),
        ("age\nnot stated\n107\n108\n", "line 2, column 'age'"),
        ("age\nl05\n107\n108\n", "line 2, column 'age'"),
        ("age;lx\nbirth;n.d.\n1;990\n5;980\n", "line 2"),
        ("age,lx\n0,1000\n1,990\nninety and over 512\n", "line 4"),
        ("age,births\n0,-\n10,-\n20,5\n", "line 2, column 'births'"),
        ("years in service\n5\n7+\n8\n", "line 3.*is a range"),
        ("age at failure\n5\n7+\n8\n", "line 3.*is a range"),
        ("x y z\n1 2 3\n4 5\n", "line 3 has 2 cells"),
        ("x,y\n1,2\n3,4,5\n6,7\n", "line 3 has 3 cells"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "line 2 has 4 cells"),
        ('x,n\n1,"a\n2,b\n3,c\n', "line 2.*quotation mark"),
        ('x,n\n1,"a\n2,b\n3,"c"\n', "line 2.*quotation mark"),
        ("x,y\n", "no rows of numbers"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"\.xls"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither an xlsx workbook nor text"),
        ("<!doctype html><p>404</p>", "web page"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_life_table_goes_from_the_file_to_a_method(read):
    data = read(
        "Title\n\nAge     lx     Lx\n0     1000    900\n1-4      .   3000\n5+     700   7000\n"
    )
    with pytest.raises(InputError, match=r"lx has a missing value .* row 2"):
        LifeTable.from_lx(data["age"], data["lx"])


def test_lines_set_aside_are_kept(read):
    notes = read("Life table\n\n" + PLAIN + "Source: invented\n").attrs["notes"]
    assert notes == {1: "Life table", 7: "Source: invented"}


@pytest.mark.parametrize(
    "options",
    [
        {"decimal": ";"},
        {"separator": "tab"},
        {"encoding": "no such"},
        {"encoding": 8},
        {"header": -1},
        {"header": 9},
        {"sheet": "Men"},
        {"skip": 2},
        {"skip": range(2)},
        {"missing": [-99]},
        {"text": ["sex"]},
    ],
)
def test_bad_arguments_are_named(read, options):
    with pytest.raises(InputError, match=next(iter(options))):
        read(PLAIN, **options)


def test_paths_that_are_not_files(tmp_path):
    for path, message in [(tmp_path, "folder, not"), (tmp_path / "x", "no such"), (3, "path")]:
        with pytest.raises(InputError, match=message):
            read_table(path)


def test_limits(read, tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(reader.MAX_BYTES + 1)
    with pytest.raises(InputError, match=r"limit of .* bytes"):
        read_table(tmp_path / "big.csv")
    with pytest.raises(InputError, match=r"limit of .* lines"):
        read("1\n" * (reader.MAX_LINES + 1))
    with pytest.raises(InputError, match=r"limit of .* cells"):
        read("x,y\n" + "1,2\n" * 500 + "," * reader.MAX_CELLS)
    with pytest.raises(InputError, match=r"limit of .* columns"):
        read("x;" * 200_000 + "\n" + "1;" * 200_000)
    with pytest.raises(InputError, match=r"limit of .* columns"):
        read("A long title " * 5000 + "\n" + "1;" * 200_000)


@st.composite
def tables(draw):
    """Numbers in hundredths, so that each can be written exactly in any convention."""
    count = draw(st.integers(1, 4))
    row = st.lists(st.integers(-(10**9), 10**9), min_size=count, max_size=count)
    return [[n / 100 for n in row] for row in draw(st.lists(row, min_size=1, max_size=6))]


@settings(max_examples=200)
@given(
    table=tables(),
    separator=st.sampled_from([",", ";", "\t", "aligned"]),
    marks=st.sampled_from([".", ",", ".,", ",.", ", ", ",\xa0", ".'", ".’"]),
    title=st.sampled_from(["", "A title\n", "Table 3, revised; 2020\n\n"]),
    footnote=st.sampled_from(["", "\nSource: Office, 2021\n"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_round_trip(read, table, separator, marks, title, footnote, ending, encoding):
    convention = str.maketrans({".": marks[0], ",": marks[1:]})
    names = ["Âge", "Men", "Women", "All"][: len(table[0])]
    rows = [names, *([f"{x:,.2f}".translate(convention) for x in row] for row in table)]
    body = io.StringIO()
    if separator == "aligned":
        body.writelines("".join(f"{cell:>17}" for cell in row) + "\n" for row in rows)
    else:
        csv.writer(body, delimiter=separator, lineterminator="\n").writerows(rows)
    frame = read((title + body.getvalue() + footnote).replace("\n", ending).encode(encoding))
    assert list(frame) == [name.lower() for name in names]
    assert frame.to_numpy().tolist() == table


@given(st.lists(st.tuples(*[st.floats(allow_infinity=False)] * 2), max_size=8))
def test_what_pandas_writes_is_read_to_the_last_bit(read, pairs):
    frame = pd.DataFrame([(0.5, math.pi), *pairs], columns=["x", "y"]).rename_axis("n")
    assert columns(read(frame.to_csv())) == columns(frame.reset_index())


@settings(max_examples=100)
@given(st.integers(0, 4), st.integers(0, 1), st.sampled_from(["?", "n.k.", "12 kg", "1..2"]))
def test_a_bad_cell_is_found_wherever_it_is(read, i, j, bad):
    rows = [[str(1990 + n), f"{n}.5"] for n in range(5)]
    rows[i][j] = bad
    with pytest.raises(InputError, match=f"line {i + 2}, column '{'xy'[j]}'"):
        read("x,y\n" + "\n".join(map(",".join, rows)))


@settings(max_examples=300)
@given(st.text('0012.,,;\t  \n\n\n"-+%#:ae', max_size=40), st.sampled_from([None, 0, 1, 2]))
def test_any_text_gives_a_table_or_a_message(read, content, header):
    with suppress(InputError, DataWarning):
        assert len(read(content, header=header)) > 0
