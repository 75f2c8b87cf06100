"""Dates as x: a logistic with its midpoint on 1 April 2020 and a scale of nine days."""

import datetime
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from lotkarepro import DataWarning, InputError, growth, read_table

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


WINTER = pd.date_range("2023-11-01", periods=8, freq="15D")
CASES = [40, 95, 230, 450, 700, 870, 950, 985]
MONTHS = pd.date_range("2023-09-01", periods=8, freq="MS")


def messages(x, y):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        growth.fit(x, y)
    return [(str(warning.message), warning.filename) for warning in caught]


@pytest.mark.parametrize("kind", [int, float])
@pytest.mark.parametrize(
    "digits",
    [
        pytest.param(WINTER.strftime("%Y%m%d"), id="days"),
        pytest.param(WINTER.strftime("%y%m%d"), id="no century"),
        pytest.param(WINTER.strftime("%Y%m%d06"), id="hours"),
        pytest.param(WINTER.strftime("%Y%m%d235959"), id="seconds"),
        pytest.param(WINTER.strftime("%G%V"), id="weeks"),
        pytest.param(MONTHS.strftime("%Y%m"), id="months"),
        pytest.param(MONTHS.shift(-8).strftime("%Y%m%d"), id="within a year"),
    ],
)
def test_dates_written_as_numbers_warn_at_the_callers_line(digits, kind):
    x = [kind(text) for text in digits]
    (message, filename), *_ = messages(x[::-1], CASES[::-1])
    assert f"look like dates, such as {digits[0]}," in message
    assert filename == __file__


def test_the_remedy_for_dates_written_as_numbers_gives_the_fit_to_their_days():
    x = pd.Series(WINTER.strftime("%Y%m%d").astype(float))
    dates = pd.to_datetime(x.astype(int).astype(str), format="%Y%m%d")
    ceiling = growth.fit(dates, CASES).ceiling
    assert ceiling == pytest.approx(growth.fit(range(0, 120, 15), CASES).ceiling)
    assert round(ceiling, 1) == 1005.1


@pytest.mark.parametrize(
    ("first", "step"),
    [
        pytest.param(1950, 10, id="years"),
        pytest.param(20231101, 3, id="days of one month"),
        pytest.param(202301, 1, id="months of one year"),
        pytest.param(20231101, 25, id="no such day"),
        pytest.param(20231101.5, 100, id="fractions"),
        pytest.param(190_000, 1000, id="round numbers"),
        pytest.param(1_701_011_201, 100, id="Unix seconds"),
        pytest.param(2_460_101, 100, id="Julian days"),
    ],
)
def test_numbers_that_step_evenly_are_not_taken_for_dates(first, step):
    assert messages(first + step * np.arange(8), CASES) == []
