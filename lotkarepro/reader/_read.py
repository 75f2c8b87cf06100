"""`read_table`: check the arguments, load the file, and hand it on by its kind."""

import os
from collections.abc import Container, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from lotkarepro import _checks
from lotkarepro._checks import InputError
from lotkarepro.reader.bulk import read_text
from lotkarepro.reader.cells import MISSING, Options
from lotkarepro.reader.encoding import decode
from lotkarepro.reader.frame import make_frame, tidy
from lotkarepro.reader.limits import MAX_BYTES, MAX_LINES, within
from lotkarepro.reader.text import WIDE_SPACES

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as xlsx or CSV",
    b"\x1f\x8b": "a compressed file; unpack it first",
    b"%PDF-": "a PDF file; copy the table into a spreadsheet and save it as xlsx or CSV",
    b"<?xml": "an XML file; save the table as xlsx or CSV",
    b"<html": "a web page; save the table as xlsx or CSV",
    b"<!DOCTYPE": "a web page; save the table as xlsx or CSV",
}


def read_table(
    path: str | os.PathLike[str],
    *,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
    skip: Iterable[int] = (),
    missing: Iterable[str] = (),
    text: Iterable[str] = (),
) -> pd.DataFrame:
    r"""Read a table from a CSV, TSV, space-aligned or xlsx file.

    The encoding, the separator, the decimal mark and the header are found from the file.
    The other arguments are needed only where it leaves a doubt, and the error then names
    the one to pass. Lines count from 1, as in an editor or a spreadsheet.

    Parameters
    ----------
    path
        The file. Its content decides how it is read, not its extension.
    decimal
        ``"."`` or ``","``. The other mark then parts thousands.
    separator
        The character between cells: ``" "`` for any run of spaces, ``"  "`` for two or
        more, and ``"\n"`` for a file of one column.
    encoding
        Needed for text that is not in UTF-8, UTF-16 or Windows-1252, such as ``"cp1250"``.
    header
        The line of the column names, or 0 if there is none.
    sheet
        The name of a sheet, for a workbook in which several hold numbers.
    skip
        Lines to leave out, such as ``[25]`` for a total or ``range(40, 90)``.
    missing
        Marks of a missing value, besides an empty cell, dots, ``NA``, ``n/a`` and ``NaN``.
    text
        Names of columns to keep as text.

    Returns
    -------
    pandas.DataFrame
        Names are trimmed and in lower case. A column with more words than numbers holds
        text; any other holds floats, with NaN where a value is missing. An age group
        (``1-4``, ``110+``) gives its first age, and ``4%`` gives 0.04. Under a year,
        Eurostat's ``84.6 p`` gives 84.6, and its flag goes to a column such as ``2019 flag``.
        Empty lines are passed over, except inside a table of one column, where they are
        missing values.

        ``attrs["notes"]`` keeps titles, units and footnotes by line. ``attrs["age_labels"]``
        keeps the labels of age groups, so that a life table knows how its last group ends.
        ``attrs["full_names"]`` joins each name to any headings above it, for ``rename``.

    Raises
    ------
    InputError
        If a cell among numbers is not a number, a row does not fit the header, or the file
        can be read in two ways. Also past ``MAX_BYTES``, ``MAX_LINES``, ``limits.MAX_COLUMNS``,
        ``MAX_CELLS`` or, for a workbook, ``MAX_UNPACKED_BYTES``.

    Warns
    -----
    DataWarning
        If the encoding is in doubt, a row seems to be a total, two rows could hold the
        names, or the header is one cell short and the first column may not hold row names.

    Examples
    --------
    >>> from lotkarepro.datasets import example
    >>> table = read_table(example("life_table.txt"))
    >>> list(table.columns)
    ['year', 'age', 'mx', 'qx', 'lx']
    >>> table["age"].tolist()[:4]
    [0.0, 1.0, 5.0, 10.0]
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not {type(path).__name__}")
    _check_options(decimal, separator, encoding)
    if header is not None:
        header = _checks.count(header, "header", least=0, most=MAX_LINES)
    marks = MISSING | {mark.strip().lower() for mark in _strings(missing, "missing")}
    as_text = {tidy(name) for name in _strings(text, "text")}
    options = Options(separator, decimal, header, _lines(skip), marks, as_text)

    try:
        data = _load(Path(path))
        if data.startswith(b"PK\x03\x04"):
            from lotkarepro.reader.xlsx import read_sheet  # openpyxl is slow to import

            if separator or encoding:
                raise InputError("separator= and encoding= do not apply to a workbook")
            return make_frame(read_sheet(data, sheet, options), "", options)
        if sheet is not None:
            raise InputError("sheet= applies only to a workbook, and this is a text file")
        layout, separator, bulk = read_text(decode(data, encoding), options)
        return make_frame(layout, separator, options, bulk)
    except InputError as error:
        raise InputError(f"{Path(path).name or path}: {error}") from error.__cause__


def _check_options(decimal: Any, separator: Any, encoding: Any) -> None:
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
    single = isinstance(separator, str) and len(separator) == 1 and separator not in '"\r\0'
    if not (single or separator in (None, WIDE_SPACES)):
        raise InputError(f"separator must be one character, such as ';', not {separator!r}")
    if not isinstance(encoding, str | None):
        raise InputError(f"encoding must be a name, such as 'cp1250', not {encoding!r}")


def _strings(values: Any, name: str) -> list[str]:
    many = isinstance(values, Iterable) and not isinstance(values, str)
    strings = list(values) if many else [values]
    if not all(isinstance(value, str) for value in strings):
        raise InputError(f"{name} must be a list of strings, not {values!r}")
    return strings


def _lines(skip: Any) -> Container[int]:
    if isinstance(skip, range) and 0 not in skip:
        return skip
    if not isinstance(skip, Iterable):  # elsewhere a lone number means "so many lines"
        raise InputError(f"skip must be a list of line numbers, such as [3], not {skip!r}")
    return {_checks.count(line, "a line in skip", most=MAX_LINES) for line in skip}


def _load(path: Path) -> bytes:
    try:
        path = path.expanduser()
        if path.is_dir():
            raise InputError("this is a folder, not a file")
        within(path.stat().st_size, MAX_BYTES, "bytes")
        with path.open("rb") as file:
            data = file.read(path.stat().st_size or MAX_BYTES + 1)  # a pipe has no size
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"there is no such file in the folder '{path.parent}'") from None
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"the file cannot be read: {error}") from None
    within(len(data), MAX_BYTES, "bytes")
    if not data.strip():
        raise InputError("the file is empty")
    for start, kind in _OTHER_FORMATS.items():
        if data[: len(start)].lower() == start.lower():
            raise InputError(f"this is {kind}")
    return data
