"""Tables for notebooks: plain HTML that reads well with or without the book's style sheet."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from numbers import Integral
from typing import Any

import pandas as pd

from lotkarepro.ledger.digits import fixed

_LONGEST_FIGURE = 24  # a column with a longer cell is set as words, which may wrap


@dataclass(frozen=True, repr=False)
class Shown:
    """Something that displays itself as HTML in a notebook, and as text elsewhere."""

    html: str
    text: str

    def _repr_html_(self) -> str:
        return self.html

    def __add__(self, other: "Shown") -> "Shown":
        return Shown(f"{self.html}\n{other.html}", f"{self.text}\n{other.text}")

    def __repr__(self) -> str:
        return self.text


def math(latex: str, *, large: bool = False) -> str:
    style = r"\displaystyle " if large else ""
    return rf'<span class="math">\({style}{escape(latex, quote=False)}\)</span>'


def prose(text: str) -> str:
    """Plain text with ``$mathematics$``, as HTML."""
    parts = re.split(r"\$([^$]+)\$", " ".join(text.split()))
    return "".join(math(p) if i % 2 else escape(p, quote=False) for i, p in enumerate(parts))


def _attributes(css: str, anchor: str) -> str:
    return (f' class="{css}"' if css else "") + (f' id="{anchor}"' if anchor else "")


def cell(content: str, css: str = "", anchor: str = "") -> str:
    return f"<td{_attributes(css, anchor)}>{content}</td>"


def row(heading: str, cells: Iterable[str], css: str = "", anchor: str = "") -> str:
    return f'<tr{_attributes(css, anchor)}><th scope="row">{heading}</th>{"".join(cells)}</tr>'


def table(headings: Sequence[str], rows: Iterable[str], css: str = "") -> str:
    """A table that scrolls inside itself, by keyboard too, when the page is narrow."""
    head = "".join(f'<th scope="col">{h}</th>' if h else "<td></td>" for h in headings)
    body = "\n".join(rows)
    return (
        f'<div class="scrolls" tabindex="0"><table class="{f"ledger {css}".strip()}">\n'
        f"<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody></table></div>"
    )


def as_text(frame: pd.DataFrame, digits: int | Mapping[Any, int]) -> pd.DataFrame:
    """A frame with its floats written at fixed digits, and its missing cells blank."""

    def write(value: Any, column: Any) -> str:
        if isinstance(value, str):
            return value
        if pd.isna(value):
            return ""
        if isinstance(value, Integral):
            return fixed(int(value))
        return fixed(value, digits if isinstance(digits, int) else digits[column])

    written = {name: [write(value, name) for value in frame[name]] for name in frame.columns}
    return pd.DataFrame(written, index=frame.index)


def show_table(frame: pd.DataFrame, digits: int | Mapping[Any, int] = 3) -> Shown:
    """Display a DataFrame in the book's style. `digits` may be given by column.

    The index heads the rows. If it only counts them, the first column does.
    """
    text = as_text(frame, digits)
    counts_rows = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    if counts_rows and len(text.columns) > 1:
        text = text.set_index(text.columns[0])
    headings = [prose(str(name)) for name in (text.index.name or "", *text.columns)]
    longest = [max(map(len, text[name]), default=0) for name in text.columns]
    styles = ["words" if length > _LONGEST_FIGURE else "" for length in longest]
    rows = [
        row(prose(str(name)), map(cell, map(prose, values), styles))
        for name, *values in text.itertuples()
    ]
    lines = [" | ".join(map(str, values)) for values in text.itertuples()]
    return Shown(table(headings, rows), "\n".join([" | ".join(map(str, text.columns)), *lines]))
