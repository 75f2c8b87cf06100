"""A long file, whose middle goes to pandas, gives what reading it cell by cell gives."""

import warnings
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotkarepro import InputError, reader
from lotkarepro.reader.bulk import HEAD, TAIL, Irregular

ROWS = HEAD + TAIL + 20
COLUMNS = {
    "count": lambda i: str(i),
    "float": lambda i: repr((i - 300) / 7),
    "small": lambda i: f"{(i + 1) ** -9.5:.6e}",
    "thousandths": lambda i: f"{1 + i / 1000:.3f}",
    "gaps": lambda i: ["", "7", "NA", "12", ".."][i % 5],
    "empty": lambda i: "",
    "age": lambda i: ["<1", "1-4", "5-9", "10+"][i % 4],
    "day": lambda i: str(np.datetime64("2020-01-01") + np.timedelta64(i, "D")),
    "town": lambda i: ["Bern", " Zürich ", '"Basel, Stadt"', "NA", ""][i % 5],
    "share": lambda i: f"{i % 90}%",
    "2020": lambda i: ["84.6 p", ":", "83.5"][i % 3],
}
ODD_CELLS = [
    *["", " ", "NaN", "nAn", "-nan", "N/A", "n.a.", "null", "None", "-", "---", ":", "Total"],
    *["inf", "-Infinity", "1e999", "True", "1_000", "0x1F", "1d5", "1e", "1e 5", "- 1", "١٢"],
    *[
        "1.",
        ".5",
        "1.e5",
        "+3",
        "-0.0",
        "007",
        " 4 ",
        "4\xa0",
        "−2",
        "9" * 19,
        "9" * 25,
        "1e-400",
    ],
    *[
        "1.234",
        "1,234",
        "2,5",
        "1,",
        "1, ",
        '"1,234"',
        '"2,5"',
        "1 234",
        "1.234.567",
        "5%",
        "85+",
        "3 e",
    ],
    *['"5"', '"', '"a\nb"', '"a""b"', 'a"b', "\n", "1\n2", "#1", "e\u0301", "Source: x", "-99"],
]
OPTIONS = [
    *[
        {},
        {},
        {},
        {"decimal": "."},
        {"decimal": ","},
        {"header": 0},
        {"missing": ["-", "null"]},
    ],
    *[{"missing": ["-99"]}, {"skip": [HEAD + 5]}, {"skip": [9, ROWS]}, {"text": ["count"]}],
]


def content(names, separator=",", comma=False, changes=(), around=("", "")):
    rows = [names, *([COLUMNS[name](i) for name in names] for i in range(ROWS))]
    if comma:
        rows = [
            [cell.replace(".", ",") if cell[-1:].isdigit() else cell for cell in r]
            for r in rows
        ]
    for i, j, cell in changes:
        rows[i][j % len(names)] = cell
    return around[0] + "".join(separator.join(row) + "\n" for row in rows) + around[1]


def outcome(read, text, options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", ResourceWarning)  # the garbage of other tests
        try:
            frame = read(text, **options)
        except InputError as error:
            return str(error)
    return frame.to_csv(), frame.dtypes.tolist(), frame.attrs, [str(w.message) for w in caught]


def assert_both_ways_agree(read, text, options):
    quick = outcome(read, text, options)
    with patch.object(reader.bulk, "cut", side_effect=Irregular):
        assert quick == outcome(read, text, options)


@settings(max_examples=30)
@given(
    names=st.lists(st.sampled_from(list(COLUMNS)), min_size=1, max_size=3, unique=True),
    convention=st.sampled_from([(",", False), (";", True), (";", False), ("\t", False)]),
    changes=st.lists(
        st.tuples(
            st.sampled_from([3, HEAD - 1, HEAD, HEAD + 7, HEAD + 8, ROWS - TAIL + 1, ROWS]),
            st.integers(0, 2),
            st.sampled_from(ODD_CELLS),
        ),
        max_size=2,
    ),
    around=st.sampled_from([("", ""), ("Title\n\n", "\nSource: Office\n\n")]),
    options=st.sampled_from(OPTIONS),
)
def test_both_ways_agree(read, names, convention, changes, around, options):
    assert_both_ways_agree(read, content(names, *convention, changes, around), options)


@pytest.mark.slow
@pytest.mark.parametrize("cell", ODD_CELLS)
def test_both_ways_agree_on_any_cell_in_the_middle(read, cell):
    for convention in [(",", False), (";", True)]:
        text = content(["count", "float"], *convention, [(HEAD + 7, 1, cell)])
        assert_both_ways_agree(read, text, {})


@pytest.mark.parametrize(
    ("names", "convention"),
    [
        (["float"], (",", False)),
        (["count", "gaps", "thousandths", "empty"], (",", False)),
        (["day", "town", "age", "small"], ("\t", False)),
        (["town", "count", "float"], (";", True)),
    ],
)
def test_a_clean_file_takes_the_quick_way(read, names, convention):
    text = content(names, *convention, around=("Title\n", "\nSource: Office\n"))
    with patch.object(reader._read, "make_frame", wraps=reader.frame.make_frame) as made:
        frame = read(text.replace("\n", "\r\n"))
    middle = made.call_args.args[-1]
    assert {names[j] for j in middle.plain} == set(names) - {"day", "town", "age"}
    assert len(frame) == ROWS
    assert frame.attrs["notes"] == {1: "Title", ROWS + 4: "Source: Office"}


def test_floats_are_read_to_the_last_bit(read):
    generator = np.random.default_rng(1)
    values = generator.normal(size=5000) * 10.0 ** generator.integers(-300, 300, 5000)
    assert read(pd.DataFrame({"x": values}).to_csv())["x"].tolist() == values.tolist()


def test_a_fault_in_the_middle_is_named_by_its_line(read):
    with pytest.raises(InputError, match=f"line {HEAD + 8}, column 'float': '1O'"):
        read(content(["count", "float"], changes=[(HEAD + 7, 1, "1O")]))
