"""Printed digits: what one unit of the last place is worth, and how to show a number."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal

# Floating-point noise must not decide a tie such as 5.06875 to four places. Values are
# therefore read to this many digits past the last place that matters, and no further.
_GUARD_DIGITS = 6


def last_place(printed: str, significant: int | None = None) -> float:
    """The worth of one unit in the last significant place of a printed number.

    >>> last_place("2.750"), last_place("13580900000", significant=7)
    (0.001, 10000.0)
    """
    number = Decimal(printed)
    exponent = int(number.as_tuple().exponent)
    if significant is not None:
        exponent = max(exponent, number.adjusted() - significant + 1)
    return float(f"1e{exponent}")


def decimals(printed: str) -> int:
    """How many digits follow the decimal point."""
    return len(printed.partition(".")[2])


def within(gap: float, width: float, unit: float) -> bool:
    """Whether `gap` is no larger than `width`, for a number whose last place is `unit`."""
    return bool(round((abs(gap) - width) / unit, _GUARD_DIGITS) <= 0)


def fixed(value: float, digits: int = 0) -> str:
    """`value` at a fixed number of decimals, the same on every platform.

    >>> fixed(5.06875 - 1e-13, 4), fixed(-1e-13, 3), fixed(-2.5, 1)
    ('5.0688', '0.000', '−2.5')
    """
    if not math.isfinite(value):
        raise ValueError(f"cannot show {value} at fixed digits")
    guarded = Decimal(f"{float(value):.{digits + _GUARD_DIGITS}f}")
    rounded = guarded.quantize(Decimal(1).scaleb(-digits), ROUND_HALF_UP, Context(prec=400))
    return f"{rounded:zf}".replace("-", "−")
