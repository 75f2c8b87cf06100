"""Hort's printed formulas against the numerical code that his tables are recomputed with."""

import numpy as np
import pytest
import sympy as sp

from lotkarepro import growth
from lotkarepro.ledger import Paper

PAPER = Paper("hort1981")
SHARES = np.arange(1, 100) / 100
NAMES = [
    "logistic",
    "Mitscherlich",
    "Johnson-Schumacher",
    "Gompertz",
    "modified Gauss",
    "arctangent",
    "hyperbolic",
]
every_curve = pytest.mark.parametrize(
    ("name", "curve"), list(zip(NAMES, growth.CURVES, strict=True))
)


def printed(item, arguments):
    formula = PAPER.formula("Annexe 1", item).rhs
    return np.vectorize(sp.lambdify(sp.symbols(arguments), formula, "math"))


@every_curve
def test_annexe_1_r_f_and_v(name, curve):
    u = printed(f"{name}, f", "r")(SHARES)
    assert growth.specific_time(curve, SHARES) == pytest.approx(u, rel=1e-10)
    assert growth.share(curve, u) == pytest.approx(printed(f"{name}, r", "u")(u), rel=1e-10)
    v = printed(f"{name}, v", "r")(SHARES)
    assert growth.relative_rate(curve, SHARES) == pytest.approx(v, rel=1e-10)


@every_curve
def test_annexe_1_y_is_the_curve_that_is_fitted(name, curve):
    y = printed(f"{name}, y", "x M a b")
    x = np.arange(1910, 1960, 5)
    found = growth.fit(x, y(x, 200, 1900, 30), curve)
    assert (found.ceiling, found.origin, found.scale) == pytest.approx((200, 1900, 30))
    assert found(2000) == pytest.approx(y(2000, 200, 1900, 30))


@every_curve
def test_attained_share_satisfies_eq_10(name, curve):
    r, x_1, x_2 = sp.symbols("r x_1 x_2")
    f, v, y = sp.symbols("f v y", cls=sp.Function)
    span, ratio, rate = 5, 0.8, 0.03
    equation = PAPER.formula("Equations", "eq. 10")
    gap = (equation.lhs - equation.rhs).subs(y(x_2).diff(x_2), rate)
    gap = gap.subs({y(x_1): ratio, y(x_2): 1}).subs({x_1: 0, x_2: span})
    for function in f, v:
        formula = PAPER.formula("Annexe 1", f"{name}, {function}").rhs
        gap = gap.replace(function, sp.Lambda(r, formula))
    root = growth.attained_share(curve, span=span, ratio=ratio, rate=rate)
    assert float(gap.subs("r_2", root)) == pytest.approx(0, abs=1e-9)
