"""The three rules that stand above every guess: see "Reading files" in book/reference.md."""

import csv
import io
import math
import re
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotkarepro import DataWarning, InputError, extremes
from lotkarepro.lifetable import LifeTable


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def rows_of(frame):
    return frame.astype(object).where(frame.notna(), None).to_numpy().tolist()


@pytest.mark.parametrize(
    "text",
    [
        r"series,n,mean / A,1,2.5 / B,2,3.5 / A $\times$ B,3,4.5 / C,4,5.5 / D,5,6.5",
        r"series,n / a\time,1 / geo\time,2 / geo\time,2019",
        "region,low,medium,high / North,1800,1900,2000 / South,950,1010,1100",
        "region,a,b,c / East,,, / North,1990,2000,2010 / South,950,1010,1100",
        "item,a,b,c / pins,5,10,15 / nuts,300,200,100",
        "sex,n,w / m,, / f,3,4 / f,5,6",
        "unit,n / kg, / (none), / g,4",
        "town,sex,n,n2 / Bern,m,, / Chur,f,3,4",
        "sex,dose,n / m,never, / f,1-5,3 / f,6-9,4 / f,1-5,2",
        "id,1st,2nd / A,1,2 / B,3,4",
        "cause,n / heart,5 / (a) other,6 / * rest,7 / # 3,8",
        "name,colour / sky,blue / grass,green",
    ],
)
@pytest.mark.parametrize("separator", ",;\t")
def test_a_well_formed_table_keeps_every_row_and_name(read, text, separator):
    names, *rows = (line.split(",") for line in text.split(" / "))
    frame = read(lines(text).replace(",", separator), decimal=".")
    assert list(frame) == names
    assert frame[names[0]].tolist() == [row[0] for row in rows]
    assert frame.attrs["notes"] == {}


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("cause,n / heart,5 / lung,6 / Note: other,7", 4),
        ("cause,n / heart,5 / lung,6 / * other,", 4),
        ("Bern, / Basel,5 / Chur,6", 1),
        ("age,height / yrs,cm / 1,70 / 2,80", 1),
        ("Country,Sweden / year,count / 2001,5 / 2002,6", 2),
        (",low,medium,high / North,1800,1900,2000 / South,950,1010,1100", 2),
        ("x,y / -,- / 1,2", 2),
        ("id,1st / A,5 / B,6", 1),
    ],
)
def test_a_doubtful_row_is_named(read, text, line):
    with pytest.warns(DataWarning, match=f"line {line}\\b"):
        read(lines(text))


def test_a_doubtful_row_at_the_end_of_a_long_file_is_named_by_its_own_line(read):
    with pytest.warns(DataWarning, match="line 2002, 'Note: other 7'"):
        read("cause,n\n" + "heart,5\n" * 2000 + "Note: other,7\n")


