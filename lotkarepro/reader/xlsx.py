"""From the bytes of an xlsx workbook to rows of cells."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Container, Iterator
from contextlib import closing
from typing import Any

import openpyxl

from lotkarepro._checks import InputError
from lotkarepro.reader import limits
from lotkarepro.reader.cells import Formula, Options, Row, Stored, is_number, width
from lotkarepro.reader.layout import Layout, find_layout, keep_empty_cells
from lotkarepro.reader.rows import SAMPLE

# A program that cannot calculate may store 0 for each formula, and set this flag.
_STALE = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](?:1|true)""")
_ESCAPE = re.compile(r"_x(?!D[89A-F])([0-9A-F]{4})_", re.IGNORECASE)  # such as _x000D_


def read_sheet(data: bytes, sheet: str | None, options: Options) -> Layout:
    """The table on the sheet named, or of the only visible sheet that has numbers."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles that it does not keep
            rows = _read(data, sheet, options.skip)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in zipfile or openpyxl
        raise InputError(
            "this is a damaged workbook, or a zip file of another kind; save it as xlsx or CSV"
        ) from error
    # A sheet stores no empty cells at the end of a row, so its rows are padded.
    count = max((width(row.cells) for row in rows), default=0)
    limits.within(count * len(rows), limits.MAX_CELLS, "cells")
    for row in rows:
        row.cells[:] = row.cells[:count] + [""] * (count - len(row.cells))
    layout = find_layout(rows, options.header)
    return keep_empty_cells(layout, lambda line: line not in options.skip)


def _read(data: bytes, sheet: str | None, skip: Container[int]) -> list[Row]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than the size that an entry declares.
        unpacked = sum(entry.file_size for entry in archive.infolist())
        limits.within(unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        workbook = b"".join(map(archive.read, parts))
    if b"purl.oclc.org/ooxml/spreadsheetml" in workbook:
        raise InputError(
            "this workbook is in the Strict Open XML format; save it as an ordinary xlsx or CSV"
        )
    stale = bool(_STALE.search(workbook))

    def load(data_only: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)

    with closing(load(True)) as values, closing(load(False)) as formulas:
        names = [page.title for page in values.worksheets]
        if sheet is None:
            names = [name for name in names if values[name].sheet_state == "visible"]
        elif sheet in names:
            names = [sheet]
        else:
            raise InputError(f"there is no sheet {sheet!r}; choose from {_listed(names)}")
        if len(names) > 1:
            names = [name for name in names if _has_numbers(values[name], formulas[name])]
        if len(names) > 1:
            raise InputError(
                f"several sheets hold numbers; pass sheet= one of {_listed(names)}"
            )
        if not names:
            return []
        rows = _rows(values[names[0]], formulas[names[0]], stale)
        return [row for row in rows if row.line not in skip]


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names))


def _has_numbers(values: Any, formulas: Any) -> bool:
    top = zip(range(SAMPLE), _rows(values, formulas, stale=False), strict=False)
    return any(is_number(cell) for _, row in top for cell in row.cells)


def _rows(values: Any, formulas: Any, stale: bool) -> Iterator[Row]:
    # The size that a sheet declares may be wrong either way, and would be padded out in full.
    values.reset_dimensions()
    formulas.reset_dimensions()
    sources = enumerate(formulas.iter_rows(values_only=True), start=1)
    total = 0
    for number, cells in enumerate(values.iter_rows(), start=1):
        total += len(cells)
        limits.within(number, limits.MAX_LINES, "lines")
        limits.within(total, limits.MAX_CELLS, "cells")
        texts = [_text(cell.value) for cell in cells]
        unsure = [
            j
            for j, cell in enumerate(cells)
            # A cell that the file leaves out has no format, and so no formula.
            if (cell.value is None and cell.data_type != "str" and cell.number_format)
            or (stale and cell.value == 0)
        ]
        if unsure:  # the formulas are parsed only as far as they are needed
            source = next(row for line, row in sources if line == number)
            for j in unsure:
                if source[j] is not None and source[j] != 0:
                    texts[j] = Formula(source[j] if isinstance(source[j], str) else "=…")
        if any(texts):
            yield Row(number, texts)


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), str(value)).strip()
