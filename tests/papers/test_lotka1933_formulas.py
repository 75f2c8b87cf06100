"""Lotka's printed formulas against the numerical code that his tables are computed with."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy.special import expit

from lotkarepro import births, cumulants
from lotkarepro.ledger import Paper
from lotkarepro.lifetable import LifeTable

N_oo, a, r, t, T, k, n = sp.symbols("N_oo a r t T k n")
LAMBDAS = sp.symbols("lambda_1:6")
c, L, U = sp.symbols("c L U", cls=sp.IndexedBase)
p, phi = sp.symbols("p phi", cls=sp.Function)

RATE, TIMES = 0.031425, np.linspace(-150, 100, 11)
# Half die in 30 years at a constant rate, and the rest evenly over 30 more.
TABLE = LifeTable.from_lx([0, 30, 60], [2, 1, 0])
MOMENTS = TABLE.moments(6)
SEMI = cumulants.from_moments(MOMENTS)
NUMBERS = {N_oo: 1, r: RATE, L[0]: MOMENTS[0], L[1]: MOMENTS[1]}
NUMBERS |= dict(zip(LAMBDAS, SEMI, strict=True))
COMPONENTS = expit(RATE * TIMES) * births.series_terms(
    MOMENTS[0], SEMI, TIMES, rate=RATE, midpoint=0
)


def printed(item):
    paper = Paper("lotka1933")
    paper.declare(N_oo, a, r, t, T, k, n, c, L, U, p, phi, *LAMBDAS)
    formula = paper.formula("Equations", item)
    return formula.rhs if isinstance(formula, sp.Eq) else formula


def evaluate(formula, symbol=t, values=TIMES):
    return sp.lambdify(symbol, formula.xreplace(NUMBERS))(values)


def over_the_table(formula):
    """A formula's value, with its integral over the survival curve done by Gauss's rule."""
    (integral,) = formula.atoms(sp.Integral)
    nodes, weights = np.polynomial.legendre.leggauss(30)
    ages = np.append(15 + 15 * nodes, 45 + 15 * nodes)
    values = evaluate(integral.function / p(a), a, ages) * TABLE.survival(ages)
    return float(formula.xreplace({integral: 15 * np.tile(weights, 2) @ values} | NUMBERS))


def tanh_of_shifted_time():
    return np.tanh(RATE * evaluate(printed("eq. 11")) / 2)


def test_eqs_4_and_5_sum_to_the_direct_solution():
    amplitudes = np.array([over_the_table(printed("eq. 5").subs(k, i)) for i in range(1, 11)])
    order = np.arange(1, 11)
    assert_allclose(amplitudes, 1 / TABLE.discounted(RATE * order))
    direct = births.direct_birth_rate(TABLE, [-100], rate=RATE, midpoint=0)
    total = -((-np.exp(-100 * RATE)) ** order) @ amplitudes
    assert_allclose(total / evaluate(printed("eq. 2"), t, -100), direct)


def test_eq_7_at_the_shifted_time_is_the_first_three_terms():
    coefficients = births.coefficients(MOMENTS[0], SEMI)
    formula = printed("eq. 7").xreplace({c[i]: coefficients[i] for i in range(3)})
    assert_allclose(evaluate(formula, t, TIMES + SEMI[0]), COMPONENTS[:3].sum(axis=0))


def test_eq_9_with_eqs_8_and_11_is_the_whole_series():
    coefficients = births.coefficients(MOMENTS[0], SEMI)
    (series,) = printed("eq. 9").atoms(sp.Sum)
    for j, expected in enumerate(COMPONENTS):
        term = printed("eq. 9").xreplace({series: series.function.subs(series.variables[0], j)})
        term = term.subs(phi(t), printed("eq. 8")).doit().xreplace({c[j]: coefficients[j]})
        assert_allclose(evaluate(term, t, evaluate(printed("eq. 11"))), expected, atol=1e-15)


@pytest.mark.parametrize("order", range(6))
def test_eq_10_gives_the_moments(order):
    assert over_the_table(printed("eq. 10").subs(n, order)) == pytest.approx(MOMENTS[order])


@pytest.mark.parametrize("order", [0, 1, 5])
def test_eq_12_gives_the_coefficients(order):
    value = float(printed(f"eq. 12, c{order}").xreplace(NUMBERS))
    assert value == pytest.approx(births.coefficients(MOMENTS[0], SEMI)[order])


def test_eq_12_bracket_of_c4():
    bracket = float(printed("eq. 12, c4").xreplace(NUMBERS))
    assert births.coefficients(MOMENTS[0], SEMI)[4] == pytest.approx(-bracket / 24 / MOMENTS[0])


def test_the_coefficients_lost_from_eq_12_follow_from_eqs_5_and_11():
    # The series of exp(-s lambda_1) / P(s), by Cauchy's formula on a small circle.
    s = 0.02 * np.exp(2j * np.pi * np.arange(32) / 32)
    P = np.array([over_the_table(printed("eq. 10").subs(n, i)) for i in range(6)])
    P = np.polyval((P / [1, -1, 2, -6, 24, -120])[::-1], s)
    expected = np.fft.fft(np.exp(-s * SEMI[0]) / P).real[:6] / 32 / 0.02 ** np.arange(6)
    assert_allclose(births.coefficients(MOMENTS[0], SEMI), expected, rtol=1e-6, atol=1e-9)


def test_eq_13_begins_with_the_first_component():
    found = evaluate(printed("eq. 13, first term"), T, tanh_of_shifted_time())
    assert_allclose(found, COMPONENTS[0])


def test_eq_14_is_eq_9_over_eq_2():
    lambda_1, lambda_2 = LAMBDAS[:2]
    ahead = printed("eq. 8").subs(t, t + lambda_1)
    eq14 = N_oo * (ahead - lambda_2 * ahead.diff(t, 2) / 2) / L[0] / printed("eq. 2")
    terms = births.series_terms(MOMENTS[0], SEMI, TIMES, rate=RATE, midpoint=0)
    assert_allclose(evaluate(eq14), terms[:3].sum(axis=0))


def is_proportional(bracket, order):
    ratio = COMPONENTS[order] / evaluate(bracket, T, tanh_of_shifted_time())
    return np.allclose(ratio / ratio[0], 1)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_eq_13_brackets_give_the_shape_of_each_component(order):
    assert is_proportional(printed(f"eq. 13, bracket of order {order}"), order)


def test_the_factors_lost_from_eq_13_give_the_size_of_each_component():
    _, l2, l3, l4, l5 = SEMI
    factors = [l2 / 8, -l3 / 48, -(l4 - 3 * l2**2) / 96, (l5 - 10 * l2 * l3) / 960]
    brackets = [printed(f"eq. 13, bracket of order {order}") for order in range(2, 6)]
    brackets[-1] = brackets[-1].xreplace({T**5: T**6})
    for order, (factor, bracket) in enumerate(zip(factors, brackets, strict=True), 2):
        found = factor * RATE**order * evaluate(bracket, T, tanh_of_shifted_time())
        assert_allclose(found / MOMENTS[0], COMPONENTS[order])


def test_eq_13_last_bracket_needs_the_sixth_power():
    bracket = printed("eq. 13, bracket of order 5")
    assert not is_proportional(bracket, 5)
    assert is_proportional(bracket.xreplace({T**5: T**6}), 5)


def test_what_the_errata_say_of_the_fifth_power():
    paper = Paper("lotka1933")
    L0, l1, l2, l3, l5 = paper.values(
        "Table II", *(f"1919-1920, {row}" for row in ("L0", "λ1", "λ2", "λ3", "λ5"))
    )
    bracket = printed("eq. 13, bracket of order 5")
    slip = (bracket - bracket.xreplace({T**5: T**6})) * (l5 - 10 * l2 * l3) * RATE**5 / 960 / L0
    assert slip.subs(T, -1) < 0  # where the true births are zero
    times = paper.labels("Table I") - paper.value("Constants", "origin")
    moved = evaluate(slip, T, np.tanh(RATE * (times + l1) / 2)) / expit(RATE * times)
    assert np.abs(1000 * moved).max() < 0.1
