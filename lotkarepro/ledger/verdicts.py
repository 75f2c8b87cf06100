"""The rules that turn a printed value and a recomputed one into a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from lotkarepro.ledger.digits import within
from lotkarepro.ledger.transcription import Entry


@dataclass(frozen=True)
class Check:
    """The outcome of testing a claim: whether it holds, and what was found.

    `holds_as_approximated` is the same test under an approximation that the author declares.
    A claim that passes only that one is `consistent`, and is nobody's error.
    """

    holds: bool
    found: str = ""
    value: float | None = None
    holds_as_approximated: bool = False


@dataclass(frozen=True)
class Numerically:
    """A test of a formula that is out of SymPy's reach.

    `test` takes the printed formula, parsed, and says whether it is right; `how` tells
    the reader what it does.
    """

    test: Callable[[Any], bool]
    how: str


@dataclass(frozen=True)
class Account:
    """The printed values that one cause would explain: those within `width` of `centre`.

    `errors` names the entries that differ, if the explanation needs any.
    """

    cause: str
    centre: float
    width: float
    errors: tuple[str, ...] = ()


@dataclass(frozen=True)
class Result:
    """An entry with its computed verdict."""

    entry: Entry
    verdict: str
    recomputed: float | None = None
    cause: str | None = None
    band: float | None = None
    follows: str | None = None
    found: str | None = None
    derived: str | None = None  # LaTeX, like `typeset`, which is the printed formula
    typeset: str | None = None
    accounts: tuple[Account, ...] = ()
    mended_inputs: bool = False
    fault_of: str | None = None

    @property
    def after_mending(self) -> bool:
        """Whether it agrees only because its reading, or that of an input, was mended."""
        mended = self.entry.as_read is not None or self.mended_inputs
        return mended and self.verdict in ("exact", "consistent")

    @property
    def departure(self) -> str | None:
        """How the verdict departs from its pin, if it does."""
        entry = self.entry
        computed = _spell(self.verdict, self.cause, self.follows)
        pinned = _spell(entry.verdict, entry.cause, entry.follows)
        if computed == pinned:
            return None
        numbers = ""
        if entry.kind == "number" and self.recomputed is not None:
            numbers = f" (printed {entry.printed}, recomputed {self.recomputed:.10g})"
        return f"{entry.name} is {computed}, but pinned as {pinned}{numbers}"


def _spell(verdict: str, cause: str | None, follows: str | None) -> str:
    if verdict == "consistent":
        return f"consistent by {cause}"
    return f"differs, following {follows}" if verdict == "differs" and follows else verdict


def judge_number(entry: Entry, recomputed: float, accounts: Sequence[Account] = ()) -> Result:
    """The verdict on a printed number, given what each cause would explain."""
    printed, unit = float(entry.printed), entry.unit
    fitting = [a for a in accounts if within(printed - a.centre, a.width, unit)]
    sound = next((account for account in fitting if not account.errors), None)
    # Without the author's own rule, agreement is not exact and disagreement is no error.
    unstated = any(account.cause == "unstated" for account in accounts)

    def result(verdict: str, **more: Any) -> Result:
        return Result(entry, verdict, recomputed, accounts=tuple(accounts), **more)

    if within(printed - recomputed, unit / 2, unit) and not unstated:
        return result("exact")
    if sound:
        band = sound.width if sound.cause in ("rounding", "graph") else None
        return result("consistent", cause=sound.cause, band=band)
    if unstated:
        return result("unavailable")
    errors = [name for account in fitting for name in account.errors]
    follows = entry.follows if entry.follows in errors else next(iter(errors), None)
    return result("differs", follows=follows)


def judge_statement(entry: Entry, holds: bool, **more: Any) -> Result:
    """The verdict on a claim or a formula."""
    if holds:
        return Result(entry, "exact", **more)
    return Result(entry, "differs", follows=entry.follows, **more)
