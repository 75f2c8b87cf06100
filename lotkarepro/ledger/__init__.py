"""The ledger: every result that a paper prints, with a verdict that code computes.

An apparatus opens a `Paper`, takes its inputs from it, and hands back what it recomputes.
A chapter opens a `Chapter`, which shows its tables with the pinned verdicts. The ledger
knows no method.
"""

from lotkarepro.ledger.chapter import Chapter
from lotkarepro.ledger.digits import fixed
from lotkarepro.ledger.paper import Paper
from lotkarepro.ledger.tables import show_table
from lotkarepro.ledger.transcription import LedgerError
from lotkarepro.ledger.verdicts import Check, Numerically

__all__ = ["Chapter", "Check", "LedgerError", "Numerically", "Paper", "fixed", "show_table"]
