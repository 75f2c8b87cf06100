"""The chapter's pay-as-you-go contribution against the actuary's closed forms."""

import jupytext
import numpy as np
import pytest
from support import ROOT

from lotkarepro import datasets


def chapter_cell(rate, **futures):
    """The names that the cell of the contribution defines, for entrants growing at `rate`."""
    cells = jupytext.read(ROOT / "notebooks/hort1981_capped_growth.md").cells
    (source,) = (cell.source for cell in cells if "def contribution" in cell.source)
    names = {"np": np, "datasets": datasets, "rate": rate, "futures": futures}
    exec(source, names)
    return names


def net_premium(force):
    """Percent of the wage, for half pay from 65, by the backward recursion for annuities."""
    qx = datasets.soa_qx(34030)
    pension = wages = 0.0
    for age in range(100, 19, -1):
        discount = (1 - qx[age]) * np.exp(-force)
        pension = (age >= 65) + discount * pension
        wages = (age < 65) + discount * wages
    return 50 * pension / wages


@pytest.mark.parametrize("year", [0, 30, 150])
@pytest.mark.parametrize("rate", [0.01, 0.04])
def test_exponential_entrants_pay_the_net_premium_at_their_rate_of_growth(rate, year):
    names = chapter_cell(rate)
    found = names["contribution"](names["cases"]["exponential"], year)
    assert found == pytest.approx(net_premium(rate))


def test_a_ceiling_and_a_straight_line_both_lead_to_the_premium_without_interest():
    names = chapter_cell(0.04)
    contribution, line = names["contribution"], names["cases"]["straight line"]
    assert contribution(lambda x: np.minimum(line(x), 2), 106) == pytest.approx(net_premium(0))
    with np.errstate(over="ignore"):  # in the past's exponential, which is not used so late
        assert contribution(line, 1e9) == pytest.approx(net_premium(0))
    assert names["level"] == pytest.approx(net_premium(0))


def test_the_way_to_a_ceiling_agrees_with_a_projection_of_the_members_year_by_year():
    def logistic(x):
        return 2 / (1 + np.exp(-0.08 * x))

    names = chapter_cell(0.04, logistic=logistic)
    survive = 1 - datasets.soa_qx(34030).loc[20:99].to_numpy()
    members = np.zeros(81)  # aged 20 to 100
    for year in range(-80, 101):
        entrants = logistic(year) if year > 0 else np.exp(0.04 * year)
        members = np.append(entrants, members[:-1] * survive)
        if year >= 0:
            found = names["contribution"](names["cases"]["logistic"], year)
            assert found == pytest.approx(50 * members[45:].sum() / members[:45].sum())
