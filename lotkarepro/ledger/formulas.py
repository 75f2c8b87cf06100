"""Parse a printed formula, and ask SymPy whether a derived one is the same."""

import re
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.parsing.sympy_parser import parse_expr, rationalize, standard_transformations
from sympy.printing.latex import LatexPrinter

from lotkarepro.ledger.transcription import Entry, LedgerError
from lotkarepro.ledger.verdicts import Numerically, Result, judge_statement

# The papers use these as plain symbols; SymPy would read them as its own functions.
_RESERVED = {"C", "E", "N", "O", "Q", "S", "beta", "gamma", "zeta", "Lambda", "li", "Li"}
_SYMPY = {name: getattr(sp, name) for name in sp.__all__ if name not in _RESERVED}

# Cheapest first: most formulas yield to one of the early steps.
_SIMPLIFIERS = (
    lambda gap: gap,
    sp.expand,
    lambda gap: sp.expand(sp.numer(sp.together(gap.doit(integrals=False).rewrite(sp.exp)))),
    sp.simplify,
)


class _Printer(LatexPrinter):
    def _print_log(self, expr: Any, exp: str | None = None) -> str:
        # SymPy puts a power after the argument, where it reads as the argument's.
        plain = super()._print_log(expr)
        return plain if exp is None else rf"\left({plain}\right)^{{{exp}}}"


def parse(entry: Entry, names: Mapping[str, Any], *, as_written: bool = False) -> Any:
    """A printed formula as a SymPy expression, or as an equation if it has an ``=``."""
    if entry.kind != "formula":
        raise LedgerError(f"{entry.name} is a {entry.kind}, not a formula")
    steps = standard_transformations + (() if as_written else (rationalize,))
    try:
        sides = [
            parse_expr(" ".join(side.split()), dict(names), steps, dict(_SYMPY), not as_written)
            for side in re.split(r"(?<![<>=!])=(?!=)", entry.printed)
        ]
        if len(sides) > 2:
            raise ValueError("it has more than two sides")
        return sp.Eq(*sides, evaluate=False) if len(sides) == 2 else sp.sympify(sides[0])
    except Exception as error:  # parsing evaluates Python, so anything may be raised
        raise LedgerError(f"cannot parse {entry.name}: {error}") from error


def typeset(entry: Entry, names: Mapping[str, Any]) -> str | None:
    """A printed formula in LaTeX, with its terms in the paper's order."""
    if not entry.printed:
        return None
    return _Printer({"order": "none"}).doprint(_tidy(parse(entry, names, as_written=True)))


def _tidy(formula: Any) -> Any:
    """Drop the factors of 1 and -1 that parsing without evaluation leaves in products."""
    if not isinstance(formula, sp.Basic) or not formula.args:
        return formula
    parts = [_tidy(part) for part in formula.args]
    if formula.is_Mul:
        factors = [factor for part in parts for factor in sp.Mul.make_args(part)]
        negative = [factor for factor in factors if factor.is_Number and factor < 0]
        factors = [-factor if factor in negative else factor for factor in factors]
        factors = [factor for factor in factors if factor != 1] or [sp.S.One]
        factors.sort(key=lambda factor: not factor.is_Number)
        if len(negative) % 2:
            first = factors[0]
            factors[:1] = [-first] if first.is_Number else [sp.S.NegativeOne, first]
        return sp.Mul(*factors, evaluate=False)
    if parts == list(formula.args):
        return formula
    if isinstance(formula, sp.Add | sp.Pow | sp.Function | sp.Rel):
        return formula.func(*parts, evaluate=False)
    return formula.func(*parts)


def _vanishes(*gaps: Any) -> bool:
    return any(simplify(gap) == 0 for simplify in _SIMPLIFIERS for gap in gaps)


def agree(printed: Any, derived: Any) -> bool:
    """Whether SymPy shows two formulas to be the same.

    An expression is compared with the right side of a printed equation, and an equation
    with the whole, whichever way round it is written.
    """
    if not isinstance(derived, sp.Eq):
        return _vanishes((printed.rhs if isinstance(printed, sp.Eq) else printed) - derived)
    ours = derived.lhs - derived.rhs
    theirs = printed.lhs - printed.rhs if isinstance(printed, sp.Eq) else printed
    return _vanishes(theirs - ours, theirs + ours)


def judge_formula(entry: Entry, finding: Any, declared: Mapping[str, Any]) -> Result:
    """The verdict on a formula, from a derived one or from a numerical test."""
    derived, names = None, dict(declared)
    if finding is not None and not isinstance(finding, Numerically):
        if isinstance(finding, bool | sp.logic.boolalg.BooleanAtom):
            raise LedgerError(f"{entry.name} needs a derived formula, not {finding}")
        derived = sp.sympify(finding, strict=True)
        names |= {str(call.func): call.func for call in derived.atoms(AppliedUndef)}
        names |= {symbol.name: symbol for symbol in derived.atoms(sp.Symbol)} | dict(declared)
    shown: dict[str, Any] = {
        "typeset": typeset(entry, names),
        "derived": None if derived is None else _Printer().doprint(derived),
    }

    if entry.verdict in ("input", "unavailable"):
        return Result(entry, entry.verdict, **shown)
    printed = parse(entry, names)
    if isinstance(finding, Numerically):
        how = f"Checked numerically: {finding.how}"
        return judge_statement(entry, bool(finding.test(printed)), found=how, **shown)
    if agree(printed, derived):
        return judge_statement(entry, True, found="Confirmed by SymPy", **shown)
    if isinstance(printed, sp.Eq) and not isinstance(derived, sp.Eq):
        shown["derived"] = f"{sp.latex(printed.lhs)} = {shown['derived']}"
    return judge_statement(entry, False, **shown)
