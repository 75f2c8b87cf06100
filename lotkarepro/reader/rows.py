"""What one row looks like, given the columns that hold numbers: data, units or a note."""

import re

from lotkarepro.reader.cells import Row, is_number, is_word

SAMPLE = 400  # the layout is judged from this many rows at the top of the file

NOTE = re.compile(
    r"(?:(?:data )?sources?|(?:foot)?notes?|n\.?b\.?|quellen?|fuente|fonte|champ)\W? ?:"
    r"|special values?$|available flags"  # Eurostat's legend
    r"|©|# |(?:[*†‡¹²³]+|\(\w\)|\[\w\]|\w\)) ?[^\W\d]",
    re.IGNORECASE,
)
# What is typed where a number should be, and is seldom the name of a column.
FAULT = re.compile(
    r"[^\w%‰$€£]+|#[A-Z].*[!?]|[+-]?inf(?:inity)?|unknown|missing|none|null|nil|tbd|not \w+"
    r"|(?:about|approx|around|circa|ca?|over)\.? \d.*|[<>~≈] ?\d.*|[+-]?[\d.,]+(?:\W.*|\w)"
    r"|n\.\w\.|(?:\d|[lio]\d\d)(?!\d*[a-z]x$|\d*[qm]\d)[\w.,]*",  # 1O5, but not 5qx or 45q15
    re.IGNORECASE,
)
SYMBOL = re.compile(r"n?[adelmpqt]_?\(?x\)?", re.IGNORECASE)  # of a life table
# Units that are also common names of columns.
UNIT_OR_NAME = re.compile(r"year|day|hour|person|unit|count|number|[gmhs]", re.IGNORECASE)
_UNIT = re.compile(
    rf"(?:in )?(?:(?:year|day|hour|person|thousand|million|unit)s?|{UNIT_OR_NAME.pattern})"
    r"|\(.*\)|\[.*\]|[%‰$€£-]|per .*|k[gm]|no\."
    r"|\d+[sdn]",  # the US Geological Survey's width and type of a column
    re.IGNORECASE,
)
_MEASURE = re.compile(
    r"(?:in )?(?:anzahl|ziffer|personen|jahren?|prozent|tausend|nombre|milliers|années"
    rf"|rate|probability|{_UNIT.pattern})",
    re.IGNORECASE,
)


def values(row: Row, numeric: set[int]) -> list[str]:
    """What a row holds in the columns of numbers."""
    return [cell for j, cell in enumerate(row.cells) if cell and j in numeric]


def is_data(row: Row, numeric: set[int]) -> bool:
    """Whether the columns of numbers hold values here, and nothing else."""
    found = values(row, numeric)
    labelled = row.cells[0].endswith(":") or NOTE.match(row.cells[0])
    return bool(found) and not any(map(is_word, found)) and not labelled


def is_full(row: Row, numeric: set[int]) -> bool:
    """Whether a row is plainly data."""
    full = 2 * len(values(row, numeric)) > len(numeric) and len(row.cells) > max(numeric)
    return full and is_data(row, numeric)


def has_values(row: Row, numeric: set[int]) -> bool:
    """Whether a row looks more like data, sound or faulty, than like names."""
    found = values(row, numeric)
    faulty = all(FAULT.fullmatch(cell) or not is_word(cell) for cell in found)
    return any(map(is_number, found)) or (bool(found) and faulty)


def is_sentence(row: Row, data: Row) -> bool:
    """Whether a row's separators are only its punctuation, as in "Sweden, women, 2019"."""
    return row.spaced and not data.spaced


def is_title(row: Row, data: Row) -> bool:
    """Whether a row is one cell, a sentence, or a heading with its value after a colon."""
    alone = len(list(filter(None, row.cells))) < 2
    return alone or row.cells[0].endswith(":") or is_sentence(row, data)


def touch(upper: Row, lower: Row) -> bool:
    """Whether no empty line parts two rows."""
    return upper.line + upper.height == lower.line


def is_units(row: Row, numeric: set[int]) -> bool:
    """Whether a row holds only units. A label such as "m", with no values, is data."""
    return bool(values(row, numeric)) and all(
        _UNIT.fullmatch(cell) for cell in row.cells if cell
    )


def explains(names: Row, row: Row, numeric: set[int]) -> bool:
    """Whether words that could be names are the units of those above, by two signs of three."""
    # The first column's name may stand on either line.
    pairs = list(zip(names.cells, row.cells, strict=False))[0 if names.cells[0] else 1 :]
    above, words = [a for a, b in pairs if b], [b for _, b in pairs if b]
    if not all(above) or any(SYMBOL.fullmatch(w) or FAULT.fullmatch(w) for w in words):
        return False
    symbols = any(map(SYMBOL.fullmatch, above))
    measures = all(map(_MEASURE.fullmatch, words))
    unfit_for_names = len(set(words)) < len(words) or not row.cells[0]
    spanning = len(set(above)) < len(above) and not (symbols and measures)
    worded = bool(words and values(row, numeric)) and all(map(is_word, words))
    return worded and not spanning and symbols + measures + unfit_for_names >= 2
