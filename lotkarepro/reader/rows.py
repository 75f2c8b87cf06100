"""What a row looks like, given the columns that hold numbers: data, names or units."""

from collections import Counter

from lotkarepro.reader.cells import Row, is_number, is_word
from lotkarepro.reader.patterns import known

SAMPLE = 400  # the layout is judged from this many rows at the top of the file


class Numeric(frozenset[int]):
    """The places of the columns that hold numbers."""

    @classmethod
    def of(cls, rows: list[Row]) -> "Numeric":
        """The columns that mostly hold numbers, in the rows that hold any."""
        rows = [row for row in rows if any(map(is_number, row.cells))]
        numbers = Counter(j for row in rows for j, c in enumerate(row.cells) if is_number(c))
        words = Counter(j for row in rows for j, c in enumerate(row.cells) if is_word(c))
        # A year in a long title must not pass for a column of its own.
        reach = sorted(len(row.cells) for row in rows)[(len(rows) - 1) // 2] if rows else 0
        inside = {j for j in numbers if j < reach}
        return cls({j for j in inside if numbers[j] >= words[j]} or inside)

    def values(self, row: Row) -> list[str]:
        """What a row holds in these columns."""
        return [cell for j, cell in enumerate(row.cells) if cell and j in self]

    def is_data(self, row: Row) -> bool:
        """Whether a row holds values here, and nothing else."""
        found = self.values(row)
        labelled = row.cells[0].endswith(":") or known.NOTE.match(row.cells[0])
        return bool(found) and not any(map(is_word, found)) and not labelled

    def is_full(self, row: Row) -> bool:
        """Whether a row is plainly data."""
        full = 2 * len(self.values(row)) > len(self) and len(row.cells) > max(self)
        return full and self.is_data(row)

    def has_values(self, row: Row) -> bool:
        """Whether a row looks more like data, sound or faulty, than like names."""
        found = self.values(row)
        faulty = all(known.FAULT.fullmatch(cell) or not is_word(cell) for cell in found)
        return any(map(is_number, found)) or (bool(found) and faulty)

    def is_units(self, row: Row) -> bool:
        """Whether a row holds only units. A label such as "m", with no values, is data."""
        return bool(self.values(row)) and all(map(known.UNIT.fullmatch, row.filled))

    def explains(self, names: Row, row: Row) -> bool:
        """Whether words that could be names are units to those above, by two signs of three."""
        # The first column's name may stand on either line.
        pairs = list(zip(names.cells, row.cells, strict=False))[0 if names.cells[0] else 1 :]
        above, words = [a for a, b in pairs if b], [b for _, b in pairs if b]
        unlike_units = any(known.SYMBOL.fullmatch(w) or known.FAULT.fullmatch(w) for w in words)
        if unlike_units or not (words and self.values(row) and all(above)):
            return False
        symbols = any(map(known.SYMBOL.fullmatch, above))
        measures = all(map(known.MEASURE.fullmatch, words))
        unfit_for_names = len(set(words)) < len(words) or not row.cells[0]
        spanning = len(set(above)) < len(above) and not (symbols and measures)
        signs = sum([symbols, measures, unfit_for_names])
        return signs >= 2 and not spanning and all(map(is_word, words))
