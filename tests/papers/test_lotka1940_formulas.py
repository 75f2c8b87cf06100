"""Lotka's printed formulas against the numerical code behind the chapter's tables."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

from lotkarepro import renewal
from lotkarepro.ledger import Paper

PAPER = Paper("lotka1940")
KURTZ = PAPER.values("Semi-invariants", "lambda_1", "lambda_2", "lambda_3", "lambda_4")
ORDERS = np.arange(1, 21)
ROOTS = renewal.cumulant_roots(KURTZ, 20)
WEIGHTS = renewal.cumulant_coefficients(KURTZ, ROOTS)


def evaluate(item, root, **values):
    """The right side of a printed formula at a root of Kurtz's example."""
    formula = PAPER.formula("Equations", item)
    expression = formula.rhs if isinstance(formula, sp.Eq) else formula
    slope = 1 / renewal.cumulant_coefficients(KURTZ, root)
    values |= {f"lambda_{k}": value for k, value in enumerate(KURTZ, start=1)}
    values |= {"M_0": 1, "N": 1, "z": root, "u": root.real, "v": root.imag}
    values |= {"U": slope.real, "V": -slope.imag}
    symbols = list(expression.free_symbols)
    return sp.lambdify(symbols, expression, "numpy")(*(values[s.name] for s in symbols))


def test_the_roots_solve_eqs_7_13_and_14():
    assert_allclose(evaluate("eq. 7", ROOTS), evaluate("eq. 8", ROOTS, n=-ORDERS))
    assert_allclose(evaluate("eq. 13", ROOTS), 0, atol=1e-11)
    assert_allclose(evaluate("eq. 14", ROOTS), -2 * np.pi * ORDERS)


def test_eq_20_gives_the_spacing_of_the_curves_along_the_branch():
    above, below = (renewal.cumulant_branch(KURTZ, ORDERS + d) for d in (1e-5, -1e-5))
    # Along the branch u moves too, which takes the share V²/(U² + V²) of the change.
    share = WEIGHTS.real**2 / np.abs(WEIGHTS) ** 2
    assert_allclose(evaluate("eq. 20", ROOTS) * share, (above - below).imag / 2e-5, 1e-6)


def test_eq_33_gives_the_u_of_table_2():
    assert_allclose(evaluate("eq. 33", ROOTS), (1 / WEIGHTS).real)


def test_eq_34_as_read_is_out_by_its_stray_factor():
    excess = -2 * KURTZ[2] * ROOTS.real * ROOTS.imag
    assert_allclose(evaluate("eq. 34", ROOTS), -(1 / WEIGHTS).imag + excess)


@pytest.mark.parametrize("time", [0, 3.5, 12])
def test_eq_36_gives_the_terms_of_the_series(time):
    total = evaluate("eq. 36", ROOTS, t=time).sum()
    assert_allclose(renewal.series(ROOTS, WEIGHTS, [time]), total)


def test_far_roots_follow_the_asymptotic_forms():
    order = 1e20
    root = renewal.cumulant_branch(KURTZ, [order])
    weight = renewal.cumulant_coefficients(KURTZ, root)
    U, V = (1 / weight).real, -(1 / weight).imag
    expected = {"eq. 23": root.real, "eq. 24": -root.imag, "eq. 25": root.imag**4}
    expected |= {"eq. 26": root.imag, "eq. 37, in v": U, "eq. 37, in u": U}
    expected |= {"eq. 38, in v": V, "eq. 38, in u": V, "eq. 39": V}
    expected |= {"eq. 40, in U": weight.real, "eq. 40, in v": weight.real}
    for item, value in expected.items():
        assert_allclose(evaluate(item, root, n=order), value, 1e-4, err_msg=item)
