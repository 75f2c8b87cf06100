"""Figures and tables in Markdown, and their places in the book."""

from pathlib import Path

BOOK = Path(__file__).parents[1] / "book"


def figure(value: float) -> str:
    """Two significant digits, which is all that a timing can bear."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:#.2g}"


def duration(time: float) -> str:
    return f"{figure(time)}\xa0s" if time >= 1 else f"{figure(1000 * time)}\xa0ms"


def memory(size: int) -> str:
    return f"{figure(size / 1e6)}\xa0MB" if size >= 1e6 else f"{figure(size / 1e3)}\xa0kB"


def table(headings: list[str], rows: list[list[str]], words: int = 1) -> str:
    """A Markdown table, whose first `words` columns are text and the rest figures."""
    rule = [":--"] * words + ["--:"] * (len(headings) - words)
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, rule, *rows])


def write(page: str, sections: dict[str, str]) -> None:
    """Replace what stands between each section's markers in a page of the book."""
    text = (BOOK / page).read_text("utf-8")
    for name, content in sections.items():
        begin, end = f"% begin {name}\n", f"% end {name}\n"
        if begin not in text or end not in text:
            raise SystemExit(f"book/{page} lacks the line {begin.strip()!r} or {end.strip()!r}")
        before, after = text[: text.index(begin)], text[text.index(end) :]
        text = f"{before}{begin}\n{content}\n\n{after}"
    (BOOK / page).write_text(text, "utf-8")
