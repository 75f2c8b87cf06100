"""One parser serves the reader and the life tables, and what a label says survives reading."""

import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotkarepro import InputError, read_table
from lotkarepro._ages import age_groups, last_group
from lotkarepro.lifetable import LifeTable


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("ages") / "table.csv"

    def read(**tables):
        rows = [f"{name};{label};0.5" for name, labels in tables.items() for label in labels]
        path.write_text("\n".join(["country;age;qx", *rows]), "utf-8")
        return read_table(path)

    return read


def said(ages):
    starts, widths = age_groups(ages, least=1, most=100)
    return starts.tolist(), widths.tolist(), last_group(ages)


@pytest.mark.parametrize(
    ("labels", "starts", "last_width", "ending"),
    [
        (["<1 year", "1-14 years", "15-19  years"], [0, 1, 15], 5, "closed"),
        (["Under 5", "5 to 84 yrs", "85+ years"], [0, 5, 85], 80, "open"),
        (["less than 1", "1–4", "5 years and over"], [0, 1, 5], 4, "open"),
        (["Moins d’un an", "1 à 4 ans", "5 et plus"], [0, 1, 5], 4, "open"),
        (["unter 1 Jahr", "1 bis 4 Jahre", "5 Jahre und älter"], [0, 1, 5], 4, "open"),
        (["0 Jahre", "1 Jahr", "2\xa0Jahre"], [0, 1, 2], 1, "unsaid"),
        (["unter 5", "5 bis unter 10 Jahre", "10 bis unter 15"], [0, 5, 10], 5, "closed"),
        (["0", "1", "2 ans et +"], [0, 1, 2], 1, "open"),
        (["0", "1", "2 and up"], [0, 1, 2], 1, "open"),
        (["0", "1", "≥ 2"], [0, 1, 2], 1, "open"),
        (["0-1", "1-5", "5-15"], [0, 1, 5], 10, "closed"),
        (["0-0.5", "0.5-1", "1-2.5"], [0, 0.5, 1], 1.5, "closed"),
        (["0-59", "60-69", "70-79", "80-84", "85-109"], [0, 60, 70, 80, 85], 25, "closed"),
        (["12-", "13", "14"], [12, 13, 14], 1, "unsaid"),
    ],
)
def test_labels_mean_the_same_given_or_read(read, labels, starts, last_width, ending):
    ages = read(A=labels)["age"]
    assert ages.dtype == float
    assert said(labels) == said(ages) == said(ages.to_frame())
    found, widths, last = said(ages)
    assert (found, widths[-1], last) == (starts, last_width, ending)


@pytest.mark.parametrize("label", ["ten", "5 weeks", "9-5", "5+9", "<15"])
def test_both_refuse_the_same_labels(read, label):
    with pytest.raises(InputError, match="row 3"):
        said(["0", "1", label])
    with pytest.raises(InputError, match="line 4"):
        read(A=["0", "1", label])


@pytest.mark.filterwarnings("ignore::lotkarepro.DataWarning")
def test_a_wide_last_group_keeps_its_years(read):
    labels = ["0-59", "60-69", "70-79", "80-84", "85-109"]
    lx = [100, 90, 80, 60, 40]
    as_read = LifeTable.from_lx(read(A=labels)["age"], lx)
    assert as_read.expectation == LifeTable.from_lx(labels, lx).expectation
    assert as_read.survival([97.5, 110]) == pytest.approx(
        [0.2, 0]
    )  # an even pace over 25 years


def test_the_last_label_follows_the_rows_that_are_kept(read):
    data = read(A=["0-59", "60-79", "80-84", "85+"], B=["0-59", "60-79", "80-84", "85+"])
    b = data[data["country"] == "B"]
    for ages in [
        b["age"],
        b.reset_index(drop=True)["age"],
        b.rename(columns={"age": "x"}).x,
        data.query("country == 'A' and age > 0").loc[:, "age"],
        data.groupby("country").get_group("B")["age"],
        data.set_index("country").loc["B"]["age"],
    ]:
        assert last_group(ages) == "open"
    assert said(b[b["age"] < 85]["age"]) == ([0, 60, 80], [60, 20, 5], "closed")
    assert said(b[b["age"] != 60]["age"]) == ([0, 80, 85], [80, 5, 5], "open")
    for ages in [b["age"].to_numpy(), b["age"] + 1, b["qx"], pd.Series([80, 85]), [80, 85], 85]:
        assert last_group(ages) == "unsaid"


@given(st.lists(st.tuples(st.integers(2, 5), st.booleans()), min_size=1, max_size=4), st.data())
def test_tables_in_one_file_may_end_differently(read, shapes, choice):
    tables = {
        f"T{n}": [f"{10 * i}-{10 * i + 9}" for i in range(size - 1)]
        + [f"{10 * size - 10}{'+' if is_open else '-99'}"]
        for n, (size, is_open) in enumerate(shapes)
    }
    data = read(**tables)
    name = choice.draw(st.sampled_from(list(tables)))
    kept = choice.draw(st.integers(1, len(tables[name])))
    assert said(data[data["country"] == name]["age"][:kept]) == said(tables[name][:kept])


def test_what_is_noted_is_plain_data(read):
    """pandas saves attrs as JSON in a Parquet file, and compares them when it joins tables."""
    data = read(A=["0-4", "5+"])
    data.attrs = json.loads(json.dumps(data.attrs))
    assert last_group(pd.concat([data[:1], data[1:]])["age"]) == "open"
