"""The ledger: every result that a paper prints, with a verdict that code computes.

A notebook opens a `Paper`, takes its inputs from it, and hands back what it recomputes.
The ledger knows no method.
"""

from lotkarepro.ledger.digits import fixed
from lotkarepro.ledger.paper import Paper
from lotkarepro.ledger.tables import show_table
from lotkarepro.ledger.transcription import LedgerError
from lotkarepro.ledger.verdicts import Check, Numerically

__all__ = ["Check", "LedgerError", "Numerically", "Paper", "fixed", "show_table"]
