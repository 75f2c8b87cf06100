"""Dates as x: a logistic with its midpoint on 1 April 2020 and a scale of nine days."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from lotkarepro import InputError, growth, read_table

DATES = pd.date_range("2020-03-01", periods=20, freq="3D")
MIDPOINT = np.datetime64("2020-04-01")
Y = 500 * special.expit((np.arange(0, 60, 3) - 31) / 9)

FORMS = {
    "index": DATES,
    "series": pd.Series(DATES),
    "frame": DATES.to_frame(),
    "timestamps": list(DATES),
    "periods": DATES.to_period("D"),
    "zoned": DATES.tz_localize("UTC").tz_convert("Europe/Zurich"),
    "days": DATES.to_numpy().astype("datetime64[D]"),
    "nanoseconds": DATES.to_numpy().astype("datetime64[ns]"),
    "numpy scalars": list(DATES.to_numpy()),
    "dates": list(DATES.date),
    "text": list(DATES.strftime("%Y-%m-%d")),
    "text with a time": DATES.strftime("%Y-%m-%d %H:%M:%S"),
    "text with a zone": np.array(DATES.strftime("%Y-%m-%dT02:00+02:00"), dtype=str),
}


@pytest.mark.parametrize("x", FORMS.values(), ids=FORMS)
def test_dates_in_any_form_give_the_curve(x):
    found = growth.fit(x, Y)
    assert (found.ceiling, found.scale) == pytest.approx((500, 9))
    assert found.origin == MIDPOINT
    assert found(x) == pytest.approx(Y)


def test_dates_come_straight_from_a_file(tmp_path):
    pd.DataFrame({"day": DATES, "cases": Y}).to_csv(tmp_path / "cases.csv", index=False)
    data = read_table(tmp_path / "cases.csv")
    assert growth.fit(data["day"], data["cases"]).origin == MIDPOINT


@pytest.mark.parametrize(
    "day",
    ["2020-04-01", "2020-04", MIDPOINT, datetime.date(2020, 4, 1), pd.Timestamp(MIDPOINT)],
)
def test_one_date_gives_a_float(day):
    size = growth.fit(DATES, Y)(day)
    assert isinstance(size, float)
    assert size == pytest.approx(250)


def test_time_at_gives_dates():
    found = growth.fit(iter(DATES), Y)
    assert found.time_at(special.expit(1)) == np.datetime64("2020-04-10")
    assert found(found.time_at([0.1, 0.99])) == pytest.approx([50, 495])


@given(st.dates(max_value=datetime.date(9000, 1, 1)), st.integers(1, 4000))
def test_the_calendar_does_not_matter(first, step):
    days = [first + datetime.timedelta(step * i) for i in range(3)]
    found = growth.fit([day.isoformat() for day in days], [20, 50, 80])
    assert found.origin == np.datetime64(days[1])
    assert found.scale == pytest.approx(step / np.log(4))


@pytest.mark.parametrize(
    ("x", "reason"),
    [
        (["01/02/2020", "01/03/2020", "01/04/2020"], "row 1, which can be read in two ways"),
        (["2020-01-01", "3.2.2020", "2020-04-01"], "row 2, which can be read in two ways"),
        (["20-01-15", "20-02-15", "20-03-15"], "two ways"),
        (["2009-10", "2010-11", "2011-12"], "two ways: as a month"),
        (["25/01/2020", "25/02/2020", "25/03/2020"], "not an ISO date.*to_datetime"),
        (["2019Q1", "2019Q2", "2019Q3"], "not an ISO date"),
        (["2019M01", "2019M02", "2019M03"], "not an ISO date"),
        (["1 March 2020", "2 March 2020", "3 March 2020"], "not an ISO date"),
        (["2020-02-28", "2020-02-29", "2020-02-30"], "row 3, which is not an ISO date"),
        (["2020-02-28", 5, "2020-03-30"], "5 in row 2"),
        (["2020-02-28", None, "2020-03-30"], "missing value.*row 2"),
        (pd.to_datetime(["2020-02-28", "2020-03-30", None]), "missing value.*row 3"),
        (["2020-02-28", "2020-03-30"], "at least 3 values"),
        ([[1, 2], [3], [4]], "flat sequence"),
        (["a", "b", "c"], "not a real number"),
    ],
)
def test_bad_dates_say_what_is_wrong(x, reason):
    with pytest.raises(InputError, match=reason):
        growth.fit(x, [20, 50, 80])


def test_dates_and_numbers_do_not_mix():
    with pytest.raises(InputError, match="fitted to dates"):
        growth.fit(DATES, Y)(2020)
    with pytest.raises(InputError, match="fitted to numbers"):
        growth.fit(range(20), Y)(DATES)


def test_a_date_beyond_the_calendar_is_refused():
    found = growth.fit(DATES[:3], [20, 50, 80], "arctangent")
    with pytest.raises(InputError, match="million years"):
        found.time_at(1e-30)
