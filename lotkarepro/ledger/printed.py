"""What a paper prints: its numbers as floats, and its formulas for SymPy."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lotkarepro.ledger.transcription import Entry, LedgerError, Transcription


class Printed:
    """Reads numbers from a transcription, and remembers which it was asked for.

    `changes` replaces some of them, which is how the ledger learns what a result depends on.
    """

    def __init__(
        self, transcription: Transcription, changes: Mapping[Entry, float] | None = None
    ) -> None:
        self.transcription = transcription
        self.asked: dict[Entry, float] = {}
        self._changes = changes or {}
        self._names: dict[str, Any] = {}

    def _read(self, entry: Entry) -> float:
        if entry.kind != "number":
            raise LedgerError(f"{entry.name} is a {entry.kind}, not a number")
        self.asked[entry] = self._changes.get(entry, float(entry.printed))
        return self.asked[entry]

    def _line(self, cells: list[Entry | None], name: str) -> NDArray[np.float64]:
        if not any(cells):
            raise LedgerError(f"there is no {name}")
        return np.array([self._read(entry) for entry in cells if entry])

    def value(self, place: str, item: str) -> float:
        """One printed number."""
        return self._read(self.transcription.place(place).entry(item))

    def values(self, place: str, *items: str) -> NDArray[np.float64]:
        """Several printed numbers; with no `items`, all those of the place."""
        items = items or tuple(self.transcription.place(place).entries)
        return np.array([self.value(place, item) for item in items])

    def column(self, place: str, column: str) -> NDArray[np.float64]:
        """A column of a table, without its blank cells."""
        table = self.transcription.place(place)
        cells = [table.cell(column, row) for row in table.rows]
        return self._line(cells, f"column {column!r} in {place}")

    def row(self, place: str, row: str) -> NDArray[np.float64]:
        """A row of a table, without its blank cells."""
        table = self.transcription.place(place)
        cells = [table.cell(column, row) for column in table.columns]
        return self._line(cells, f"row {row!r} in {place}")

    def table(self, place: str) -> pd.DataFrame:
        """A whole table, indexed by the names of its rows. A blank cell is NaN."""
        table = self.transcription.place(place)
        cells = [[table.cell(column, row) for column in table.columns] for row in table.rows]
        numbers = [[self._read(entry) if entry else np.nan for entry in row] for row in cells]
        return pd.DataFrame(numbers, index=list(table.rows), columns=list(table.columns))

    def labels(self, place: str) -> NDArray[np.float64]:
        """The names of a table's rows, where they are numbers such as ages or years."""
        rows = self.transcription.place(place).rows
        return np.array([float(row.replace("−", "-")) for row in rows])

    def declare(self, *symbols: Any) -> None:
        """Read these names, in printed formulas, as these SymPy symbols or functions."""
        self._names |= {str(symbol): symbol for symbol in symbols}

    def formula(self, place: str, item: str) -> Any:
        """A printed formula, as a SymPy expression or equation."""
        from lotkarepro.ledger import formulas  # SymPy is slow to load

        return formulas.parse(self.transcription.place(place).entry(item), self._names)
