"""Read the age column of a life table, whose cells may be labels such as 1-4 or 110+."""

import re
from typing import Any

import numpy as np

from lotkarepro._checks import InputError, Vector, row, vector

_AGE = r"\d+(?:\.\d*)?"
_LABEL = re.compile(rf"(?P<first>{_AGE})\s*(?:(?P<open>\+)|[-–—−]\s*(?P<last>{_AGE}))?")
# The words of published tables, and the signs that they stand for.
_WORDS = {
    r"years?": "",
    r"^(<|under|less than)\s*1\b": "0",
    r"(and|or) (over|older|above|more)": "+",
    r"\bto\b": "-",
}


def age_groups(ages: Any, *, least: int, most: int) -> tuple[Vector, Vector]:
    """The first age and the width of each group.

    A group ends where the next begins. The last is as wide as its label says, or else as
    wide as the one before it.
    """
    cells = list(ages) if _may_hold_labels(ages) and len(ages) <= most else []
    labels = {i: _label(cell, i) for i, cell in enumerate(cells) if isinstance(cell, str)}
    if labels:
        ages = [float(labels[i]["first"]) if i in labels else age for i, age in enumerate(ages)]
    starts = vector(ages, "ages", least=least, most=most, nonnegative=True)

    gaps = np.diff(starts)
    if (gaps <= 0).any():
        i = int(np.argmax(gaps <= 0)) + 1
        fault = "repeat" if gaps[i - 1] == 0 else "are out of order"
        raise InputError(f"ages {fault} in {row(i)}: {starts[i]:g} follows {starts[i - 1]:g}")
    widths = np.append(gaps, gaps[-1] if len(gaps) else 1.0)

    # Both 1-4 and 1-5 are in use for the group that ends on the fifth birthday.
    overhang = 1.0
    for i, label in labels.items():
        if i == len(starts) - 1:
            if label["last"]:
                widths[i] = float(label["last"]) + overhang - starts[i]
            fits = 0 < widths[i] < np.inf
        elif label["last"]:
            overhang = starts[i + 1] - float(label["last"])
            fits = overhang in (0, 1)
        else:
            fits = not label["open"]
        if not fits:
            raise InputError(
                f"ages has {str(cells[i])!r} in {row(i)}, "
                "which leaves a gap or an overlap between the groups"
            )
    return starts, widths


def _may_hold_labels(ages: Any) -> bool:
    return isinstance(ages, list | tuple) or getattr(ages, "ndim", 0) == 1


def _label(cell: str, index: int) -> re.Match[str]:
    text = cell.strip().lower()
    for words, sign in _WORDS.items():
        text = re.sub(words, sign, text)
    label = _LABEL.fullmatch(text.strip())
    if label is None:
        raise InputError(
            f"ages has {str(cell)!r} in {row(index)}: write an age as 5, 5-9 or 110+"
        )
    return label
