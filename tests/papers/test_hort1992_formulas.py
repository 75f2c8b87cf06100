"""The formulas printed in Hort (1992), evaluated, against the code behind his tables."""

import numpy as np
import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

from lotkarepro import branching, stationary
from lotkarepro.ledger import Paper

paper = Paper("hort1992")

# Not Hort's numbers: every group is fertile, so that no term of a sum can hide.
WOMEN, MEN = np.array([30.0, 70, 20, 50]), np.array([10.0, 40, 60, 5])
SURVIVAL, MALE_SURVIVAL = np.array([0.9, 0.7, 0.4, 0]), np.array([0.8, 0.6, 0.3, 0])
SONS, SHAPE = np.array([0.2, 0.5, 0.6, 0.1]), np.array([1.0, 4, 3, 2])
DAUGHTERS = SHAPE / stationary.net_reproduction(SURVIVAL, SHAPE)
OFFSPRING = [0.45, 0.25, 0.15, 0.15]


def evaluate(expression, terms, **known):
    """A printed expression, with each endless sum cut after `terms` terms."""
    expression = expression.xreplace({sp.oo: sp.Integer(terms - 1)})
    called = {str(call.func) for call in expression.atoms(AppliedUndef)}
    symbols = sorted(expression.free_symbols, key=str)
    function = sp.lambdify(
        symbols, expression, [{name: known[name] for name in called}, "scipy"]
    )
    return function(*(known[str(symbol)] for symbol in symbols))


def assert_holds(place, item, terms=4, **known):
    formula = paper.formula(place, item)
    left, right = (evaluate(side, terms, **known) for side in formula.args)
    assert left == pytest.approx(right, rel=1e-9)
    assert left != 0


def chance(survival):
    alive = np.r_[stationary.survivorship(survival), np.zeros(4)]
    return lambda start, end: alive[end] / alive[start]


def model(women, men):
    """Hort's functions for a population projected from these women and men."""
    Y = stationary.project(women, SURVIVAL, DAUGHTERS, 6)
    X = stationary.project_males(men, MALE_SURVIVAL, Y[:-1] @ SONS)
    return {
        "X": lambda age, time: X[time, age],
        "Y": lambda age, time: Y[time, age],
        "f": np.r_[DAUGHTERS, np.zeros(4)].item,
        "g": SONS.item,
        "p": chance(SURVIVAL),
    } | {"x": 1, "y": 1, "t": 3, "k": 1, "n": 1}


@pytest.mark.parametrize(
    ("place", "item", "survival"),
    [
        ("Definitions", "survival of men", MALE_SURVIVAL),
        ("Definitions", "survival of women", SURVIVAL),
        ("Definitions", "births of boys", SURVIVAL),
        ("Definitions", "births of girls", SURVIVAL),
        ("Discrete model", "survival over no time, men", MALE_SURVIVAL),
        ("Discrete model", "survival over no time, women", SURVIVAL),
        ("Discrete model", "survival in two stages, men", MALE_SURVIVAL),
        ("Discrete model", "survival in two stages, women", SURVIVAL),
        ("Discrete model", "replacement", SURVIVAL),
        ("Stochastic model", "replacement, restated", SURVIVAL),
    ],
)
def test_the_projection_obeys_the_printed_model(place, item, survival):
    assert_holds(place, item, **model(WOMEN, MEN) | {"p": chance(survival)})


@pytest.mark.parametrize(
    ("item", "survival"),
    [
        ("stationary ageing, men", MALE_SURVIVAL),
        ("stationary ageing, women", SURVIVAL),
        ("stationary births, boys", SURVIVAL),
        ("stationary births, girls", SURVIVAL),
    ],
)
def test_the_limit_meets_the_printed_conditions(item, survival):
    women = stationary.limit(WOMEN, SURVIVAL, DAUGHTERS).females
    men = women @ SONS * stationary.survivorship(MALE_SURVIVAL)
    assert_holds("Discrete model", item, **model(women, men) | {"p": chance(survival), "t": 0})


def test_the_limit_has_the_printed_constants():
    state = stationary.limit(WOMEN, SURVIVAL, DAUGHTERS)
    F, c, known = state.daughters_to_come, state.generation_length, model(WOMEN, MEN)
    assert_holds("Discrete model", "first generation", F=lambda _: F, **known)
    assert_holds("Discrete model", "coefficient c", c=c, **known)
    assert_holds("Discrete model", "the shortcut", F=F, c=c, Y=state.females.item)


@pytest.mark.parametrize("sex", ["men", "women"])
def test_the_continuous_limit_has_the_printed_integrals(sex):
    def mortality(age):
        return 2 + 8 * age

    def fertility(age):
        return age * np.exp(-age)

    def females(age, time=0):
        return np.exp(-8 * age**2)

    # Mortality is so high that nothing is left of any integrand by age 3.
    law = paper.formula("Continuous model", f"survival of {sex}").rhs
    law = law.replace(sp.Function("mu"), mortality).doit()
    survives = sp.lambdify(sorted(law.free_symbols, key=str), law, "math")
    known = {"Y": females, "p": lambda start, end: survives(end - start, start)}
    state = stationary.continuous_limit(females, mortality, fertility, 3, rescale=True)
    F, c = (
        evaluate(paper.formula("Continuous model", item).rhs, 4, f=fertility, **known)
        for item in ("integral for F", "integral for c")
    )
    ages = np.linspace(0, 3, 30_001)
    net = np.trapezoid([known["p"](0, age) * fertility(age) for age in ages], ages)
    assert state.daughters_to_come == pytest.approx(F / net)
    assert state.generation_length == pytest.approx(c / net)


@pytest.mark.parametrize(
    "item",
    ["extinction by the next generation", "extinction as a sum of increments", "one increment"],
)
def test_generations_obey_the_printed_recurrences(item):
    table = {n: branching.generation(OFFSPRING, n, founders=2) for n in range(1, 6)}
    known = {"g": lambda n, k: table[n][k], "m": OFFSPRING.__getitem__, "n": 4}
    assert_holds("Stochastic model", item, terms=len(table[4]), **known)
