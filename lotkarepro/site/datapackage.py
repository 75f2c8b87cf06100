"""The ledger as files: JSON, CSV and a workbook, with a Frictionless description of them."""

import io
import json
import re
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook

from lotkarepro import __version__, _sources
from lotkarepro.ledger import records, transcription
from lotkarepro.site import edition
from lotkarepro.site.templates import render

_TIME_OF_SAVING = re.compile(rb'(?<=W3CDTF">)[^<]+')
_CHOICES = {
    "kind": transcription.KINDS,
    "verdict": transcription.VERDICTS,
    "cause": transcription.CAUSES,
    "impact": transcription.IMPACTS,
    "fault_of": transcription.FAULTS,
}


def _fields() -> list[dict[str, Any]]:
    """The fields as the page on verdicts describes them, so that it is said once."""
    page = (_sources.ROOT / "book" / "verdicts.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\w+)` \| (string|number|boolean) \| (.+) \|$", page, re.MULTILINE)
    described = {name: {"type": kind, "description": text} for name, kind, text in rows}
    for name, choices in _CHOICES.items():
        described[name]["constraints"] = {"enum": choices}
    return [{"name": name, **described[name]} for name in records.FIELDS]


def describe() -> dict[str, Any]:
    schema = {"fields": _fields(), "primaryKey": ["id"]}
    kinds = {"ledger": "csv", "ledger-json": "json", "ledger-xlsx": "xlsx"}
    resources = [
        {"name": name, "path": f"ledger.{kind}", "format": kind, "schema": schema}
        for name, kind in kinds.items()
    ]
    return {
        "name": "lotkarepro-ledger",
        "title": f"The ledger of {edition.name()}",
        "description": " ".join(render("ledger_description").split()),
        "version": __version__,
        "commit": edition.commit(),
        "licenses": [{"name": "MIT", "title": "MIT License"}],
        "resources": resources,
    }


def workbook(ledger: list[records.Record]) -> bytes:
    """A workbook in which text stays text, and which is the same from build to build."""
    book = Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = "ledger", "A2"
    for values in [records.FIELDS, *([r[name] for name in records.FIELDS] for r in ledger)]:
        sheet.append(values)
    for cell in (cell for row in sheet.iter_rows() for cell in row):
        if isinstance(cell.value, str):
            cell.data_type, cell.number_format = "s", "@"
    sheet.auto_filter.ref = sheet.dimensions

    dated, undated = io.BytesIO(), io.BytesIO()
    book.save(dated)
    with ZipFile(dated) as parts, ZipFile(undated, "w") as archive:
        for name in parts.namelist():
            part = _TIME_OF_SAVING.sub(b"1980-01-01T00:00:00Z", parts.read(name))
            archive.writestr(ZipInfo(name), part, ZIP_DEFLATED)
    return undated.getvalue()


def write(ledger: list[records.Record], folder: Path) -> None:
    (folder / "ledger.json").write_bytes(records.to_json(ledger).encode())
    (folder / "ledger.csv").write_bytes(records.to_csv(ledger).encode("utf-8-sig"))
    (folder / "ledger.xlsx").write_bytes(workbook(ledger))
    (folder / "datapackage.json").write_bytes(json.dumps(describe(), indent=1).encode())
