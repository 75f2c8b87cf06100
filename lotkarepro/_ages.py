"""Age labels such as 1-4 and 110+: the one parser, for the reader and for the methods."""

import re
from contextlib import suppress
from typing import Any, Literal, NamedTuple

import numpy as np

from lotkarepro._checks import InputError, Vector, row, vector

Ending = Literal["open", "closed", "unsaid"]

_AGE = r"[0-9]++(?:\.[0-9]*+)?+"
_YEARS = r"(?:\s*(?:years?|yrs?|ans?|jahr(?:en?)?))?"
_DASH = r"[-−–—‐‑‒]"
_AND_OVER = (
    r"\+|plus|(?:and|or|&)\s+(?:over|older|above|more|up)|(?:et|ou)\s+(?:plus|\+)"
    r"|(?:und|oder)\s+(?:mehr|älter)"
)
_BELOW = r"(?:<|under|less\s+than|unter|moins\s+de)"
LABEL = re.compile(
    rf"(?:(?P<first>{_AGE}){_YEARS}\s*"
    rf"(?:(?P<open>{_AND_OVER})|(?:{_DASH}|to|à|bis(?:\s+unter)?)\s*(?P<last>{_AGE})|{_DASH})?"
    rf"|(?:>=|≥)\s*(?P<least>{_AGE})"
    rf"|{_BELOW}\s*[15]|moins\s+d\Sun\s+an){_YEARS}",
    re.IGNORECASE,
)


# Other spellings, and what `LABEL` would have. Out of a column of ages, most mean other things.
_SPELLINGS = {
    r"^Y_LT": "<",  # Eurostat's codes
    r"^Y_GE": ">=",
    r"^(?:Y|aged?|from|de)\s*(?=\d)|\s*(?:-?jährige|años?|old)\b": "",
    r"\sa\s(?=\d)": "-",
    r"\s[oy]\smás$": "+",
    r"^menos\sde": "<",
}
_UNDER = re.compile(rf"{_BELOW}\s*([1-9][0-9]?){_YEARS}", re.IGNORECASE)


class Label(NamedTuple):
    """What a label says of its group. `last` is the second age of a range such as 1-4."""

    first: float
    ending: Ending = "unsaid"
    last: float | None = None


def parse_label(text: str) -> Label | None:
    """The meaning of an age label, or None if the text is not one."""
    for spelling, plain in _SPELLINGS.items():
        text = re.sub(spelling, plain, text.strip(), flags=re.IGNORECASE)
    if (under := _UNDER.fullmatch(text)) and under[1] != "1":
        return Label(0.0, "closed", float(under[1]) - 1)
    found = LABEL.fullmatch(text)
    if found is None:
        return None
    if found["open"] or found["least"]:
        return Label(float(found["first"] or found["least"]), "open")
    if found["last"]:
        return Label(float(found["first"]), "closed", float(found["last"]))
    if found["first"]:  # also 12-, which is "and under" in some tables and "and over" in others
        return Label(float(found["first"]))
    return Label(0.0, "closed")


def age_groups(ages: Any, *, least: int, most: int) -> tuple[Vector, Vector]:
    """The first age and the width of each group.

    A group ends where the next begins. The last is as wide as its label says, or else as
    wide as the one before it.
    """
    ages = _column(ages)
    cells = list(ages) if _may_hold_labels(ages) and len(ages) <= most else []
    labels = {i: _label(cell, i) for i, cell in enumerate(cells) if isinstance(cell, str)}
    firsts = [labels[i].first if i in labels else age for i, age in enumerate(cells)]
    starts = vector(
        firsts if labels else ages, "ages", least=least, most=most, nonnegative=True
    )

    gaps = np.diff(starts)
    if (gaps <= 0).any():
        i = int(np.argmax(gaps <= 0)) + 1
        fault = "repeat" if gaps[i - 1] == 0 else "are out of order"
        raise InputError(f"ages {fault} in {row(i)}: {starts[i]:g} follows {starts[i - 1]:g}")
    widths = np.append(gaps, gaps[-1] if len(gaps) else 1.0)

    # Both 1-4 and 1-5 are in use for the group that ends on the fifth birthday.
    overhang = 1.0
    for i, label in (labels or labels_as_read(ages)).items():
        if i == len(starts) - 1:
            width = widths[i] if label.last is None else label.last + overhang - starts[i]
            if fits := 0 < width < np.inf:
                widths[i] = width
        elif label.last is None:
            fits = label.ending != "open"
        elif fits := starts[i + 1] - label.last in (0, 1):
            overhang = starts[i + 1] - label.last
        if labels and not fits:  # rows left out of a file's table only widen the groups
            raise InputError(
                f"ages has {str(cells[i])!r} in {row(i)}, "
                "which leaves a gap or an overlap between the groups"
            )
    return starts, widths


def last_group(ages: Any) -> Ending:
    """What the label of the last group says of it, for ages that `age_groups` has accepted."""
    ages = _column(ages)
    cells = list(ages) if _may_hold_labels(ages) else []
    if cells and isinstance(cells[-1], str):
        return _label(cells[-1], len(cells) - 1).ending
    label = labels_as_read(ages).get(len(cells) - 1)
    return label.ending if label else "unsaid"


def labels_as_read(ages: Any) -> dict[int, Label]:
    """The labels that `read_table` turned into these first ages, by position.

    pandas hands ``attrs`` on to a column and to a choice of rows. The reader notes there each
    row at which a first age gets a label that it did not have before.
    """
    columns = getattr(ages, "attrs", {}).get("age_labels", {})
    if not columns or ages.ndim != 1:
        return {}
    for noted in [columns[ages.name]] if ages.name in columns else columns.values():
        history: dict[float, dict[int, Label]] = {}
        for since, text in noted.items():
            if label := parse_label(text):
                history.setdefault(label.first, {})[int(since)] = label
        if ages.name in columns or set(ages) <= set(history):  # it may have been renamed
            found = (_in_force(history.get(age, {}), index) for index, age in ages.items())
            return {i: label for i, label in enumerate(found) if label}
    return {}


def _in_force(history: dict[int, Label], index: Any) -> Label | None:
    """One first age may be 85-89 in one table of a file and 85+ in the next."""
    if len(set(history.values())) == 1:
        return history[min(history)]
    with suppress(TypeError, ValueError):  # the index no longer counts the rows as read
        return history[max(since for since in history if since <= index)]
    return None


def _column(ages: Any) -> Any:
    """A DataFrame of one column stands for that column."""
    return ages.iloc[:, 0] if hasattr(ages, "iloc") and ages.shape[1:] == (1,) else ages


def _may_hold_labels(ages: Any) -> bool:
    return isinstance(ages, list | tuple) or getattr(ages, "ndim", 0) == 1


def _label(cell: str, index: int) -> Label:
    label = parse_label(cell)
    if label is None:
        raise InputError(
            f"ages has {str(cell)!r} in {row(index)}: write an age as 5, 5-9 or 110+"
        )
    return label