@pytest.mark.parametrize(
    ("text", "names", "first"),
    [
        (r"age,qx / 0,0.1 / 1,0.2 / 2,1 / Note: qx \times 1", "age,qx", [0, 0.1]),
        ("Deaths, 2020 / town,n / A,1 / B,2 / C,3 / Source: HMD, 2020", "town,n", ["A", 1]),
        (  # the Australian Bureau of Statistics
            ",lx,qx,ex / Age,no.,rate,years / 60,91000,0.007,23.9 / 61,90363,0.008,23.0 / "
            "62,89640,0.009,22.2",
            "age,lx,qx,ex",
            [60, 91000, 0.007, 23.9],
        ),
        (
            ",Males,,Females, / ,lx,qx,lx,qx / Age,no.,rate,no.,rate / 0,9,0.2,9,0.1 / "
            "1,7,0.2,8,0.1 / 2,5,0.2,7,0.1",
            "age,lx 1,qx 1,lx 2,qx 2",
            [0, 9, 0.2, 9, 0.1],
        ),
        (  # Statistics Canada
            "Age group,2021,2022,2023 / ,Persons,, / 0 to 4 years,1902,1887,1874 / "
            "5 to 9 years,2072,2090,2120 / 10 to 14 years,2130,2170,2220",
            "age group,2021,2022,2023",
            [0, 1902, 1887, 1874],
        ),
        (
            "Geography,2021,2022 / ,Persons, / Yukon,43,44 / Nunavut,40,41 / Ontario,14,15",
            "geography,2021,2022",
            ["Yukon", 43, 44],
        ),
        (
            "Age,Males,,Females, / ,lx,qx,lx,qx / 0,9,0.2,9,0.1 / 1,7,0.2,8,0.1 / 2,5,1,7,1",
            "age,lx 1,qx 1,lx 2,qx 2",
            [0, 9, 0.2, 9, 0.1],
        ),
        (
            "2021,2020,2019,geo / 1,2,3,A / 4,5,6,B / 7,8,9,C",
            "2021,2020,2019,geo",
            [1, 2, 3, "A"],
        ),
        ("Trial / dose,n / 1 week,5 / 2 weeks,NA / 3 weeks,", "dose,n", ["1 week", 5]),
        (",lx,qx / years,count,% / 0,9,1 / 1,8,1 / 2,7,1", "column 1,lx,qx", [0, 9, 1]),
        (",deaths / ,persons / 0,9 / 1,8 / 2,7", "column 1,deaths", [0, 9]),
        ("```csv / x,y / 1,2 / 3,4 / 5,6 / ```", "x,y", [1, 2]),
        (
            "~~~ / | x | y | / |---|---| / | a | 2 | / | b | 4 | / | c | 6 | / ~~~",
            "x,y",
            ["a", 2],
        ),
        (  # the US Geological Survey
            "# Peaks / agency\tsite\tday\tflow / 5s\t15s\t10d\t8s / USGS\t7\t1990-01-02\t55 / "
            "USGS\t7\t1991-03-04\t66 / USGS\t7\t1992-05-06\t77",
            "agency,site,day,flow",
            ["USGS", 7, "1990-01-02", 55],
        ),
    ],
)
def test_what_cannot_be_data_is_set_aside_quietly(read, text, names, first):
    frame = read(lines(text))
    assert (",".join(frame), len(frame), rows_of(frame)[0]) == (names, 3, first)


def test_the_first_column_is_named_once_in_the_full_names(read):
    frame = read(lines("Age,Males,,Females, / ,lx,qx,lx,qx / 0,9,0.2,9,0.1"))
    assert list(frame.attrs["full_names"].values())[:2] == ["age", "males lx"]


def column(read, name, cells):
    return read(f"{name};n\n" + "".join(f"{cell};1\n" for cell in cells))[name]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("school", "<12 yrs|12 yrs|>16 yrs|12 yrs"),
        ("age", "<25|25-29|>35|<25|25-29|>35"),
        ("bmi", "<25|25-29|30+"),
        ("children", "2|0|3+|1|0|3+"),
        ("incomes", "1|2|3|>3"),
        ("income", "10000-12500|under 2500|2500-5000|5000-7500"),
        ("alcohol", "0-39g/day|40-79|80-119|120+"),
        ("smokes", "none|1-19|20+"),
        ("stay", "2-9|2-9|20+|20+|10-19"),
        ("class", "Y1|Y2|Y3"),
        ("age", "TOTAL|TOTAL|Y_LT1|Y1|Y_OPEN"),
        ("age", "Y_LT5|Y1|Y2|Y_GE3"),
        ("bound", "inf|sup|inf"),
    ],
)
def test_a_column_of_labels_is_text(read, name, cells):
    assert column(read, name, cells.split("|")).tolist() == cells.split("|")


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("age", "0-4|5-9|1O-14|15-19"),
        ("group", "0-4|5-9|1O-14|15-19"),
        ("age", "0-4|5-9|unknown|15-19"),
        ("age", "0|1|>2|3"),
        ("hours", "830|1067|1200+|900"),
        ("level", "0.7|1.2|<0.5|0.9"),
        ("level", "4|5|6.2*|7.3*|8.4*"),
        ("children", "2|0|l|1"),
    ],
)
def test_a_slip_among_numbers_or_ages_is_refused_by_its_line(read, name, cells):
    with pytest.raises(InputError, match=f"line 4, column '{name}'"):
        column(read, name, cells.split("|"))


