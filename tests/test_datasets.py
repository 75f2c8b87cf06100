import sys
from pathlib import Path

import pytest
from support import ROOT

from lotkarepro import InputError, datasets, read_table


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((999999,), "no table 999999"),
        ((1603, 2000), "one period only"),
        ((1502,), "year from 1900 to 2007"),
        ((1502, 1899), "year from 1900 to 2007, not 1899"),
        ((1502, "2007"), "year must be a finite number"),
        (("England",), "table_id must be a finite number"),
        ((1603.5,), "whole number"),
    ],
)
def test_a_table_or_year_that_does_not_exist_is_refused(arguments, reason):
    with pytest.raises(InputError, match=reason):
        datasets.soa_qx(*arguments)


def test_a_table_is_by_age_and_the_callers_own():
    qx = datasets.soa_qx(1603)
    qx[0] = 2
    assert (qx.name, qx.index.name) == ("qx", "age")
    assert datasets.soa_qx(1603)[0] < 1


def test_a_missing_collection_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymort", None)
    with pytest.raises(ImportError, match="pip install pymort"):
        datasets.soa_qx(1)


@pytest.mark.parametrize(
    "name", sorted(path.name for path in Path(datasets.__file__).parent.glob("examples/*"))
)
def test_every_example_is_read_unaided_and_says_that_it_is_invented(name):
    data = read_table(datasets.example(name))
    assert len(data) > 1
    assert "invent" in str(data.attrs["notes"]).lower()


def test_an_unknown_example_lists_the_others():
    with pytest.raises(InputError, match=r"life_table\.txt"):
        datasets.example("nothing.csv")


@pytest.mark.parametrize("path", sorted(ROOT.glob("lotkarepro/data/*")), ids=lambda p: p.stem)
def test_every_table_is_complete_and_names_its_source_and_terms(path):
    assert datasets.load(path.stem).notna().all(axis=None)
    assert all(f"\n# {word}: " in path.read_text("utf-8") for word in ("Source", "Terms"))
    assert f"`{path.stem}`" in (ROOT / "book/reproduce.md").read_text("utf-8")


def test_an_unknown_table_lists_the_others():
    with pytest.raises(InputError, match=r"no table 'births'; choose from .*us_births"):
        datasets.load("births")


@pytest.mark.parametrize(
    ("name", "index", "first", "last"),
    [
        ("us_census", "year", (1790, 3929214), (2020, 331449281)),
        ("us_birth_rates", "year", (1910, 30.1), (1969, 17.9)),
        ("us_women_1920", "age", (0, 5694244), (90, 32085)),
    ],
)
def test_the_released_series_keep_their_form_and_their_ends(name, index, first, last):
    series = getattr(datasets, name)()
    items = list(series.items())
    assert (series.name, series.index.name, series.dtype) == (name, index, float)
    assert (items[0], items[-1]) == (first, last)
