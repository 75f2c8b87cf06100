"""Lotka's printed formulas against the numerical code behind the apparatus."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy import integrate, optimize

from lotkarepro import InputError, pearson, renewal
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


def test_eq_17_as_read_misses_the_curve_unless_eq_15_changes_sign():
    l1, l2, l3, l4 = KURTZ
    u, v = ROOTS.real, ROOTS.imag
    alpha, beta = l4 / 24, -l4 * u**2 / 4 + l3 * u / 2 - l2 / 2
    gamma = -l1 * u + l2 * u**2 / 2 - l3 * u**3 / 6 + l4 * u**4 / 24
    assert (evaluate("eq. 17", ROOTS, alpha=alpha, beta=beta, gamma=gamma) < 0).all()
    assert_allclose(evaluate("eq. 17", ROOTS, alpha=-alpha, beta=-beta, gamma=-gamma), v**2)


def test_no_single_set_of_semi_invariants_gives_the_computed_rows_of_table_1():
    """The apparatus linearises. This minimises the worst gap itself, on eq. 13's curve."""
    table = PAPER.table("Table I")
    whole, fractional = table.iloc[:5], table.dropna()

    def gaps(shifts):
        l1, l2, l3, l4 = cumulants = KURTZ + 0.005 * shifts

        def real_part(v):
            z = fractional.u.to_numpy() + 1j * v
            return (-l1 * z + l2 * z**2 / 2 - l3 * z**3 / 6 + l4 * z**4 / 24).real

        roots = renewal.cumulant_roots(cumulants, 5)
        v = optimize.newton(real_part, fractional.v.to_numpy(), tol=1e-13)
        return 1000 * np.r_[roots.real - whole.u, roots.imag - whole.v, v - fractional.v]

    best = optimize.minimize(
        lambda x: x[4],
        [0, 0, 0, 0, 1],
        method="SLSQP",
        bounds=[(-1, 1)] * 4 + [(0, 1)],
        constraints={"type": "ineq", "fun": lambda x: x[4] - np.kron([1, -1], gaps(x[:4]))},
        options={"eps": 1e-4},
    )
    assert best.success
    assert best.fun == pytest.approx(0.54, abs=0.005)


def test_the_errata_give_the_numbers_that_the_methods_do():
    def consequence(place, item):
        return PAPER.transcription.place(place).entry(item).consequence.replace("−", "-")

    def written(root):
        return f"{root.real:.3f} + {root.imag:.3f}i"

    assert written(ROOTS[5]) in consequence("Table I", "u, 6")
    assert f"be {(1 / WEIGHTS[5]).real:.2f}," in consequence("Table I", "u, 6")
    his_sixth = np.array([complex(*PAPER.row("Table I", "6"))])
    assert f"of {evaluate('eq. 34', his_sixth)[0]:.1f} " in consequence("Equations", "eq. 34")

    lifetime, times = pearson.type_one(KURTZ), np.linspace(5, 60, 221)
    on_roots = consequence("Claims", "roots are those of eq. 4")
    assert written(renewal.roots(lifetime, 6)[5]) in on_roots
    six = 1 / KURTZ[0] + renewal.series(ROOTS[:6], WEIGHTS[:6], times)
    error = np.abs(six - renewal.density(lifetime, times)).max() * KURTZ[0]
    assert f"less than {np.ceil(100 * error):.0f}%" in on_roots


def test_the_notes_on_the_true_roots_give_the_numbers_that_the_methods_do():
    claims = PAPER.transcription.place("Claims")
    true = renewal.roots(pearson.type_one(KURTZ), 50)
    assert (np.diff(true.imag) > 0).all()  # by falling real part, so they come in order
    assert f"near {abs(true[-1] - true[-2]):.2f}." in claims.entry("roots crowd together").note
    assert f"only {np.sum(true.imag < 14)} complex" in claims.entry("order of 5000").note
    assert f"at {abs(true[2]):.2f}." in claims.entry("roots are those of eq. 4").consequence
    assert np.sum(true.real > PAPER.value("Table I", "u, 6")) == 10
    assert "seventh to tenth" in claims.entry("no root is missed").note


def test_the_series_of_log_f_converges_within_the_radius_that_the_errata_give():
    """The chapter factors a Taylor polynomial. This counts the zeros of f by its windings."""
    lifetime = pearson.type_one(KURTZ)
    ages = np.linspace(0, lifetime.support()[1], 401)

    def zeros_within(radius):
        circle = radius * np.exp(2j * np.pi * np.linspace(0, 1, 4001))
        f = integrate.simpson(np.exp(-np.outer(circle, ages)) * lifetime.pdf(ages), x=ages)
        return round(np.angle(f[1:] / f[:-1]).sum() / (2 * np.pi))

    assert (zeros_within(1.135), zeros_within(1.145)) == (0, 2)
    entry = PAPER.transcription.place("Claims").entry("roots are those of eq. 4")
    assert "within 1.14 of" in entry.consequence


def test_the_slip_in_the_sixth_root_hardly_moves_the_curve():
    his = np.array([complex(*PAPER.row("Table I", "6"))])
    times = np.linspace(5, 60, 221)
    slipped = renewal.series(his, renewal.cumulant_coefficients(KURTZ, his), times)
    gap = slipped - renewal.series(ROOTS[5:6], WEIGHTS[5:6], times)
    assert 0 < np.abs(gap).max() * KURTZ[0] < 0.001


def test_the_corrected_semi_invariant_needs_its_minus():
    corrected = PAPER.value("Semi-invariants", "lambda_4, corrected")
    assert pearson.type_one([*KURTZ[:3], corrected]).mean() == pytest.approx(KURTZ[0])
    with pytest.raises(InputError, match="type I"):
        pearson.type_one([*KURTZ[:3], -corrected])


def test_each_quartic_has_two_roots_that_grow():
    l1, l2, l3, l4 = KURTZ
    for order in range(21):
        roots = np.roots([l4 / 24, -l3 / 6, l2 / 2, -l1, 2j * np.pi * order])
        assert np.sum(roots.real > 0) == 2