def test_infinity_is_read_and_a_method_refuses_it_by_its_row(read):
    values = column(read, "level", ["inf", "2.5", "-Inf", "4"])
    assert values.tolist() == [math.inf, 2.5, -math.inf, 4]
    with pytest.raises(InputError, match="infinite value in row 1"):
        extremes.fit(values)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("alter", "unter 1 Jahr|1-Jährige|2-Jährige|3 Jahre und mehr"),
        ("gruppe", "unter 1 Jahr|1-Jährige|2-Jährige|3 Jahre und mehr"),
        ("code", "Y_LT1|Y1|Y2|Y_GE3"),
        ("edad", "0 años|1 año|2 años|3 y más años"),
        ("age", "Aged 0|Aged 1|Aged 2|Aged 3 and over"),
    ],
)
def test_the_offices_ages_end_in_an_open_group(read, name, cells):
    labels = cells.split("|")
    ages = column(read, name, labels)
    assert ages.tolist() == [0, 1, 2, 3]
    for given_ages in ages, labels:
        assert LifeTable.from_mx(given_ages, [0.02] * 4).expectation == pytest.approx(50)


@pytest.mark.parametrize(
    ("cells", "firsts"),
    [
        ("Under 20|20-24|25-29", [0, 20, 25]),
        ("From 0 to 4 years|From 5 to 9 years", [0, 5]),
        ("Aged 0-4|Aged 5-9|Aged 10+", [0, 5, 10]),
        ("De 0 a 4 años|De 5 a 9 años", [0, 5]),
        ("Y_LT5|Y5-9|Y_GE10", [0, 5, 10]),
    ],
)
def test_age_groups_in_other_words(read, cells, firsts):
    assert column(read, "age of mother", cells.split("|")).tolist() == firsts


@pytest.mark.parametrize("word", ["Glâne", "Pâques", "Tromsø", "Bodø", "Cefalù", "Perù"])
def test_western_places_raise_no_alarm(read, word):
    assert read(f"place,n\n{word},1\n".encode("cp1252"))["place"].tolist() == [word]


AWKWARD = [
    *[
        "Total",
        "Note: x",
        "Source: HMD, 2020",
        "* rest",
        "(a) other",
        "# 1",
        "©",
        "x:",
        "m",
        "kg",
    ],
    *["years", "%", "-", "---", "?", "none", "inf", "NA", "", "lx", "5s", "```", "a;b", "a|b"],
    *[r"geo\time", "1990", "2000", "3", "3+", "<25", "25-29", "0-39g/day", "Y1", "1 2", "1,5"],
]
LABELS = st.sampled_from(AWKWARD) | st.text('ab AB01,;:|\t"\n#*()-.é', max_size=8)
NAMES = st.from_regex(r"[a-z]{1,6}( [a-z0-9]{1,4})?", fullmatch=True) | st.sampled_from(
    ["age", "year", "count", "n", "lx", "qx", "rate", "total", "note", "x1", "1st", "none"]
)
NUMBERS = st.integers(-5, 130) | st.sampled_from([1800, 1900, 1990, 2000, 2010, 0.5, 12.25])


@st.composite
def well_formed(draw):
    """Names over rows of equal length, in which one column at least is all numbers."""
    kinds = draw(st.lists(st.sampled_from([LABELS, NUMBERS, NUMBERS | st.none()]), max_size=3))
    kinds.insert(draw(st.integers(0, len(kinds))), NUMBERS)
    names = draw(st.lists(NAMES, min_size=len(kinds), max_size=len(kinds), unique=True))
    return names, draw(st.lists(st.tuples(*kinds), min_size=1, max_size=6))


@settings(max_examples=400)
@given(well_formed(), st.sampled_from(",;\t"))
def test_any_well_formed_table_comes_back_whole_or_a_line_is_named(read, table, separator):
    names, rows = table
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([names, *rows])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", DataWarning)
            frame = read(text.getvalue())
    except (InputError, DataWarning) as doubt:
        assert re.search(r"\bline \d+", str(doubt))  # noqa: PT017 (either outcome is right)
        return
    assert (list(frame), len(frame)) == (names, len(rows))
    for written, found in zip(rows, rows_of(frame), strict=True):
        for was, now in zip(written, found, strict=True):
            if not isinstance(was, str):
                assert now == was
            elif isinstance(now, str):
                assert now == was.strip()
